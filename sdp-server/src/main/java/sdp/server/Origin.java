package sdp.server;

import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import sdp.common.caching.Invalidation;
import sdp.common.caching.References;
import sdp.common.net.AllowList;
import sdp.common.net.Call;
import sdp.common.net.Forwarding;
import sdp.common.net.Network;
import sdp.common.net.Relay;
import sdp.common.net.Site;
import sdp.common.net.Target;
import sdp.common.wire.ObjectKey;
import sdp.common.wire.Protocol;
import sdp.server.seal.Versions;

/** How the shim speaks to its origin, and what it changes in the answers that it passes on. */
final class Origin {
    private final Site site;
    private final boolean preserveHost;
    private final AllowList balancers;
    private final Forwarding forwarding = Forwarding.withRandomName("sdp-shim");
    private final Relay relay;
    private final Versions versions;

    Origin(ShimSettings settings, Network network, Versions versions) {
        site = settings.origin();
        preserveHost = settings.preservesHost();
        balancers = settings.trustedBalancers;
        relay = new Relay(network);
        this.versions = versions;
    }

    boolean isLoop(Request request) {
        return forwarding.isLoop(request);
    }

    /** The URL as the client knows it. */
    Target publicTarget(Request request) {
        Target target = Target.of(request);
        String scheme = Forwarding.scheme(request, balancers);
        if (scheme.equals(target.site().scheme())) {
            return target;
        }
        return new Target(Site.of(scheme, target.site().authority()), target.path());
    }

    /** The request's fields as the origin is to see them. */
    HttpFields.Mutable headers(Request request, Target target) {
        HttpFields.Mutable headers = forwarding.requestHeaders(request);
        headers.remove(Protocol.HEADER);
        Forwarding.addForwardedFor(headers, request, balancers);
        if (preserveHost) {
            headers.put(HttpHeader.HOST, target.site().authority());
        }
        return headers;
    }

    Call call(String method, Target target, HttpFields headers) {
        return new Call(method, new Target(site, target.path()), headers);
    }

    void pass(Request request, Response response, Callback callback, Target target) {
        HttpFields asked = request.getHeaders();
        boolean resumes = asked.contains(HttpHeader.RANGE)
                && (asked.contains(HttpHeader.IF_RANGE) || asked.contains(Protocol.HEADER));
        Call call = call(request.getMethod(), target, headers(request, target)).continuing(resumes);
        relay.pass(request, response, callback, call, hook(request.getMethod(), target));
    }

    Relay.Hook hook(String method, Target target) {
        return (status, headers) -> {
            // Only the shim speaks SDP for the site; a page behind it must not pose as an envelope.
            headers.remove(Protocol.HEADER);
            References.relocate(headers, site, target.site());
            headers.add(forwarding.via());
            for (String url : Invalidation.urls(method, target, status, headers)) {
                versions.invalidate(ObjectKey.of(url));
            }
        };
    }
}
