package sdp.common.gateway.kind;

import java.util.List;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.jspecify.annotations.Nullable;
import sdp.common.caching.Preconditions;
import sdp.common.gateway.fetch.Access;
import sdp.common.gateway.fetch.Arrival;
import sdp.common.gateway.fetch.Redirects;
import sdp.common.transport.out.Call;
import sdp.common.transport.out.Reply;

/**
 * A Hugging Face hub. It describes a file in the redirect that leads to it, and its client reads that description from
 * whatever answers its HEAD. So the description moves to the final answer, and the file's hash becomes its ETag.
 */
final class HuggingFaceKind implements Kind {
    private static final Pattern AT_COMMIT = Pattern.compile("^(?:/[^/]+){1,3}?/resolve/\\p{XDigit}{40}/");
    private static final String HASH = "X-Linked-Etag";
    private static final String SIZE = "X-Linked-Size";

    @Override
    public Nature natureOf(String path) {
        return AT_COMMIT.matcher(path).find() ? Nature.IMMUTABLE : Nature.INDEX;
    }

    @Override
    public Access access(Redirects redirects) {
        return call -> {
            // The file's host has tags of its own, and its dates say nothing of which file a branch names.
            HttpFields headers =
                    HttpFields.build(call.headers()).remove(HttpHeader.IF_RANGE).remove(HttpHeader.IF_MODIFIED_SINCE);
            return redirects
                    .follow(
                            call.onward(call.method(), call.target(), headers),
                            redirect -> isHeld(call, redirect.get(HASH))
                                    || (call.method().equals("HEAD")
                                            && redirect.contains(HASH)
                                            && redirect.contains(SIZE)))
                    .thenApply(arrival -> arrival.with(described(call, arrival)));
        };
    }

    private static boolean isHeld(Call call, @Nullable String hash) {
        return hash != null && Preconditions.namesTag(call.headers(), hash);
    }

    private static Reply described(Call call, Arrival arrival) {
        HttpFields.Mutable headers = HttpFields.build(arrival.reply().headers());
        for (String field : List.of("X-Repo-Commit", HASH, SIZE)) {
            headers.put(field, arrival.earliest(field));
        }
        // With this the client would fetch chunks from another service, past the gateway.
        if (headers.contains("X-Xet-Hash")) {
            headers.remove("X-Xet-Hash").remove("Link");
        }
        String hash = headers.get(HASH);
        if (hash == null || arrival.status() >= HttpStatus.BAD_REQUEST_400) {
            return arrival.reply().with(arrival.status(), headers);
        }
        headers.put(HttpHeader.ETAG, hash).remove(HttpHeader.LAST_MODIFIED);
        if (!headers.contains(HttpHeader.LOCATION)) {
            return arrival.reply().with(arrival.status(), headers);
        }
        headers.remove(HttpHeader.LOCATION)
                .remove(HttpHeader.CONTENT_TYPE)
                .put(HttpHeader.CONTENT_LENGTH, headers.get(SIZE));
        return arrival.reply()
                .withoutBody(isHeld(call, hash) ? HttpStatus.NOT_MODIFIED_304 : HttpStatus.OK_200, headers);
    }
}
