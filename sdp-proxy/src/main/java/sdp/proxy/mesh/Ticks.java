package sdp.proxy.mesh;

/** The mesh's clock: milliseconds that only advance. */
public final class Ticks {
    private Ticks() {}

    public static double now() {
        return of(System.nanoTime());
    }

    /** The moment at which {@link System#nanoTime} gave this reading. */
    public static double of(long nanoTime) {
        return nanoTime / 1e6;
    }
}
