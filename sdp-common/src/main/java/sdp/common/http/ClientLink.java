package sdp.common.http;

import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.RequestLog;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.jspecify.annotations.Nullable;

/** What this layer needs of a client's connection beyond Jetty's public API, whichever version of HTTP it speaks. */
public interface ClientLink {
    static ClientLink of(Request request) {
        return (ClientLink) request.getConnectionMetaData().getConnection();
    }

    /** The handler of the port that the client called. */
    Handler handler();

    RequestLog log();

    /** Takes in a request whose head has arrived. Returns why its connection is not served, or null if it is. */
    @Nullable
    Refusal admit();

    /** The request's target as it was sent. */
    String rawTarget(Request request);

    /** Safe on any thread, at any time. It may cost a system call. */
    Presence presence();

    /**
     * Makes the connection, once its CONNECT has been answered, speak TLS as the site. Each request within then comes to
     * the port's handler as if it had named the site's whole URL.
     */
    void impersonate(Request connect, Site site, SslContextFactory.Server tls);
}
