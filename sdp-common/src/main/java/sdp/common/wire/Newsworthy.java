package sdp.common.wire;

/** Which objects news tells of. */
public final class Newsworthy {
    /** Beside a larger body a request to the shim is nothing, and its list lets a crowd share the work. */
    private static final long LARGEST_BYTES = 1 << 20;

    /** What goes stale sooner would be refused to most who heard of it. */
    private static final long LEAST_FRESH_MILLIS = 5000;

    private Newsworthy() {}

    /** The size is -1 if it is not known yet. */
    public static boolean test(long size, long freshMillis) {
        return fits(size) && freshMillis >= LEAST_FRESH_MILLIS;
    }

    public static boolean fits(long size) {
        return size <= LARGEST_BYTES;
    }
}
