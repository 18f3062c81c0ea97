package sdp.common.base;

import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/** Keeps the sizes that an operator gives to memory within what the JVM has. */
public final class Heap {
    public static final long BYTES = Runtime.getRuntime().maxMemory();

    /** A little under 256 MiB, because some collectors report less than they were given. */
    private static final long USUAL_BYTES = 224 << 20;

    private Heap() {}

    /** A default that suits {@code -Xmx256m}, cut down in proportion if the heap is smaller. */
    public static long fit(long amount) {
        return BYTES >= USUAL_BYTES ? amount : amount * BYTES / USUAL_BYTES;
    }

    /** Refuses a setting whose table, once full, would leave the collector no room. */
    public static void requireFor(String setting, double tableBytes) {
        if (tableBytes > BYTES / 1.5) {
            throw new UserError(
                    "%s needs %s, over two thirds of the Java heap of %s: lower it, or raise -Xmx (JAVA_OPTS for ./sdp)"
                            .formatted(setting, Sizes.format((long) tableBytes), Sizes.format(BYTES)));
        }
    }

    public static void require(String flag, long bytes) {
        long most = BYTES / 3 * 2;
        if (bytes > most) {
            throw new UserError(
                    "%s %s does not fit a Java heap of %s: give at most %s, or raise -Xmx (JAVA_OPTS for ./sdp)"
                            .formatted(flag, Sizes.exact(bytes), Sizes.format(BYTES), Sizes.exact(most >> 20 << 20)));
        }
    }

    /** A warning if what the settings can take, by the flag or other cause of each part, adds up to more than the heap. */
    public static Optional<String> warningFor(Map<String, Long> parts) {
        long total = parts.values().stream().mapToLong(Long::longValue).sum();
        if (total <= BYTES) {
            return Optional.empty();
        }
        String shares = parts.entrySet().stream()
                .sorted(Map.Entry.<String, Long>comparingByValue().reversed().thenComparing(Map.Entry.comparingByKey()))
                .map(part -> Sizes.format(part.getValue()) + " for " + part.getKey())
                .collect(Collectors.joining(", "));
        return Optional.of(
                "warning: together the settings can take %s, more than the Java heap of %s (%s): lower them, or raise -Xmx (JAVA_OPTS for ./sdp)"
                        .formatted(Sizes.format(total), Sizes.format(BYTES), shares));
    }
}
