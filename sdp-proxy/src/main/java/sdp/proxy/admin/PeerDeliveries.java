package sdp.proxy.admin;

import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;
import org.jspecify.annotations.Nullable;
import sdp.common.admin.Names;
import sdp.common.base.Lists;
import sdp.common.base.Recent;
import sdp.common.wire.ObjectKey;
import sdp.proxy.mesh.core.Peer;
import sdp.proxy.mesh.http.PeerObserver;
import sdp.proxy.origin.FetchRequest;

/** Which peers lately supplied which objects, and how much each peer has supplied in all. */
final class PeerDeliveries implements PeerObserver {
    private static final int MAX_OBJECTS = 2048;
    private static final int MAX_PEERS_PER_OBJECT = 8;
    private static final double SAME_TRANSFER_MILLIS = 2000;

    private final Recent<ObjectKey, Served> byObject = new Recent<>(MAX_OBJECTS);

    /** An entry lasts as long as the mesh remembers its peer. */
    private final Map<Peer, Long> byPeer = Collections.synchronizedMap(new WeakHashMap<>());

    /** Times are on the mesh's clock. The URL's secrets are hidden only when it is shown, since that is dear. */
    record Served(String url, List<Peer> peers, double askedAt, double endedAt) {
        Served then(Served next) {
            if (next.askedAt - endedAt > SAME_TRANSFER_MILLIS) {
                return next;
            }
            List<Peer> both = peers.size() == MAX_PEERS_PER_OBJECT || peers.containsAll(next.peers)
                    ? peers
                    : Lists.joined(peers, next.peers);
            return new Served(url, both, Math.min(askedAt, next.askedAt), next.endedAt);
        }
    }

    @Override
    public void supplied(Peer peer, FetchRequest wanted, long bytes, double askedAt, double endedAt) {
        byPeer.merge(peer, bytes, Long::sum);
        Served supply = new Served(wanted.target().url(), List.of(peer), askedAt, endedAt);
        byObject.merge(wanted.key(), supply, Served::then);
    }

    @Nullable
    Served of(ObjectKey key) {
        return byObject.get(key);
    }

    long bytesFrom(Peer peer) {
        return byPeer.getOrDefault(peer, 0L);
    }

    /** The URLs of these objects, by their names in Popular Lists. */
    Map<Long, String> urls() {
        Map<Long, String> urls = new HashMap<>();
        byObject.snapshot().forEach((key, supply) -> urls.put(key.gossipId(), Names.url(supply.url())));
        return urls;
    }
}
