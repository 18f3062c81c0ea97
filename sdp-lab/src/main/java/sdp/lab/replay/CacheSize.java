package sdp.lab.replay;

import java.math.BigDecimal;
import picocli.CommandLine.TypeConversionException;
import sdp.common.base.Sizes;

/** A cache size in bytes, or as a percentage of the space that a trace needs to evict nothing. */
public record CacheSize(String text, BigDecimal amount, boolean percentage) {
    public static CacheSize parse(String typed) {
        String text = typed.strip();
        boolean percentage = text.endsWith("%");
        String number = percentage ? text.substring(0, text.length() - 1).strip() : text;
        if (percentage && !number.matches("\\d{1,4}|\\d{0,4}\\.\\d{1,12}")) {
            throw new TypeConversionException("'" + text + "' is not a percentage such as 10% or 0.5%");
        }
        BigDecimal amount = percentage ? new BigDecimal(number) : BigDecimal.valueOf(Sizes.parse(number));
        if (amount.signum() == 0) {
            throw new TypeConversionException("a size of '" + text + "' holds nothing");
        }
        return new CacheSize(text, amount, percentage);
    }

    long bytesOutOf(long whole) {
        BigDecimal bytes =
                percentage ? amount.multiply(BigDecimal.valueOf(whole)).movePointLeft(2) : amount;
        return bytes.min(BigDecimal.valueOf(Long.MAX_VALUE)).toBigInteger().longValueExact();
    }
}
