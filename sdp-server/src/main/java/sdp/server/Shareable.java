package sdp.server;

import org.eclipse.jetty.http.HttpFields;
import sdp.common.caching.CachingRules;
import sdp.common.caching.Directives;
import sdp.common.caching.PathRule;
import sdp.common.caching.Reuse;
import sdp.common.caching.StoredResponse;
import sdp.server.seal.Versions;

/** The caching rules as the shim applies them: it speaks for forward proxies and gateways alike. */
final class Shareable {
    private Shareable() {}

    static boolean response(PathRule rule, HttpFields request, StoredResponse response, long declaredSize) {
        return new CachingRules(false, rule).mayShare(request, response) && Versions.fitsSeal(response, declaredSize);
    }

    static boolean isFresh(PathRule rule, HttpFields request, StoredResponse response, long now) {
        Directives directives = Directives.ofRequest(request);
        return new CachingRules(false, rule).reuse(directives, response, now) == Reuse.FRESH
                && new CachingRules(true, rule).reuse(directives, response, now) == Reuse.FRESH;
    }

    static boolean isForEveryone(PathRule rule, StoredResponse response) {
        return new CachingRules(false, rule).isForEveryone(response)
                || new CachingRules(true, rule).isForEveryone(response);
    }

    static long freshUntil(PathRule rule, StoredResponse response) {
        return response.bornAt()
                + Math.min(
                        new CachingRules(false, rule).lifetime(response),
                        new CachingRules(true, rule).lifetime(response));
    }
}
