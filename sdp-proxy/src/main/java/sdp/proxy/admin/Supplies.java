package sdp.proxy.admin;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import sdp.common.admin.Names;
import sdp.common.base.Caches;
import sdp.common.wire.ObjectKey;
import sdp.proxy.mesh.core.Peer;
import sdp.proxy.mesh.http.PeerObserver;
import sdp.proxy.origin.Wanted;

/** Which peers lately supplied which objects, and how much each peer has supplied in all. */
final class Supplies implements PeerObserver {
    private static final int MAX_OBJECTS = 2048;
    private static final int MAX_PEERS_PER_OBJECT = 8;
    private static final double SAME_TRANSFER_MILLIS = 2000;

    private final Cache<ObjectKey, Supply> byObject = Caches.of(MAX_OBJECTS).build();

    /** An entry lasts as long as the mesh remembers its peer. */
    private final Cache<Peer, LongAdder> byPeer =
            Caffeine.newBuilder().weakKeys().executor(Runnable::run).build();

    /** Times are on the mesh's clock. */
    record Supply(String url, List<Peer> peers, double askedAt, double endedAt) {
        Supply then(Supply next) {
            if (next.askedAt - endedAt > SAME_TRANSFER_MILLIS) {
                return next;
            }
            List<Peer> both = Stream.concat(peers.stream(), next.peers.stream())
                    .distinct()
                    .limit(MAX_PEERS_PER_OBJECT)
                    .toList();
            return new Supply(url, both, Math.min(askedAt, next.askedAt), next.endedAt);
        }
    }

    @Override
    public void supplied(Peer peer, Wanted wanted, long bytes, double askedAt, double endedAt) {
        byPeer.get(peer, absent -> new LongAdder()).add(bytes);
        Supply supply = new Supply(Names.url(wanted.target().url()), List.of(peer), askedAt, endedAt);
        byObject.asMap().merge(wanted.key(), supply, Supply::then);
    }

    @Nullable
    Supply of(ObjectKey key) {
        return byObject.getIfPresent(key);
    }

    long bytesFrom(Peer peer) {
        LongAdder bytes = byPeer.getIfPresent(peer);
        return bytes == null ? 0 : bytes.sum();
    }

    /** The URLs of these objects, by their names in Popular Lists. */
    Map<Long, String> urls() {
        Map<Long, String> urls = new HashMap<>();
        byObject.asMap().forEach((key, supply) -> urls.put(key.gossipId(), supply.url()));
        return urls;
    }
}
