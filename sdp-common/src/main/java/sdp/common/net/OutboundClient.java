package sdp.common.net;

import java.util.Map;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeoutException;
import org.eclipse.jetty.client.Destination;
import org.eclipse.jetty.client.HttpClient;
import org.eclipse.jetty.client.Origin;
import org.eclipse.jetty.client.transport.HttpClientTransportOverHTTP;
import org.eclipse.jetty.client.transport.HttpExchange;
import org.eclipse.jetty.client.transport.internal.HttpConnectionOverHTTP;
import org.eclipse.jetty.http.HttpCookieStore;
import org.eclipse.jetty.io.ClientConnector;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;
import sdp.common.body.BufferShare;

/** Jetty's client with its browser habits taken out: no cookies, redirects, logins, decoding or headers of its own. */
@SuppressWarnings("try") // The close() that it inherits may throw InterruptedException.
final class OutboundClient extends HttpClient {
    private static final long UNUSED_SITE_MILLIS = 30_000;
    private static final int MAX_SITES = 10_000;
    /** Shared by the responses whose bodies are being read. */
    final BufferShare bodies = new BufferShare();

    OutboundClient(ClientConnector connector, Dialer dialer, NetworkSettings settings) {
        super(new Http1(connector));
        setSocketAddressResolver(dialer);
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

    private static final class Http1 extends HttpClientTransportOverHTTP {
        Http1(ClientConnector connector) {
            super(connector);
            setHeaderCacheSize(0);
            setHeaderCacheCaseSensitive(true);
            setInvocationType(InvocationType.NON_BLOCKING);
        }

        @Override
        public Connection newConnection(EndPoint endPoint, Map<String, Object> context) {
            return customize(new PatientConnection(endPoint, context), context);
        }
    }

    /** Does not blame the origin for a silence that comes from our not reading. */
    private static final class PatientConnection extends HttpConnectionOverHTTP {
        PatientConnection(EndPoint endPoint, Map<String, Object> context) {
            super(endPoint, context);
        }

        @Override
        public boolean onIdleExpired(TimeoutException timeout) {
            HttpExchange exchange = getHttpChannel().getHttpExchange();
            boolean paused =
                    exchange != null && exchange.getRequest() instanceof Attempt attempt && attempt.isPausedByReader();
            return !paused && super.onIdleExpired(timeout);
        }
    }
}
