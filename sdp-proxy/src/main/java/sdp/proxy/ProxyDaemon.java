package sdp.proxy;

import java.net.InetSocketAddress;
import java.time.InstantSource;
import java.util.function.Function;
import org.eclipse.jetty.http.HttpFields;
import org.jspecify.annotations.Nullable;
import sdp.common.admin.AccessLog;
import sdp.common.admin.AdminRoutes;
import sdp.common.async.FetchLock;
import sdp.common.body.MemoryBudget;
import sdp.common.caching.CachingRules;
import sdp.common.net.Forwarding;
import sdp.common.net.Network;
import sdp.common.net.Port;
import sdp.common.net.Relay;
import sdp.common.settings.Heap;
import sdp.common.wire.Membership;
import sdp.common.wire.ObjectKey;
import sdp.proxy.admin.ProxyMonitor;
import sdp.proxy.fetch.Fetcher;
import sdp.proxy.fetch.Flights;
import sdp.proxy.mesh.Mesh;
import sdp.proxy.origin.Identity;
import sdp.proxy.origin.OriginClient;
import sdp.proxy.request.ClientHandler;
import sdp.proxy.request.RequestPath;
import sdp.proxy.serve.Holdings;
import sdp.proxy.serve.PeerHandler;
import sdp.proxy.serve.Popularity;
import sdp.proxy.serve.UploadLimits;
import sdp.proxy.store.Store;

/** A running proxy: {@code sdp proxy}. */
public final class ProxyDaemon implements AutoCloseable {
    private static final long TRANSIT_MEMORY_BYTES = Heap.fit(48 << 20);

    private final Network network;
    private final Store store;
    private final @Nullable AccessLog log;
    private final MemoryBudget transit = new MemoryBudget(TRANSIT_MEMORY_BYTES);
    private final InetSocketAddress clientAddress;
    private final @Nullable InetSocketAddress peerAddress;
    private final InetSocketAddress adminAddress;

    private ProxyDaemon(
            ProxySettings settings, InstantSource clock, Network network, Store store, @Nullable AccessLog log) {
        this.log = log;
        this.network = network;
        this.store = store;
        Membership membership = settings.mesh.key.membership();
        Identity identity = new Identity(membership, clock);
        OriginClient origin = new OriginClient(network.outbound(), identity);
        Function<String, CachingRules> rules = settings.rules();
        Flights flights = new Flights(store, transit, network.executor(), network.scheduler());
        Mesh mesh = new Mesh(settings.mesh, clock, network, identity, origin, transit, target -> {
            ObjectKey key = ObjectKey.of(target.url());
            return rules.apply(target.url()).mayShare(HttpFields.EMPTY)
                    && !flights.isBusyWith(key)
                    && !store.contains(key);
        });
        Popularity popularity = new Popularity(store);
        RequestPath path = new RequestPath(
                settings.requests,
                rules,
                Forwarding.withRandomName("sdp"),
                new Relay(network),
                new Fetcher(clock, store, flights, origin, mesh),
                new FetchLock<>(network.scheduler(), settings.requests.collapseTimeout),
                popularity);

        network.onRefusal(ClientHandler::markRefusal);
        ProxyMonitor monitor = new ProxyMonitor(path, network.outbound(), log);
        clientAddress = network.listen(
                new Port("clients", settings.listen, settings.clientAllow, true),
                new ClientHandler(path),
                monitor.clientPort());
        if (settings.mesh.off) {
            peerAddress = null;
        } else {
            UploadLimits limits = new UploadLimits(settings.mesh.uploadSlots, settings.mesh.uploadRate);
            Holdings holdings =
                    new Holdings(clock, network.scheduler(), store, flights, mesh, popularity, limits, rules);
            peerAddress = network.listen(
                    new Port("peers", settings.mesh.listen, settings.mesh.allow, false),
                    new PeerHandler(holdings, identity),
                    monitor.peerPort());
            identity.reachableAt(peerAddress, settings.mesh.advertise);
        }
        monitor.describe(clientAddress, peerAddress, settings.policy);
        adminAddress = network.listen(
                new Port("admin", settings.admin, settings.monitoring.allow, false),
                new AdminRoutes(monitor, settings.monitoring, network.scheduler()));
        network.start();
        if (peerAddress != null) {
            mesh.warmUp(peerAddress).join();
        }
    }

    public static ProxyDaemon start(ProxySettings settings) {
        return start(settings, InstantSource.system());
    }

    public static ProxyDaemon start(ProxySettings settings, InstantSource clock) {
        Network network = new Network("proxy", settings.network);
        Store store = null;
        AccessLog log = null;
        try {
            log = settings.monitoring.openAccessLog();
            store = settings.shell.open(settings.store(clock), network);
            return new ProxyDaemon(settings, clock, network, store, log);
        } catch (RuntimeException e) {
            network.close();
            if (store != null) {
                store.close();
            }
            if (log != null) {
                log.close();
            }
            throw e;
        }
    }

    public InetSocketAddress clientAddress() {
        return clientAddress;
    }

    /** Null with {@code --no-mesh}. */
    public @Nullable InetSocketAddress peerAddress() {
        return peerAddress;
    }

    public InetSocketAddress adminAddress() {
        return adminAddress;
    }

    /** The body bytes in memory on their way somewhere; none when the proxy is idle. */
    public long bytesInTransit() {
        return transit.used();
    }

    /** Lets running responses finish, then stops. */
    @Override
    public void close() {
        network.close();
        if (log != null) {
            log.close();
        }
        store.close();
    }
}
