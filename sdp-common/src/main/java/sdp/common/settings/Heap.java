package sdp.common.settings;

/** Keeps the sizes that an operator gives to memory within what the JVM has. */
public final class Heap {
    private static final long BYTES = Runtime.getRuntime().maxMemory();

    private Heap() {}

    /** A default size, cut down if the heap is small. */
    public static long fit(long bytes) {
        return Math.min(bytes, BYTES / 3);
    }

    /** The same for a default count of things that each take some heap. */
    public static long fit(long count, double bytesEach) {
        return Math.min(count, (long) (fit(Long.MAX_VALUE) / bytesEach));
    }

    /** Refuses a setting whose table, once full, would leave the collector no room. */
    public static void requireFor(String setting, double tableBytes) {
        UserError.unless(
                tableBytes <= BYTES / 2.0,
                "%s needs %s, over half the Java heap of %s: lower it, or raise -Xmx (JAVA_OPTS for ./sdp)"
                        .formatted(setting, Sizes.format((long) tableBytes), Sizes.format(BYTES)));
    }

    public static void require(String flag, long bytes) {
        long most = BYTES / 3 * 2;
        if (bytes > most) {
            throw new UserError(
                    "%s %s does not fit a Java heap of %s: give at most %s, or raise -Xmx (JAVA_OPTS for ./sdp)"
                            .formatted(flag, Sizes.exact(bytes), Sizes.format(BYTES), Sizes.exact(most >> 20 << 20)));
        }
    }
}
