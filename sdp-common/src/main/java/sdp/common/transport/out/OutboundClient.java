package sdp.common.transport.out;

import java.util.concurrent.RejectedExecutionException;
import org.eclipse.jetty.client.Destination;
import org.eclipse.jetty.client.HttpClient;
import org.eclipse.jetty.client.Origin;
import org.eclipse.jetty.http.HttpCookieStore;
import org.eclipse.jetty.io.ClientConnector;
import sdp.common.body.BufferShare;
import sdp.common.settings.NetworkSettings;
import sdp.common.transport.dial.Dialer;
import sdp.common.transport.dial.Resolver;
import sdp.common.transport.jetty.Http1Client;

/** Jetty's client with its browser habits taken out: no cookies, redirects, logins, decoding or headers of its own. */
@SuppressWarnings("try") // The close() that it inherits may throw InterruptedException.
public final class OutboundClient extends HttpClient {
    private static final long UNUSED_SITE_MILLIS = 30_000;
    private static final int MAX_SITES = 10_000;
    /** Shared by the responses whose bodies are being read. */
    final BufferShare bodies = new BufferShare();

    public final Dialer dialer;

    public OutboundClient(ClientConnector connector, Resolver resolver, NetworkSettings settings) {
        super(Http1Client.newTransport(connector));
        dialer = new Dialer(connector, resolver, settings);
        getHttpClientTransport()
                .setConnectionPoolFactory(site -> new OriginPool(site, settings.maxConnections, resolver));
        setHttpCookieStore(new HttpCookieStore.Empty());
        setFollowRedirects(false);
        setUserAgentField(null);
        setDefaultRequestContentType(null);
        setConnectTimeout(settings.connectTimeout.toMillis());
        // The same in the pool as in use, since changing it would reset a timer on every call.
        setIdleTimeout(settings.originTimeout.toMillis());
        setDestinationIdleTimeout(UNUSED_SITE_MILLIS);
        setMaxDestinations(MAX_SITES);
        // Each client may hold a long response open, so a smaller pool would queue requests behind slow readers.
        setMaxConnectionsPerDestination(settings.maxConnections);
        setMaxRequestsQueuedPerDestination(settings.maxConnections);
        setRequestBufferSize(Math.min(getRequestBufferSize(), settings.maxHeadBytesOut()));
        setMaxRequestHeadersSize(settings.maxHeadBytesOut());
        setMaxResponseHeadersSize(settings.maxHeadBytesIn());
    }

    @Override
    public int getResponseBufferSize() {
        return bodies.bytes();
    }

    @Override
    protected void doStart() throws Exception {
        // Starting is what installs the decoders and handlers, so they can only be removed afterwards.
        super.doStart();
        getContentDecoderFactories().clear();
        getProtocolHandlers().clear();
        getProtocolHandlers().put(new InterimResponses());
    }

    @Override
    public Destination resolveDestination(Origin origin) {
        try {
            return super.resolveDestination(origin);
        } catch (IllegalStateException e) {
            throw new RejectedExecutionException("more than " + MAX_SITES + " sites are in use", e);
        }
    }
}
