package sdp.common.transport.jetty;

import java.nio.channels.SelectableChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.SocketChannel;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.eclipse.jetty.io.ClientConnector;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.io.ManagedSelector;
import org.eclipse.jetty.io.Transport;
import org.eclipse.jetty.util.Promise;
import org.eclipse.jetty.util.thread.Scheduler;

/**
 * Puts a port's sockets on the selectors that also watch origins and peers. With a set of its own for each, as Jetty
 * has it, there are more busy threads than cores, and every relayed request passes between two of them.
 */
final class InboundTransport extends Transport.Wrapper {
    private final PortConnector port;
    private final ClientConnector selectors;

    InboundTransport(PortConnector port, ClientConnector selectors) {
        super(Transport.TCP_IP);
        this.port = port;
        this.selectors = selectors;
    }

    void adopt(SocketChannel accepted) {
        Map<String, Object> context = new ConcurrentHashMap<>();
        context.put(Transport.CONTEXT_KEY, this);
        context.put(ClientConnector.CONNECTION_PROMISE_CONTEXT_KEY, Promise.noop());
        selectors.accept(accepted, context);
    }

    @Override
    public EndPoint newEndPoint(
            Scheduler scheduler, ManagedSelector selector, SelectableChannel channel, SelectionKey key) {
        return new InboundEndPoint(
                (SocketChannel) channel, selector, key, scheduler, selectors.getExecutor(), port::closed);
    }

    @Override
    public Connection newConnection(EndPoint endPoint, Map<String, Object> context) {
        return port.opened(endPoint);
    }
}
