package sdp.proxy.serve;

import java.nio.ByteBuffer;
import java.util.List;
import sdp.common.body.Buffers;
import sdp.common.wire.ObjectKey;
import sdp.common.wire.Protocol;
import sdp.proxy.choice.PopularList;
import sdp.proxy.mesh.Ticks;
import sdp.proxy.store.Store;

/** This proxy's Popular List, in the form that rides on its replies (Dykes 1998, section 7.3, step 9). */
public final class Popularity {
    private static final int COUNTED_OBJECTS = 2048;
    private static final double MILLIS_BETWEEN_RANKINGS_PER_OBJECT = 0.25;

    private final PopularList<ObjectKey> list = new PopularList<>(COUNTED_OBJECTS);
    private final Store store;
    private volatile Ranking ranking = new Ranking(ByteBuffer.allocate(0), Double.NEGATIVE_INFINITY);

    private record Ranking(ByteBuffer ids, double until) {}

    public Popularity(Store store) {
        this.store = store;
    }

    /** Counts a client's request for an object that peers may have. */
    public void count(ObjectKey key) {
        list.count(key);
    }

    public List<PopularList.Counted<ObjectKey>> top(int most) {
        return list.top(most, store::contains);
    }

    ByteBuffer ids(long most) {
        Ranking current = ranking;
        double now = Ticks.now();
        if (now >= current.until()) {
            ByteBuffer ids = ByteBuffer.allocate(Protocol.MAX_POPULAR * Long.BYTES);
            top(Protocol.MAX_POPULAR)
                    .forEach(entry -> ids.putLong(entry.object().gossipId()));
            // Ranking costs more the more there is to rank, so its share of the time stays small.
            current = new Ranking(ids.flip(), now + list.size() * MILLIS_BETWEEN_RANKINGS_PER_OBJECT);
            ranking = current;
        }
        return Buffers.take(current.ids().slice(), Math.max(0, most) * Long.BYTES);
    }
}
