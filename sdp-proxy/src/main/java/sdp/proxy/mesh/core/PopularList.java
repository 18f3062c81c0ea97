package sdp.proxy.mesh.core;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;
import sdp.common.wire.Protocol;

/**
 * The objects that this proxy's clients ask for most (Dykes 1998, section 7.2.3). Unlike the rest of the core it has
 * no owner: every hit counts here, from any thread and with no lock. When the table is full, the less popular half
 * leaves and the other counts are halved, so old fame fades.
 *
 * @param <K> names an object
 */
public final class PopularList<K> {
    static final int CAPACITY = 2048;
    private static final double MILLIS_BETWEEN_RANKINGS_PER_OBJECT = 0.25;

    private final Predicate<K> held;
    private final ToLongFunction<K> gossipId;
    private final Map<K, AtomicLong> counts = new ConcurrentHashMap<>();
    private final AtomicBoolean pruning = new AtomicBoolean();
    private volatile Ranking ranking = new Ranking(List.of(), Double.NEGATIVE_INFINITY);

    public record Counted<K>(K object, long requests) {}

    private record Ranking(List<Long> ids, double until) {}

    public PopularList(Predicate<K> held, ToLongFunction<K> gossipId) {
        this.held = held;
        this.gossipId = gossipId;
    }

    public void count(K object) {
        AtomicLong count = counts.get(object);
        if (count == null) {
            count = counts.computeIfAbsent(object, absent -> new AtomicLong());
        }
        count.incrementAndGet();
        if (counts.size() > CAPACITY && pruning.compareAndSet(false, true)) {
            prune();
            pruning.set(false);
        }
    }

    private void prune() {
        List<Counted<K>> ranked = ranked();
        ranked.stream().skip(CAPACITY / 2).forEach(entry -> counts.remove(entry.object()));
        counts.values().forEach(count -> count.set(count.get() / 2));
    }

    /** The most requested objects that are still held, most requested first. */
    public List<Counted<K>> top(int most) {
        return ranked().stream()
                .filter(entry -> held.test(entry.object()))
                .limit(most)
                .toList();
    }

    /** The gossip ids of the top objects, which ride on a reply to a peer (section 7.3, step 9). */
    public List<Long> gossip(long most, double now) {
        if (most <= 0) {
            return List.of();
        }
        Ranking current = ranking;
        if (now >= current.until()) {
            List<Long> ids = top(Protocol.MAX_POPULAR).stream()
                    .map(entry -> gossipId.applyAsLong(entry.object()))
                    .toList();
            // Ranking costs more the more there is to rank, so its share of the time stays small.
            current = new Ranking(ids, now + counts.size() * MILLIS_BETWEEN_RANKINGS_PER_OBJECT);
            ranking = current;
        }
        return current.ids().subList(0, (int) Math.min(most, current.ids().size()));
    }

    private List<Counted<K>> ranked() {
        List<Counted<K>> ranked = new ArrayList<>();
        counts.forEach((object, count) -> ranked.add(new Counted<>(object, count.get())));
        ranked.sort((a, b) -> Long.compare(b.requests(), a.requests()));
        return ranked;
    }
}
