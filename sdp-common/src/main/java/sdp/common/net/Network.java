package sdp.common.net;

import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.io.ArrayByteBufferPool;
import org.eclipse.jetty.io.ByteBufferPool;
import org.eclipse.jetty.io.ClientConnector;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.RequestLog;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.util.component.ContainerLifeCycle;
import org.eclipse.jetty.util.component.LifeCycle;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.eclipse.jetty.util.thread.QueuedThreadPool;
import org.eclipse.jetty.util.thread.ScheduledExecutorScheduler;
import org.eclipse.jetty.util.thread.Scheduler;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A daemon's ports, its calls to other hosts, and the threads and buffers behind both.
 *
 * <p>Handlers that declare themselves non-blocking, and everything that {@link Outbound} completes, run on selector
 * threads and must never wait. Work that may wait belongs on {@link #executor()}. All but the ports works from
 * construction on.
 */
public final class Network implements AutoCloseable {
    private static final int SELECTORS = Math.min(8, Runtime.getRuntime().availableProcessors());

    private static final Logger LOG = LoggerFactory.getLogger(Network.class);
    private static final int MAX_THREADS = 64 + 4 * SELECTORS;
    private static final int MAX_LOOKUP_THREADS = 32;
    private static final int BUFFER_STEP = 4096;
    private static final int MAX_POOLED_BUFFER = 64 * 1024;
    private static final long MAX_POOLED_BYTES = 16L * 1024 * 1024;
    private static final long DRAIN_POLL_MILLIS = 10;

    private final NetworkSettings settings;
    private final SslContextFactory.@Nullable Server serverTls;
    private final ContainerLifeCycle shared = new ContainerLifeCycle();
    private final QueuedThreadPool threads;
    private final Scheduler scheduler;
    private final ByteBufferPool buffers =
            new ArrayByteBufferPool(0, BUFFER_STEP, MAX_POOLED_BUFFER, -1, MAX_POOLED_BYTES, MAX_POOLED_BYTES);
    private final List<PortConnector> ports = new CopyOnWriteArrayList<>();
    private final ClientConnector connector;
    private final Gate gate;
    private final Server server;
    private final Dialer dialer;
    private final Outbound outbound;

    /** Throws {@link UserError} if a setting is out of range or a PEM file is unusable. */
    public Network(String name, NetworkSettings settings) {
        settings.check();
        this.settings = settings;
        serverTls = settings.tlsCert == null || settings.tlsKey == null
                ? null
                : Tls.server(settings.tlsCert, settings.tlsKey);
        threads = pool(name, MAX_THREADS);
        scheduler = new ScheduledExecutorScheduler(name + "-timer", true);
        QueuedThreadPool lookups = pool(name + "-dns", MAX_LOOKUP_THREADS);

        connector = new ClientConnector();
        connector.setExecutor(threads);
        connector.setScheduler(scheduler);
        connector.setByteBufferPool(buffers);
        connector.setSelectors(SELECTORS);
        connector.setSslContextFactory(Tls.client(settings.upstreamCa));
        dialer = new Dialer(connector, lookups, settings.connectTimeout);

        gate = new Gate(settings.maxTargetLength);
        server = new Server(threads, scheduler, buffers);
        server.setHandler(gate);
        server.setErrorHandler(gate::handleError);

        Stream.of(threads, lookups, scheduler).forEach(shared::addManaged);
        LifeCycle.start(shared);
        OutboundClient client = new OutboundClient(connector, dialer, settings);
        LifeCycle.start(client);
        shared.addManaged(client);
        outbound = new Outbound(client, settings);
    }

    private static QueuedThreadPool pool(String name, int maxThreads) {
        QueuedThreadPool pool = new QueuedThreadPool(maxThreads, 1);
        pool.setName(name);
        pool.setReservedThreads(0);
        return pool;
    }

    /** Binds the port at once and returns its address. Callers wait in the backlog until {@link #start()}. */
    public InetSocketAddress listen(Port port, Handler handler) {
        if (!server.isStopped()) {
            throw new IllegalStateException("ports must be added before start()");
        }
        PortConnector listener =
                new PortConnector(server, connector, port, handler, settings, port.tls() ? serverTls : null);
        InetSocketAddress bound = listener.bind();
        ports.add(listener);
        server.addConnector(listener);
        handler.setServer(server);
        gate.addBean(handler);
        return bound;
    }

    /** The same, and reports each finished exchange, refused and malformed ones too. The log must not wait. */
    @SuppressWarnings("ReferenceEquality") // A port is known by its very handler.
    public InetSocketAddress listen(Port port, Handler handler, RequestLog log) {
        RequestLog earlier = server.getRequestLog();
        server.setRequestLog((request, response) -> {
            if (InboundConnection.of(request).handler() == handler) {
                log.log(request, response);
            } else if (earlier != null) {
                earlier.log(request, response);
            }
        });
        return listen(port, handler);
    }

    public void start() {
        LifeCycle.start(server);
    }

    /** Lets the daemon add fields to the errors that this layer and Jetty answer by themselves. */
    public void onRefusal(Consumer<HttpFields.Mutable> decorator) {
        gate.onRefusal(decorator);
    }

    public Outbound outbound() {
        return outbound;
    }

    public Executor executor() {
        return threads;
    }

    public Scheduler scheduler() {
        return scheduler;
    }

    public ByteBufferPool buffers() {
        return buffers;
    }

    Dialer dialer() {
        return dialer;
    }

    Duration tunnelTimeout() {
        return settings.tunnelTimeout;
    }

    /** Stops accepting, lets running exchanges finish within the drain time-out, and then closes everything. */
    @Override
    public synchronized void close() {
        ports.forEach(PortConnector::stopAccepting);
        drain();
        ports.clear();
        LifeCycle.stop(server);
        LifeCycle.stop(shared);
    }

    /** Polls, because counting exchanges as they come and go would put a shared counter on the path of every hit. */
    private void drain() {
        long start = System.nanoTime();
        try {
            while (!settings.drainTimeout.isZero() && ports.stream().anyMatch(PortConnector::isBusy)) {
                if (Duration.ofNanos(System.nanoTime() - start).compareTo(settings.drainTimeout) >= 0) {
                    LOG.warn("Cutting off the requests that are still running after --drain-timeout");
                    return;
                }
                Thread.sleep(DRAIN_POLL_MILLIS);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
