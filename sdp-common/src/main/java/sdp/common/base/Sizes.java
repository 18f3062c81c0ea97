package sdp.common.base;

import java.math.BigDecimal;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Byte counts as people type them: {@code 4096}, {@code 10GB}, {@code 512 MiB}, {@code 1.5g}. */
public final class Sizes implements ITypeConverter<Long> {
    private static final Pattern SIZE = Pattern.compile("(\\d+(?:\\.\\d+)?)\\h*(?:([kmgt])(ib?|b)?|b)?");
    private static final String PREFIXES = "kmgt";

    /** {@code kB} and its kin count in thousands; {@code KiB}, and a bare {@code k} as in nginx, count in 1024s. */
    public static long parse(String text) {
        Matcher size = SIZE.matcher(text.strip().toLowerCase(Locale.ROOT));
        if (!size.matches()) {
            throw new TypeConversionException("'" + text + "' is not a size such as 4096, 512MiB or 10GB");
        }
        int power = size.group(2) == null ? 0 : PREFIXES.indexOf(size.group(2)) + 1;
        BigDecimal unit =
                BigDecimal.valueOf("b".equals(size.group(3)) ? 1000 : 1024).pow(power);
        try {
            return new BigDecimal(size.group(1)).multiply(unit).toBigInteger().longValueExact();
        } catch (ArithmeticException e) {
            throw new TypeConversionException("'" + text + "' is too large");
        }
    }

    /** A short form for people to read, such as {@code 1.5 MiB}. */
    public static String format(long bytes) {
        int power = Math.min(PREFIXES.length(), (63 - Long.numberOfLeadingZeros(Math.max(1, bytes))) / 10);
        if (power == 0) {
            return bytes + " B";
        }
        return String.format(Locale.ROOT, "%.1f %ciB", bytes / Math.pow(1024, power), "KMGT".charAt(power - 1));
    }

    /** The shortest form that {@link #parse} reads back as the same number. */
    public static String exact(long bytes) {
        String shortest = Long.toString(bytes);
        for (String unit : List.of("KiB", "MiB", "GiB", "TiB", "kB", "MB", "GB", "TB")) {
            long size = parse("1" + unit);
            String form = bytes / size + unit;
            if (bytes % size == 0 && form.length() <= shortest.length()) {
                shortest = form;
            }
        }
        return shortest;
    }

    @Override
    public Long convert(String text) {
        return parse(text);
    }
}
