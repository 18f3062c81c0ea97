package sdp.lab.live.link;

import java.math.BigDecimal;
import java.time.Duration;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.TypeConversionException;

/** The speed of a link. */
public record Rate(long bitsPerSecond) {
    private static final Pattern RATE = Pattern.compile("(\\d{1,9}(?:\\.\\d+)?)\\s*([kmg])(?:bits?(?:/s)?|bps|b/s)?");
    private static final long SLOWEST = 8_000;

    public Rate {
        if (bitsPerSecond < SLOWEST) {
            throw new IllegalArgumentException("a link carries at least 8 kbit/s");
        }
    }

    public static Rate megabits(long perSecond) {
        return new Rate(perSecond * 1_000_000);
    }

    /** Reads {@code 40Mbit}, {@code 40 Mbit/s}, {@code 1.5Gbps} or {@code 512k}. */
    public static Rate parse(String text) {
        Matcher rate = RATE.matcher(text.strip().toLowerCase(Locale.ROOT));
        // "MB/s" means bytes to most people, and must not be read as an eighth of that.
        if (!rate.matches() || text.contains("B/s") || text.contains("Bps")) {
            throw new TypeConversionException("'" + text + "' is not a rate in bits a second, such as 40Mbit");
        }
        double unit = Math.pow(1000, "kmg".indexOf(rate.group(2)) + 1);
        try {
            return new Rate(Math.round(Double.parseDouble(rate.group(1)) * unit));
        } catch (IllegalArgumentException e) {
            throw new TypeConversionException("'" + text + "' is too slow: " + e.getMessage());
        }
    }

    public Duration timeToSend(long bytes) {
        return Duration.ofNanos(Math.round(bytes * 8e9 / bitsPerSecond));
    }

    long bytesIn(Duration time) {
        return Math.round(bitsPerSecond / 8e9 * time.toNanos());
    }

    @Override
    public String toString() {
        return BigDecimal.valueOf(bitsPerSecond, 6).stripTrailingZeros().toPlainString() + " Mbit/s";
    }
}
