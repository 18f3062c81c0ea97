package sdp.common.caching;

import java.util.EnumSet;
import java.util.Objects;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.jspecify.annotations.Nullable;

/**
 * What a 206 says: one range of a body whose size is known (RFC 9111, sections 3.3 and 3.4).
 *
 * @param head the head that a 200 would have had
 */
public record PartialContent(StoredResponse head, ByteRange range, long size) {
    /** Null unless the answer is a 206 with one range, a size, and a Content-Length, if any, that agrees. */
    public static @Nullable PartialContent of(StoredResponse answer, long contentLength) {
        ByteRange range = ByteRange.ofResponse(answer.headers());
        long size = ByteRange.sizeOfWhole(answer.headers());
        if (answer.status() != HttpStatus.PARTIAL_CONTENT_206
                || range == null
                || range.length() <= 0
                || range.to() > size) {
            return null;
        }
        HttpFields ofWhole = HttpFields.build(
                        answer.headers(), EnumSet.of(HttpHeader.CONTENT_RANGE, HttpHeader.CONTENT_MD5))
                .remove("Content-Digest");
        StoredResponse head = new StoredResponse(HttpStatus.OK_200, ofWhole, answer.bornAt());
        if (contentLength < 0 || contentLength == range.length()) {
            return new PartialContent(head, range, size);
        }
        // The origin counts one past the end of a body. That does no harm where nothing can be joined to it.
        boolean offByOne = contentLength > 0
                && contentLength == range.length() - 1
                && range.to() == size
                && range.from() > 0
                && !head.hasValidator();
        return offByOne ? new PartialContent(head, new ByteRange(range.from(), size - 1), size - 1) : null;
    }

    public boolean isWhole() {
        return range.length() == size;
    }

    /**
     * Whether an answer's bytes are those of a known body: both have one strong validator, coding and size, and the
     * answer depends on no field that the known one does not. Variants may well share a validator.
     */
    public static boolean joins(StoredResponse known, long knownSize, StoredResponse answer, long size) {
        String validator = known.strongValidator();
        HttpHeader field = known.etag() != null ? HttpHeader.ETAG : HttpHeader.LAST_MODIFIED;
        return validator != null
                && size == knownSize
                && known.vary().containsAll(answer.vary())
                && validator.equals(answer.headers().get(field))
                && Objects.equals(known.etag(), answer.etag())
                && Objects.equals(
                        known.headers().get(HttpHeader.CONTENT_ENCODING),
                        answer.headers().get(HttpHeader.CONTENT_ENCODING));
    }
}
