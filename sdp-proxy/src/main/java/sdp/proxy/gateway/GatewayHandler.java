package sdp.proxy.gateway;

import java.net.InetSocketAddress;
import org.eclipse.jetty.http.HttpMethod;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;
import sdp.common.address.Addresses;
import sdp.common.async.Futures;
import sdp.common.gateway.front.Front;
import sdp.common.gateway.site.Place;
import sdp.common.gateway.site.Registries;
import sdp.common.gateway.site.SiteTable;
import sdp.common.http.Site;
import sdp.common.http.Target;

/** The first stop of a request to a proxy that has a gateway. What is not for a listed site is proxied as ever. */
final class GatewayHandler extends Handler.Abstract.NonBlocking {
    private final GatewayLink link;
    private final Front front;
    private final @Nullable TunnelOpener opener;

    GatewayHandler(GatewayLink link, Front front, @Nullable TunnelOpener opener) {
        this.link = link;
        this.opener = opener;
        this.front = front;
    }

    @Override
    public boolean handle(Request request, Response response, Callback callback) {
        if (HttpMethod.CONNECT.is(request.getMethod())) {
            if (opener == null || !opener.open(request, response, callback)) {
                front.handle(request, response, callback);
            }
        } else if (Target.isAbsoluteForm(request) && !namesThisProxy(request)) {
            forward(request, response, callback);
        } else {
            mirror(request, response, callback, true);
        }
        return true;
    }

    /** A client that has this proxy as both its mirror and its {@code http_proxy} asks it for its own URLs. */
    private static boolean namesThisProxy(Request request) {
        Site site = Target.of(request).site();
        InetSocketAddress own =
                (InetSocketAddress) request.getConnectionMetaData().getLocalSocketAddress();
        return site.port() == own.getPort()
                && (own.getAddress().equals(Addresses.literal(site.host()))
                        || (site.host().equals("localhost") && own.getAddress().isLoopbackAddress()));
    }

    private void forward(Request request, Response response, Callback callback) {
        SiteTable table = link.table();
        Target asked = Target.of(request);
        Place place = table.atUrl(asked);
        if (place != null) {
            front.serve(new Front.Visit(table, place, asked, Front.Approach.FORWARD), request, response, callback);
        } else if (Registries.isVersionCheck(table, asked)) {
            front.answerVersionCheck(response, callback);
        } else {
            front.handle(request, response, callback);
        }
    }

    private void mirror(Request request, Response response, Callback callback, boolean mayAskAgain) {
        SiteTable table = link.table();
        Target asked = Target.of(request);
        Place place = table.atPath(asked.site(), asked.path());
        if (place != null) {
            front.serve(new Front.Visit(table, place, asked, Front.Approach.MIRROR), request, response, callback);
        } else if (mayAskAgain && !Registries.isVersionCheck(table, asked.path())) {
            // The site may have been added since the table was last read.
            Futures.then(link.check(), checked -> mirror(request, response, callback, false), callback::failed);
        } else if (link.hasTable()) {
            front.serveOther(table, asked.path(), response, callback);
        } else {
            front.refuse(
                    response,
                    callback,
                    HttpStatus.SERVICE_UNAVAILABLE_503,
                    "the gateway's sites are not known yet: " + link.trouble());
        }
    }
}
