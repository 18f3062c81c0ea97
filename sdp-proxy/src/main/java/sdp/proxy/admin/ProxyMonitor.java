package sdp.proxy.admin;

import java.net.InetSocketAddress;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.eclipse.jetty.server.RequestLog;
import org.jspecify.annotations.Nullable;
import sdp.common.admin.AccessLog;
import sdp.common.admin.Metrics;
import sdp.common.admin.Monitor;
import sdp.common.admin.Names;
import sdp.common.admin.Purge;
import sdp.common.admin.Tally;
import sdp.common.net.Addresses;
import sdp.common.net.Outbound;
import sdp.common.net.Site;
import sdp.common.net.Target;
import sdp.common.wire.ObjectKey;
import sdp.proxy.choice.Peer;
import sdp.proxy.fetch.Fetcher;
import sdp.proxy.request.Outcome;
import sdp.proxy.request.RequestPath;
import sdp.proxy.store.Store;

/** A proxy's status, metrics and purge. */
public final class ProxyMonitor implements Monitor {
    private final Fetcher fetcher;
    private final Outbound outbound;
    private final @Nullable Site upstream;
    private final @Nullable AccessLog log;
    private final Map<String, Object> facts = new LinkedHashMap<>();
    private final PageLoads pages;
    private final ClientTraffic clients;
    private final MeshViews mesh;
    private final LongAdder toPeers = new LongAdder();

    private enum ByteSource {
        MEMORY,
        DISK,
        PEERS,
        ORIGIN
    }

    public ProxyMonitor(RequestPath path, Outbound outbound, @Nullable AccessLog log) {
        this.outbound = outbound;
        this.log = log;
        fetcher = path.fetcher();
        Site mirrored = path.settings().upstream;
        upstream = mirrored;
        UnaryOperator<Target> fetchedAs = asked -> mirrored == null ? asked : new Target(mirrored, asked.path());
        Supplies supplies = new Supplies();
        fetcher.mesh().observe(supplies);
        pages = new PageLoads(supplies, fetchedAs);
        clients = new ClientTraffic(pages, fetchedAs, log);
        mesh = new MeshViews(fetcher.mesh(), fetcher.store(), path.popularity(), supplies);
    }

    /** Gives the facts that never change. Call it before the admin port opens. */
    public void describe(InetSocketAddress clientAddress, @Nullable InetSocketAddress peerAddress, String policy) {
        facts.put("listen", Addresses.format(clientAddress));
        facts.put("peerListen", peerAddress == null ? null : Addresses.format(peerAddress));
        facts.put("upstream", upstream == null ? null : upstream.toString());
        facts.put("policy", policy);
    }

    public RequestLog clientPort() {
        return clients;
    }

    public RequestLog peerPort() {
        return (request, response) -> toPeers.add(Tally.bodyBytes(request, response));
    }

    @Override
    public String role() {
        return "proxy";
    }

    @Override
    public Map<String, Object> status() {
        Map<String, Object> status = new LinkedHashMap<>(facts);
        status.put(
                "requests",
                Names.each(Outcome.class, outcome -> clients.tally(outcome).requests()));
        status.put("bytesFrom", charted());
        status.put("bytesToClients", clients.bytes());
        status.put("bytesToPeers", toPeers.sum());
        status.put("bytesSaved", Math.max(0, clients.bytes() - bytesFrom(ByteSource.ORIGIN)));
        status.put("store", usage());
        status.put("peers", Names.each(Peer.State.class, mesh::peersIn));
        status.put("directoryObjects", fetcher.mesh().directory().size());
        return status;
    }

    @Override
    public Map<String, Supplier<Object>> views() {
        return Map.of(
                "peers", mesh::peers, "directory", mesh::directory, "popular", mesh::popular, "pages", pages::views);
    }

    @Override
    public Map<String, Long> charted() {
        return Names.each(ByteSource.class, this::bytesFrom);
    }

    private long bytesFrom(ByteSource source) {
        return switch (source) {
            case MEMORY -> clients.fromMemory.sum();
            case DISK -> clients.fromDisk.sum();
            case PEERS -> outbound.peerTraffic().bytes();
            case ORIGIN -> outbound.originTraffic().bytes();
        };
    }

    private Store.Usage usage() {
        return fetcher.store().usage();
    }

    @Override
    public void declare(Metrics metrics) {
        metrics.responses(Outcome.class, clients::tally);
        metrics.counter(
                "source_bytes",
                "Body bytes read from the cache, or received from peers and origins.",
                "source",
                ByteSource.class,
                this::bytesFrom);
        metrics.counter(
                "origin_requests", "Requests sent to origins and their shims.", outbound.originTraffic()::requests);
        metrics.counter(
                "shed_requests", "Requests not sent because their origin was behind.", outbound.originTraffic()::shed);
        metrics.counter("peer_requests", "Requests and probes sent to peers.", outbound.peerTraffic()::requests);
        metrics.counter("uploaded_bytes", "Body bytes sent to peers.", toPeers::sum);
        metrics.gauge("peers", "Known peers.", "state", Peer.State.class, mesh::peersIn);
        metrics.gauge(
                "directory_objects",
                "Objects in the Cache Site Directory.",
                fetcher.mesh().directory()::size);
        metrics.gauge("store_objects", "Objects in the cache.", () -> usage().objects());
        metrics.gauge("store_memory_bytes", "Memory that the cache uses.", () -> usage().memoryBytes());
        metrics.gauge("store_memory_capacity_bytes", "Memory that the cache may use.", () -> usage().memoryCapacity());
        metrics.gauge("store_disk_bytes", "Disk that the cache uses.", () -> usage().diskBytes());
        metrics.gauge("store_disk_capacity_bytes", "Disk that the cache may use.", () -> usage().diskCapacity());
        metrics.counter("store_evictions", "Objects removed to make room.", () -> usage().evictions());
        metrics.counter(
                "store_disk_faults", "Failed reads and writes of the cache folder.", () -> usage().diskFaults());
        if (log != null) {
            log.declare(metrics);
        }
    }

    /** A mirror holds one site, so there only the path counts, and the URL that its clients use will do. */
    @Override
    public CompletableFuture<Integer> purge(Purge purge) {
        Site site = upstream != null ? upstream : purge.site();
        if (site == null) {
            throw new IllegalArgumentException("a forward proxy needs a whole URL, such as http://example.org/file");
        }
        String url = new Target(site, purge.path()).url();
        return purge.prefix()
                ? fetcher.invalidatePrefix(url)
                : CompletableFuture.completedFuture(fetcher.invalidate(ObjectKey.of(url)));
    }
}
