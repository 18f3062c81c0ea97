package sdp.common.caching;

import java.util.EnumSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;

/** Asks an origin whether a stored response still holds, and applies its answer (RFC 9111, section 4.3). */
public final class Validation {
    private static final String APACHE_GZIP = "-gzip\"";

    /** Section 3.2: the stored bytes depend on these, so a 304 may not change them. */
    private static final Set<String> FIXED = Set.of("content-encoding", "content-range", "content-md5", "etag");

    private Validation() {}

    /** Removes a client's own conditions and range, so that the answer is one that can be stored. */
    public static HttpFields.Mutable unconditional(HttpFields request) {
        return HttpFields.build(
                request,
                EnumSet.of(
                        HttpHeader.IF_MATCH,
                        HttpHeader.IF_UNMODIFIED_SINCE,
                        HttpHeader.IF_NONE_MATCH,
                        HttpHeader.IF_MODIFIED_SINCE,
                        HttpHeader.RANGE,
                        HttpHeader.IF_RANGE));
    }

    /** Section 4.3.1. */
    public static HttpFields.Mutable conditional(HttpFields request, StoredResponse stored) {
        HttpFields.Mutable conditional = unconditional(request);
        String etag = stored.etag();
        if (etag != null) {
            String plain = withoutCoding(etag);
            conditional.add(HttpHeader.IF_NONE_MATCH, plain.equals(etag) ? etag : etag + ", " + plain);
        }
        if (stored.lastModified() != HttpDates.INVALID) {
            conditional.add(HttpHeader.IF_MODIFIED_SINCE, stored.headers().get(HttpHeader.LAST_MODIFIED));
        }
        return conditional;
    }

    /** Apache adds "-gzip" to the tag of what it compresses, but compares conditions with the tag before that. */
    private static String withoutCoding(String etag) {
        return etag.endsWith(APACHE_GZIP) ? etag.substring(0, etag.length() - APACHE_GZIP.length()) + '"' : etag;
    }

    /** Whether a 304 to {@link #conditional} speaks of the stored response (section 4.3.4). */
    public static boolean confirms(StoredResponse answer, StoredResponse stored) {
        String answered = answer.etag();
        String held = stored.etag();
        if (answered != null && held != null) {
            return Preconditions.weaklyEqual(answered, held)
                    || Preconditions.weaklyEqual(answered, withoutCoding(held));
        }
        return answer.lastModified() == HttpDates.INVALID
                || stored.lastModified() == HttpDates.INVALID
                || answer.lastModified() == stored.lastModified();
    }

    /** Whether a 200 to HEAD has the validators of the stored response (section 4.3.5). */
    public static boolean describes(StoredResponse answer, StoredResponse stored) {
        String answered = answer.etag();
        return (answered == null || answered.equals(stored.etag()))
                && (answer.lastModified() == HttpDates.INVALID || answer.lastModified() == stored.lastModified());
    }

    /** Whether two responses carry the same validators and coding, and so are taken for one version. */
    public static boolean isSameVersion(StoredResponse one, StoredResponse other) {
        return one.status() == other.status()
                && Objects.equals(one.etag(), other.etag())
                && one.lastModified() == other.lastModified()
                && Objects.equals(
                        one.headers().get(HttpHeader.CONTENT_ENCODING),
                        other.headers().get(HttpHeader.CONTENT_ENCODING));
    }

    /** Whether an update changes more of a response than its dates. */
    public static boolean alters(StoredResponse updated, StoredResponse stored) {
        return updated.headers().stream()
                .filter(field -> field.getHeader() != HttpHeader.DATE && field.getHeader() != HttpHeader.EXPIRES)
                .anyMatch(field ->
                        !stored.headers().getValuesList(field.getName()).contains(field.getValue()));
    }

    /** The stored response with the answer's fields and age (section 3.2). */
    public static StoredResponse updated(StoredResponse stored, StoredResponse answer) {
        List<HttpField> fresh = answer.headers().stream()
                .filter(field -> !FIXED.contains(field.getLowerCaseName()))
                .toList();
        HttpFields.Mutable merged = HttpFields.build(stored.headers());
        fresh.forEach(field -> merged.remove(field.getName()));
        fresh.forEach(merged::add);
        if (answer.headers().contains(HttpHeader.VARY) && !answer.vary().containsAll(stored.vary())) {
            // A 304 often skips the filter that compressed the body, and so its part of Vary. The body still depends on
            // it.
            Stream<String> names =
                    Stream.of(stored, answer).flatMap(each -> FieldLists.members(each.headers(), "Vary").stream());
            merged.put(HttpHeader.VARY, names.distinct().collect(Collectors.joining(", ")));
        }
        return new StoredResponse(stored.status(), merged, answer.bornAt());
    }
}
