package sdp.common.base;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.time.Duration;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.BinaryOperator;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * A bounded table that forgets its least recently used entries, and those last written too long ago. Any thread may call.
 * The functions that it is given run under its lock, so they must be short.
 *
 * <p>Caffeine suits a table that is read on every hit, or that should favour frequent keys. For the rest its upkeep
 * would take a twentieth of a young daemon's time.
 */
public final class Recent<K, V> {
    private final long mostWeight;
    private final ToIntFunction<V> weigher;
    private final long lifeNanos;
    private final LongSupplier nanoClock;

    @GuardedBy("this")
    private final Map<K, Held<V>> entries = new LinkedHashMap<>(16, 0.75f, true);

    @GuardedBy("this")
    private long weight;

    private record Held<V>(V value, int weight, long writtenAt) {}

    public Recent(long mostEntries) {
        this(mostEntries, Duration.ofNanos(Long.MAX_VALUE));
    }

    public Recent(long mostEntries, Duration life) {
        this(mostEntries, value -> 1, life, System::nanoTime);
    }

    /** A value is weighed when it is written. */
    public Recent(long mostWeight, ToIntFunction<V> weigher, Duration life, LongSupplier nanoClock) {
        this.mostWeight = mostWeight;
        this.weigher = weigher;
        this.lifeNanos = life.toNanos();
        this.nanoClock = nanoClock;
    }

    public synchronized @Nullable V get(K key) {
        return valueOf(entries.get(key));
    }

    /** The key's value, which is first made if there is none. */
    public synchronized V get(K key, Supplier<V> make) {
        V value = get(key);
        if (value == null) {
            value = make.get();
            put(key, value);
        }
        return value;
    }

    public synchronized void put(K key, V value) {
        Held<V> added = new Held<>(value, weigher.applyAsInt(value), nanoClock.getAsLong());
        Held<V> replaced = entries.put(key, added);
        weight += added.weight - (replaced == null ? 0 : replaced.weight);
        for (Iterator<Held<V>> eldest = entries.values().iterator(); eldest.hasNext(); eldest.remove()) {
            Held<V> held = eldest.next();
            if (weight <= mostWeight && added.writtenAt - held.writtenAt < lifeNanos) {
                break;
            }
            weight -= held.weight;
        }
    }

    /** Writes a value, or what {@code combine} makes of the present one and that. Gives what it wrote. */
    public synchronized V merge(K key, V value, BinaryOperator<V> combine) {
        V present = get(key);
        V merged = present == null ? value : combine.apply(present, value);
        put(key, merged);
        return merged;
    }

    /** Writes the key's value again, if it has one, so that a value that has grown is weighed anew. */
    public synchronized void rewrite(K key) {
        V present = get(key);
        if (present != null) {
            put(key, present);
        }
    }

    public synchronized @Nullable V remove(K key) {
        Held<V> removed = entries.remove(key);
        weight -= removed == null ? 0 : removed.weight;
        return valueOf(removed);
    }

    /** A copy of the entries, the least recently used first. */
    public synchronized Map<K, V> snapshot() {
        Map<K, V> copy = new LinkedHashMap<>();
        entries.forEach((key, held) -> {
            if (isAlive(held)) {
                copy.put(key, held.value);
            }
        });
        return copy;
    }

    private @Nullable V valueOf(@Nullable Held<V> held) {
        return held != null && isAlive(held) ? held.value : null;
    }

    private boolean isAlive(Held<V> held) {
        return nanoClock.getAsLong() - held.writtenAt < lifeNanos;
    }
}
