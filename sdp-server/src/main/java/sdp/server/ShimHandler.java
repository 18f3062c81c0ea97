package sdp.server;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpMethod;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;
import sdp.common.async.Futures;
import sdp.common.caching.PathRule;
import sdp.common.caching.Preconditions;
import sdp.common.net.Forwarding;
import sdp.common.net.Refusals;
import sdp.common.net.Relay;
import sdp.common.net.Target;
import sdp.common.wire.Membership;
import sdp.common.wire.ObjectKey;
import sdp.common.wire.Protocol;
import sdp.common.wire.ShimRequest;
import sdp.common.wire.StructuredDictionary;
import sdp.server.seal.Version;
import sdp.server.seal.Versions;

/** Sorts requests: those from proxies of the mesh get SDP, and all others pass through to the origin. */
final class ShimHandler extends Handler.Abstract.NonBlocking {
    private final Shim shim;
    private final Membership membership;

    ShimHandler(Shim shim, Membership membership) {
        this.shim = shim;
        this.membership = membership;
    }

    @Override
    public boolean handle(Request request, Response response, Callback callback) {
        if (HttpMethod.CONNECT.is(request.getMethod())) {
            Refusals.send(response, callback, HttpStatus.METHOD_NOT_ALLOWED_405, "the shim does not tunnel");
            return true;
        }
        if (shim.origin().isLoop(request)) {
            Refusals.send(response, callback, HttpStatus.LOOP_DETECTED_508, "the shim's origin leads back to the shim");
            return true;
        }
        shim.threshold().responseBegan();
        Request.addCompletionListener(
                request,
                failure -> shim.threshold()
                        .responseEnded(
                                Response.getContentBytesWritten(response),
                                shim.clock().millis()));

        Target target = shim.origin().publicTarget(request);
        Ask ask = read(request, response, callback, target);
        if (ask == null || !answer(ask)) {
            shim.origin().pass(request, response, callback, target);
        }
        return true;
    }

    private @Nullable Ask read(Request request, Response response, Callback callback, Target target) {
        StructuredDictionary field = Protocol.fieldOf(request.getHeaders());
        ShimRequest sdp = field == null ? null : ShimRequest.of(field);
        if (field == null
                || sdp == null
                || Relay.needsPassing(request)
                || Preconditions.forOriginOnly(request.getHeaders())) {
            return null;
        }
        long now = shim.clock().millis();
        InetAddress from = Forwarding.client(request, shim.settings().trustedBalancers);
        PathRule rule = shim.settings().rules.forUrl(target.url());
        if (!shim.settings().meshAllow.allows(from)
                || !membership.admits(request.getHeaders(), field, target.path(), now)
                || !Shareable.request(rule, request.getHeaders())) {
            return null;
        }
        InetSocketAddress proxy = sdp.port() == 0 ? null : new InetSocketAddress(from, sdp.port());
        if (membership.hasKey() && !sdp.advertised().isEmpty()) {
            proxy = sdp.advertised().get(0);
        }
        HttpFields headers = shim.origin().headers(request, target);
        return new Ask(
                request,
                response,
                callback,
                target,
                ObjectKey.of(target.url()),
                rule,
                headers,
                sdp,
                from,
                proxy,
                now,
                System.nanoTime());
    }

    private boolean answer(Ask ask) {
        if (ask.sdp().want() == ShimRequest.Want.NOTHING
                && HttpMethod.HEAD.is(ask.request().getMethod())) {
            takeReport(ask);
            return true;
        }
        if (!HttpMethod.GET.is(ask.request().getMethod())) {
            return false;
        }
        if (ask.headers().contains(HttpHeader.RANGE)) {
            return RangeSupply.answer(shim, ask);
        }
        new SdpExchange(shim, ask).lookUp();
        return true;
    }

    private void takeReport(Ask ask) {
        Futures.then(
                shim.versions().of(ask.key()),
                all -> takeReport(ask, Versions.select(all, ask.headers())),
                ask.callback()::failed);
    }

    private void takeReport(Ask ask, @Nullable Version version) {
        if (version != null) {
            ask.sdp()
                    .absent()
                    .forEach(proxy -> shim.table().reportAbsent(version.name().fingerprint(), proxy));
        }
        ask.sdp().unreachable().forEach(proxy -> shim.table().reportUnreachable(proxy, ask.at()));
        ask.response().setStatus(HttpStatus.NO_CONTENT_204);
        ask.response().getHeaders().put(HttpHeader.CACHE_CONTROL, "no-store");
        ask.response().write(true, null, ask.callback());
    }
}
