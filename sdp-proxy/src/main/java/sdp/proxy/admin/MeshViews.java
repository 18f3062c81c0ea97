package sdp.proxy.admin;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import sdp.common.address.Addresses;
import sdp.common.admin.Names;
import sdp.common.async.Futures;
import sdp.common.base.Lists;
import sdp.common.base.Recent;
import sdp.common.store.Store;
import sdp.common.wire.ObjectKey;
import sdp.common.wire.Protocol;
import sdp.proxy.mesh.Mesh;
import sdp.proxy.mesh.core.Peer;
import sdp.proxy.mesh.core.PopularList;
import sdp.proxy.serve.Popularity;

/** The mesh's tables as the JSON API shows them. */
final class MeshViews {
    private static final int DIRECTORY_ROWS = 200;
    private static final long LOOKUP_MILLIS = 500;

    private final Mesh mesh;
    private final Store store;
    private final Popularity popularity;
    private final PeerDeliveries supplies;

    /** The Popular List keeps only keys, and a URL may have to be read from the disk. */
    private final Recent<ObjectKey, String> urls = new Recent<>(4L * Protocol.MAX_POPULAR);

    record PeerRow(
            String address,
            String state,
            @Nullable Double rttMillis,
            @Nullable Double bytesPerSecond,
            int requests,
            long bytes) {}

    /** Peers gossip hashes, so the URL is known only if this proxy has lately fetched the object too. */
    record DirectoryRow(String id, @Nullable String url, List<String> holders, long ageSeconds) {}

    record PopularRow(String id, @Nullable String url, long requests) {}

    MeshViews(Mesh mesh, Store store, Popularity popularity, PeerDeliveries supplies) {
        this.mesh = mesh;
        this.store = store;
        this.popularity = popularity;
        this.supplies = supplies;
    }

    long peersIn(Peer.State state) {
        List<Peer> peers = mesh.peers();
        return mesh.owner()
                .call(core -> peers.stream()
                        .filter(peer -> peer.state(core.now()) == state)
                        .count());
    }

    int directorySize() {
        return mesh.owner().call(core -> core.news().directory().size());
    }

    List<PeerRow> peers() {
        return mesh.peers().stream()
                .map(peer -> mesh.owner()
                        .call(core -> new PeerRow(
                                Addresses.format(peer.address()),
                                Names.of(peer.state(core.now())),
                                measured(peer.rtt()),
                                measured(peer.throughput() * 1000),
                                peer.requests(),
                                supplies.bytesFrom(peer))))
                .sorted(Comparator.comparingLong(PeerRow::bytes).reversed().thenComparing(PeerRow::address))
                .toList();
    }

    private static @Nullable Double measured(double value) {
        return Double.isFinite(value) ? Math.round(value * 100) / 100.0 : null;
    }

    List<DirectoryRow> directory() {
        double now = mesh.owner().readClock();
        Map<Long, String> known = supplies.urls();
        urls.snapshot().forEach((key, url) -> known.put(key.gossipId(), url));
        List<DirectoryRow> rows = new ArrayList<>();
        mesh.owner()
                .call(core -> core.news().directory().latest(DIRECTORY_ROWS, now))
                .forEach((id, entries) -> rows.add(new DirectoryRow(
                        HexFormat.of().toHexDigits(id),
                        known.get(id),
                        entries.stream()
                                .map(entry -> Addresses.format(entry.cache().address()))
                                .toList(),
                        (long) (now - entries.get(0).heardAt()) / 1000)));
        return rows;
    }

    List<PopularRow> popular() {
        List<PopularList.Counted<ObjectKey>> top = popularity.top(Protocol.MAX_POPULAR);
        Futures.all(Lists.map(top, entry -> learnUrl(entry.object())))
                .completeOnTimeout(null, LOOKUP_MILLIS, TimeUnit.MILLISECONDS)
                .join();
        return top.stream()
                .map(entry -> new PopularRow(
                        HexFormat.of().toHexDigits(entry.object().gossipId()),
                        urls.get(entry.object()),
                        entry.requests()))
                .toList();
    }

    private CompletableFuture<Void> learnUrl(ObjectKey key) {
        return urls.get(key) != null
                ? Futures.done()
                : store.findForPeers(key)
                        .thenAccept(copies -> copies.forEach(
                                copy -> urls.put(key, Names.url(copy.metadata().url()))));
    }
}
