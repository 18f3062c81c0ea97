package sdp.common.caching;

import java.util.Set;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.jspecify.annotations.Nullable;

/** A client's conditions, judged against a stored response (RFC 9111, section 4.3.2; RFC 9110, section 13). */
public final class Preconditions {
    /** A cookie is here only when the origin has just sent it for this very client. */
    private static final Set<String> IN_304 = Set.of(
            "cache-control",
            "cdn-cache-control",
            "content-location",
            "date",
            "etag",
            "expires",
            "last-modified",
            "set-cookie",
            "set-cookie2",
            "vary");

    private Preconditions() {}

    /** Whether the request wants one version or none. */
    public static boolean pinsVersion(HttpFields request) {
        return request.contains(HttpHeader.IF_MATCH) || request.contains(HttpHeader.IF_UNMODIFIED_SINCE);
    }

    /** Whether If-Match, or else If-Unmodified-Since, rules a response out (RFC 9110, sections 13.1.1 and 13.1.4). */
    public static boolean failed(HttpFields request, StoredResponse stored, long now) {
        if (!pinsVersion(request) || !HttpStatus.isSuccess(stored.status())) {
            return false;
        }
        if (request.contains(HttpHeader.IF_MATCH)) {
            return FieldLists.members(request, "If-Match").stream()
                    .noneMatch(tag -> tag.equals("*") || (!tag.startsWith("W/") && tag.equals(stored.etag())));
        }
        long since = HttpDates.of(request, HttpHeader.IF_UNMODIFIED_SINCE, now);
        return since != HttpDates.INVALID
                && stored.lastModified() != HttpDates.INVALID
                && stored.lastModified() > since;
    }

    public static boolean asksIfModified(HttpFields request) {
        return request.contains(HttpHeader.IF_NONE_MATCH) || request.contains(HttpHeader.IF_MODIFIED_SINCE);
    }

    public static boolean notModified(HttpFields request, StoredResponse stored, long now) {
        if (!HttpStatus.isSuccess(stored.status())) {
            return false;
        }
        if (request.contains(HttpHeader.IF_NONE_MATCH)) {
            return namesTag(request, stored.etag());
        }
        if (!request.contains(HttpHeader.IF_MODIFIED_SINCE)) {
            return false;
        }
        long since = HttpDates.of(request, HttpHeader.IF_MODIFIED_SINCE, now);
        if (stored.lastModified() != HttpDates.INVALID) {
            return stored.lastModified() <= since;
        }
        // Date stands in, but two versions can share its second. That matters where each change must be seen.
        boolean eachUseIsValidated =
                stored.directives().noCache() || stored.directives().maxAge() == 0;
        return eachUseIsValidated ? stored.date() < since : stored.date() <= since;
    }

    /** Whether If-None-Match covers a response with this tag. */
    public static boolean namesTag(HttpFields request, @Nullable String etag) {
        return FieldLists.members(request, "If-None-Match").stream()
                .anyMatch(tag -> tag.equals("*") || (etag != null && weaklyEqual(tag, etag)));
    }

    /** Whether If-Range, if there is one, lets the range apply. Only a strong validator does. */
    public static boolean rangeApplies(HttpFields request, StoredResponse stored, long now) {
        String condition = request.get(HttpHeader.IF_RANGE);
        if (condition == null) {
            return true;
        }
        if (condition.startsWith("\"")) {
            return condition.equals(stored.etag());
        }
        return stored.hasStrongDate() && HttpDates.parse(condition, now) == stored.lastModified();
    }

    /** Adds the stored fields that a 304 repeats (RFC 9110, section 15.4.5). */
    public static void addNotModifiedFields(StoredResponse stored, HttpFields.Mutable to) {
        stored.headers().stream()
                .filter(field -> IN_304.contains(field.getLowerCaseName()))
                .forEach(to::add);
    }

    static boolean weaklyEqual(String tag, String other) {
        return opaque(tag).equals(opaque(other));
    }

    private static String opaque(String tag) {
        return tag.startsWith("W/") ? tag.substring(2) : tag;
    }
}
