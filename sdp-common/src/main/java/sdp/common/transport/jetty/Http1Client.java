package sdp.common.transport.jetty;

import java.nio.channels.SelectionKey;
import java.nio.channels.SocketChannel;
import java.util.Map;
import org.eclipse.jetty.client.HttpClientTransport;
import org.eclipse.jetty.client.transport.HttpClientTransportOverHTTP;
import org.eclipse.jetty.io.ClientConnector;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.io.ManagedSelector;
import org.eclipse.jetty.util.thread.Invocable;
import org.eclipse.jetty.util.thread.Scheduler;

/** The parts that make Jetty's client speak HTTP/1 over our own connections, each of which is an {@link OriginLink}. */
public final class Http1Client {
    private Http1Client() {}

    /** Its TLS connections insist on close_notify. */
    public static ClientConnector newConnector() {
        return OutboundConnection.newConnector();
    }

    public static EndPoint newEndPoint(
            SocketChannel channel, ManagedSelector selector, SelectionKey key, Scheduler scheduler) {
        return new OutboundEndPoint(channel, selector, key, scheduler);
    }

    public static HttpClientTransport newTransport(ClientConnector connector) {
        HttpClientTransportOverHTTP transport = new HttpClientTransportOverHTTP(connector) {
            @Override
            public Connection newConnection(EndPoint endPoint, Map<String, Object> context) {
                return customize(new OutboundConnection(endPoint, context), context);
            }
        };
        transport.setHeaderCacheSize(0);
        transport.setHeaderCacheCaseSensitive(true);
        transport.setInvocationType(Invocable.InvocationType.NON_BLOCKING);
        return transport;
    }
}
