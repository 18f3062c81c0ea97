package sdp.common.caching;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import sdp.common.http.Target;

/** Which stored responses an unsafe request puts in doubt (RFC 9111, section 4.4). */
public final class Invalidation {
    private static final Set<String> SAFE_METHODS = Set.of("GET", "HEAD", "OPTIONS", "TRACE", "CONNECT");

    private Invalidation() {}

    /** The target, and the URLs of the same site in Location and Content-Location; none unless the request took. */
    public static List<Target> targets(String method, Target target, int status, HttpFields response) {
        if (SAFE_METHODS.contains(method) || status < 200 || status >= 400) {
            return List.of();
        }
        List<Target> targets = new ArrayList<>(List.of(target));
        for (HttpHeader name : List.of(HttpHeader.LOCATION, HttpHeader.CONTENT_LOCATION)) {
            String reference = response.get(name);
            Target named = reference == null ? null : References.onSameSite(target, reference);
            if (named != null) {
                targets.add(named);
            }
        }
        return targets;
    }
}
