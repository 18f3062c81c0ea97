package sdp.common.caching;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.jspecify.annotations.Nullable;

/**
 * The bytes of a body from {@code from} up to but not including {@code to} (RFC 9110, section 14). Jetty's parser
 * cannot tell a field to ignore from one that earns a 416, and it merges ranges.
 */
public record ByteRange(long from, long to) {
    private static final String UNIT = "bytes=";
    private static final int MAX_RANGES = 64;
    private static final Pattern CONTENT_RANGE = Pattern.compile("bytes (\\d{1,18})-(\\d{1,18})/(\\d{1,18}|\\*)");

    /**
     * Reads a Range field for a body of the given size.
     *
     * @return the satisfiable ranges, so none means 416; or null when the field is to be ignored because it is invalid,
     *     in another unit, or asks for too many ranges or more bytes than the body has
     */
    public static @Nullable List<ByteRange> parse(String field, long size) {
        if (!field.regionMatches(true, 0, UNIT, 0, UNIT.length()) || size == 0) {
            return null;
        }
        List<String> specs = Arrays.stream(field.substring(UNIT.length()).split(",", -1))
                .map(String::strip)
                .filter(spec -> !spec.isEmpty())
                .toList();
        if (specs.isEmpty() || specs.size() > MAX_RANGES) {
            return null;
        }
        List<ByteRange> ranges = new ArrayList<>();
        long unclaimed = size;
        for (String spec : specs) {
            ByteRange range = parseOne(spec, size);
            if (range == null || range.length() > unclaimed) {
                return null;
            }
            if (range.length() > 0) {
                ranges.add(range);
                unclaimed -= range.length();
            }
        }
        return ranges;
    }

    private static @Nullable ByteRange parseOne(String spec, long size) {
        int dash = spec.indexOf('-');
        if (dash < 0) {
            return null;
        }
        String end = spec.substring(dash + 1);
        long last = end.isEmpty() ? Long.MAX_VALUE - 1 : FieldLists.number(end, Long.MAX_VALUE - 1);
        if (dash == 0) {
            return end.isEmpty() || last < 0 ? null : new ByteRange(Math.max(0, size - last), size);
        }
        long first = FieldLists.number(spec.substring(0, dash), Long.MAX_VALUE - 1);
        return first < 0 || last < first ? null : new ByteRange(Math.min(first, size), Math.min(last + 1, size));
    }

    /** The range that a 206 carries, or null if it does not name exactly one. */
    public static @Nullable ByteRange ofResponse(HttpFields headers) {
        Matcher range = CONTENT_RANGE.matcher(Objects.requireNonNullElse(headers.get(HttpHeader.CONTENT_RANGE), ""));
        return range.matches()
                ? new ByteRange(Long.parseLong(range.group(1)), Long.parseLong(range.group(2)) + 1)
                : null;
    }

    /** The size of the body that a 206 is part of, or -1 if it does not say. */
    public static long sizeOfWhole(HttpFields headers) {
        Matcher range = CONTENT_RANGE.matcher(Objects.requireNonNullElse(headers.get(HttpHeader.CONTENT_RANGE), ""));
        return range.matches() && !range.group(3).equals("*") ? Long.parseLong(range.group(3)) : -1;
    }

    /**
     * What to ask for in place of a Range field while the body's size is unknown: the block in which its first range
     * begins, or at most a block from the end. Null if the field is to be ignored.
     */
    public static @Nullable String firstBlockOf(String field, int blockBytes) {
        long anySize = Long.MAX_VALUE / 2;
        List<ByteRange> ranges = parse(field, anySize);
        if (ranges == null || ranges.isEmpty()) {
            return null;
        }
        long from = ranges.get(0).from();
        if (field.substring(UNIT.length()).stripLeading().startsWith("-")) {
            return UNIT + "-" + Math.min(anySize - from, blockBytes);
        }
        long start = from - from % blockBytes;
        return new ByteRange(start, start + blockBytes).asRequest();
    }

    public long length() {
        return to - from;
    }

    /** The value of a Range field; open-ended when {@code to} is the largest long. */
    public String asRequest() {
        return UNIT + from + "-" + (to == Long.MAX_VALUE ? "" : Long.toString(to - 1));
    }

    public String asContentRange(long size) {
        return "bytes " + from + "-" + (to - 1) + "/" + (size < 0 ? "*" : Long.toString(size));
    }
}
