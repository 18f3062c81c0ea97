package sdp.common.gateway.fetch;

import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import sdp.common.caching.StoredResponse;
import sdp.common.http.Target;
import sdp.common.transport.out.Reply;

/**
 * The answer at the end of a request's redirects.
 *
 * @param target where it came from
 * @param redirects the heads that led there, the site's own first
 */
public record Arrival(Reply reply, Target target, List<StoredResponse> redirects) {
    public Arrival with(Reply changed) {
        return new Arrival(changed, target, redirects);
    }

    public int status() {
        return reply.status();
    }

    /** The first value that any answer on the way gave a field. */
    public @Nullable String earliest(String field) {
        return Stream.concat(redirects.stream().map(StoredResponse::headers), Stream.of(reply.headers()))
                .filter(headers -> headers.contains(field))
                .map(headers -> headers.get(field))
                .findFirst()
                .orElse(null);
    }
}
