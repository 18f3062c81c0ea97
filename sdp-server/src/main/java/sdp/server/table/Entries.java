package sdp.server.table;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * The Proxy Table's entries, found by object and ordered by when they were added or renewed. There may be millions, so
 * an entry is an index into parallel arrays, which grow as needed. Not thread-safe.
 */
final class Entries {
    /** What the arrays take for each entry. */
    static final int BYTES = 40;

    /** No entry. Its own place in the arrays closes the ring of ages. */
    static final int NONE = 0;

    private static final int FIRST_CAPACITY = 64;

    private final int most;
    private long[] objects = new long[1];
    private int[] versions = new int[1];
    private long[] times = new long[1];
    private @Nullable Member[] proxies = new Member[1];
    private int[] older = new int[1];
    private int[] newer = new int[1];

    /** The next older entry of the same bucket, or the next free place. */
    private int[] next = new int[1];

    private int[] buckets = new int[1];
    private int free = NONE;
    private int size;

    Entries(int most) {
        this.most = most;
    }

    int size() {
        return size;
    }

    /** Adds an entry, in place of the oldest if there is no room. */
    void add(long object, int version, Member proxy, long time) {
        if (most == 0) {
            return;
        }
        if (size == most) {
            remove(newer[NONE]);
        } else if (free == NONE) {
            grow();
        }
        int entry = free;
        free = next[entry];
        objects[entry] = object;
        versions[entry] = version;
        proxies[entry] = proxy;
        times[entry] = time;
        joinAges(older[NONE], entry);
        joinAges(entry, NONE);
        putInBucket(entry);
        size++;
    }

    void remove(int entry) {
        int bucket = bucket(objects[entry]);
        if (buckets[bucket] == entry) {
            buckets[bucket] = next[entry];
        } else {
            int before = buckets[bucket];
            while (next[before] != entry) {
                before = next[before];
            }
            next[before] = next[entry];
        }
        joinAges(older[entry], newer[entry]);
        proxies[entry] = null;
        next[entry] = free;
        free = entry;
        size--;
    }

    /** Makes all of an object's entries the last to be displaced, in the order that they have. */
    void renew(long object) {
        int after = NONE;
        for (int entry = latest(object); entry != NONE; entry = before(entry)) {
            joinAges(older[entry], newer[entry]);
            joinAges(older[after], entry);
            joinAges(entry, after);
            after = entry;
        }
    }

    /** An object's latest entry, or {@link #NONE}. */
    int latest(long object) {
        return firstOf(object, buckets[bucket(object)]);
    }

    /** The entry of the same object that came before this one, or {@link #NONE}. */
    int before(int entry) {
        return firstOf(objects[entry], next[entry]);
    }

    /** Removes the entries that pass a test, among those of every variant of an object's URL. */
    void removeVariants(long object, IntPredicate unwanted) {
        for (int entry = buckets[bucket(object)]; entry != NONE; ) {
            int following = next[entry];
            if (((objects[entry] ^ object) & ProxyTable.URL_BITS) == 0 && unwanted.test(entry)) {
                remove(entry);
            }
            entry = following;
        }
    }

    int version(int entry) {
        return versions[entry];
    }

    Member proxy(int entry) {
        return requireNonNull(proxies[entry]);
    }

    long time(int entry) {
        return times[entry];
    }

    private int firstOf(long object, int from) {
        int entry = from;
        while (entry != NONE && objects[entry] != object) {
            entry = next[entry];
        }
        return entry;
    }

    private int bucket(long object) {
        // The variants of a URL share a bucket.
        long mixed = ((object & ProxyTable.URL_BITS) * 0x9E3779B97F4A7C15L) >>> 32;
        return (int) ((mixed * buckets.length) >>> 32);
    }

    private void putInBucket(int entry) {
        int bucket = bucket(objects[entry]);
        next[entry] = buckets[bucket];
        buckets[bucket] = entry;
    }

    private void joinAges(int first, int second) {
        newer[first] = second;
        older[second] = first;
    }

    private void grow() {
        int capacity = (int) Math.min(most, Math.max(FIRST_CAPACITY, 2L * size));
        objects = Arrays.copyOf(objects, capacity + 1);
        versions = Arrays.copyOf(versions, capacity + 1);
        times = Arrays.copyOf(times, capacity + 1);
        proxies = Arrays.copyOf(proxies, capacity + 1);
        older = Arrays.copyOf(older, capacity + 1);
        newer = Arrays.copyOf(newer, capacity + 1);
        next = new int[capacity + 1];
        buckets = new int[capacity];
        for (int entry = newer[NONE]; entry != NONE; entry = newer[entry]) {
            putInBucket(entry);
        }
        for (int entry = capacity; entry > size; entry--) {
            next[entry] = free;
            free = entry;
        }
    }
}
