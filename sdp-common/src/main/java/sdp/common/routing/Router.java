package sdp.common.routing;

import java.util.function.Function;
import org.eclipse.jetty.server.Request;
import sdp.common.caching.CachingRules;
import sdp.common.http.BaseUrl;
import sdp.common.http.Target;

/** The one place that decides which site a request belongs to. {@code rules} are looked up by an object's URL. */
@FunctionalInterface
public interface Router {
    Route route(Target asked);

    /** A gateway's front has routed its sites' requests already, since there the headers count too. */
    default Route route(Request request) {
        Route attached = Route.attachedTo(request);
        return attached != null ? attached : route(Target.of(request));
    }

    /** A forward proxy: the client names the site. */
    static Router forward(Function<String, CachingRules> rules) {
        return asked -> named(asked, asked, asked, rules);
    }

    /** A mirror names objects as its upstream does, so that it shares them with that site's other proxies. */
    static Router mirror(BaseUrl upstream, Function<String, CachingRules> rules) {
        return asked -> {
            Target url = upstream.within(asked.path());
            return named(asked, url, url, rules);
        };
    }

    /** A shim is the site, and its origin is only where the bytes come from. */
    static Router before(BaseUrl origin, Function<String, CachingRules> rules) {
        return asked -> named(asked, asked, origin.within(asked.path()), rules);
    }

    private static Route named(Target asked, Target url, Target source, Function<String, CachingRules> rules) {
        CachingRules found = rules.apply(url.url());
        return new Route(asked, found.rule().nameOf(url), source, found);
    }
}
