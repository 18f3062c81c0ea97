package sdp.common.transport.dial;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.channels.SelectableChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.SocketChannel;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.eclipse.jetty.io.ClientConnector;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.io.ManagedSelector;
import org.eclipse.jetty.io.Transport;
import org.eclipse.jetty.util.Promise;
import org.eclipse.jetty.util.thread.Scheduler;
import sdp.common.transport.jetty.Http1Client;

/**
 * Connects to the first of a name's addresses that accepts (RFC 8305 section 5). Each address gets a head start on the
 * next, which it loses by failing. One connection wins and any later one is closed. If all fail, so does the race.
 */
final class AddressRace {
    private static final long HEAD_START_MILLIS = 250;

    private final ClientConnector connector;
    private final List<InetSocketAddress> addresses;
    private final Map<String, Object> context;
    private final Promise<Connection> promise;
    private final Consumer<List<InetSocketAddress>> onBeaten;

    @GuardedBy("this")
    private int started;

    @GuardedBy("this")
    private int failed;

    @GuardedBy("this")
    private int winner = -1;

    /** @param onBeaten hears of the addresses that began before the winner */
    AddressRace(
            ClientConnector connector,
            List<InetSocketAddress> addresses,
            Map<String, Object> context,
            Promise<Connection> promise,
            Consumer<List<InetSocketAddress>> onBeaten) {
        this.connector = connector;
        this.addresses = addresses;
        this.context = context;
        this.promise = promise;
        this.onBeaten = onBeaten;
    }

    /** Starts this address, if it is the next and the race is open. */
    void start(int index) {
        synchronized (this) {
            if (winner >= 0 || index != started || index == addresses.size()) {
                return;
            }
            started++;
        }
        if (index + 1 < addresses.size()) {
            connector.getScheduler().schedule(() -> start(index + 1), HEAD_START_MILLIS, TimeUnit.MILLISECONDS);
        }
        Runner runner = new Runner(index);
        Map<String, Object> own = new ConcurrentHashMap<>(context);
        own.put(Transport.CONTEXT_KEY, runner);
        own.put(ClientConnector.CONNECTION_PROMISE_CONTEXT_KEY, runner);
        connector.connect(addresses.get(index), own);
    }

    private final class Runner extends Transport.Wrapper implements Promise<Connection> {
        private final int index;

        Runner(int index) {
            super(Transport.TCP_IP);
            this.index = index;
        }

        @Override
        public EndPoint newEndPoint(
                Scheduler scheduler, ManagedSelector selector, SelectableChannel channel, SelectionKey key) {
            return Http1Client.newEndPoint((SocketChannel) channel, selector, key, scheduler);
        }

        @Override
        public Connection newConnection(EndPoint endPoint, Map<String, Object> own) throws IOException {
            synchronized (AddressRace.this) {
                if (winner >= 0) {
                    throw new IOException("another address was faster");
                }
                winner = index;
            }
            onBeaten.accept(addresses.subList(0, index));
            return super.newConnection(endPoint, own);
        }

        @Override
        public void succeeded(Connection connection) {
            promise.succeeded(connection);
        }

        @Override
        public void failed(Throwable failure) {
            boolean lost;
            int next;
            synchronized (AddressRace.this) {
                lost = winner < 0 ? ++failed == addresses.size() : winner == index;
                next = started;
            }
            if (lost) {
                promise.failed(failure);
            } else {
                start(next);
            }
        }
    }
}
