package sdp.common.base;

import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.TypeConversionException;

/** Times as people type them: {@code 250ms}, {@code 90s}, {@code 5 min}, {@code 1.5h}, {@code 7d}. */
public final class Durations {
    private static final Pattern TIME = Pattern.compile("(\\d{1,9}(?:\\.\\d+)?)\\h*([a-z]+)");

    private Durations() {}

    public static Duration parse(String text) {
        String plain = text.strip().toLowerCase(Locale.ROOT);
        if (plain.equals("0")) {
            return Duration.ZERO;
        }
        Matcher time = TIME.matcher(plain);
        long unitMillis = time.matches() ? unitMillis(time.group(2)) : 0;
        if (unitMillis == 0) {
            throw new TypeConversionException("'" + text + "' is not a time such as 250ms, 90s, 5m, 2h or 7d");
        }
        return Duration.ofMillis(Math.round(Double.parseDouble(time.group(1)) * unitMillis));
    }

    /** In the largest unit that loses nothing. */
    public static String format(Duration time) {
        long millis = time.toMillis();
        for (String unit : List.of("d", "h", "m", "s")) {
            if (millis % unitMillis(unit) == 0) {
                return millis == 0 ? "0" : millis / unitMillis(unit) + unit;
            }
        }
        return millis + "ms";
    }

    private static long unitMillis(String unit) {
        return switch (unit) {
            case "ms" -> 1;
            case "s", "sec", "second", "seconds" -> 1000;
            case "m", "min", "minute", "minutes" -> 60_000;
            case "h", "hour", "hours" -> 3_600_000;
            case "d", "day", "days" -> 86_400_000;
            case "w", "week", "weeks" -> 604_800_000;
            default -> 0;
        };
    }
}
