package sdp.proxy.store;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import sdp.common.wire.ObjectKey;
import sdp.proxy.policy.Candidate;
import sdp.proxy.policy.RemovalPolicy;

/**
 * Which objects the store has and where. One lock keeps the index, the policy and both budgets in step; no I/O is done
 * under it, and a hit in memory never waits for it: hits are buffered, and handed to the policy in batches by
 * whoever finds the lock free.
 */
final class Catalog {
    private final ReentrantLock lock = new ReentrantLock();
    private final Index index = new Index();
    private final TouchBuffer touches = new TouchBuffer();
    private final AtomicLong serials = new AtomicLong();
    private final StoreSettings settings;
    private final MemoryTier memory;
    private final @Nullable WriteBehind writes;
    private final long capacity;
    private final RemovalPolicy<Entry> policy;
    private long draftBytes;
    private long evictions;
    private boolean closed;

    /** Without {@code writes} there is no disk, and the policy governs memory. */
    Catalog(StoreSettings settings, MemoryTier memory, @Nullable WriteBehind writes) {
        this.settings = settings;
        this.memory = memory;
        this.writes = writes;
        this.capacity = writes == null ? settings.memoryBytes() : settings.diskBytes();
        this.policy = settings.policy().create(capacity);
    }

    /** Takes in what an earlier run left, oldest first, before any other use. */
    void restore(List<Entry> entries, long lastSerial) {
        long now = settings.clock().millis();
        for (Entry entry : entries) {
            index.add(entry);
            policy.restore(entry, Hints.unpack(entry.size, entry.hints), now);
        }
        serials.set(lastSerial);
    }

    Entry newEntry(Metadata metadata, Candidate candidate) {
        return Entry.of(metadata, candidate, serials.incrementAndGet());
    }

    @Nullable
    Entry newest(ObjectKey key) {
        return index.newest(key);
    }

    Set<ObjectKey> keys() {
        return index.keys();
    }

    long capacity() {
        return capacity;
    }

    List<Entry> variants(ObjectKey key) {
        return locked(() -> index.variants(key));
    }

    /** The prepared answer for a URL, once any change that is under way has ended. */
    CompletableFuture<List<StoredObject>> findInMemory(ObjectKey key, CompletableFuture<List<StoredObject>> otherwise) {
        return locked(() -> Objects.requireNonNullElse(index.found(key), otherwise));
    }

    void touch(Entry entry) {
        if (touches.add(entry, settings.clock().millis()) && lock.tryLock()) {
            try {
                touches.drain(this::hit);
            } finally {
                lock.unlock();
            }
        }
    }

    /** Offers an object whose body is in memory, and queues its write. */
    boolean put(Resident resident, Candidate candidate) {
        return locked(
                () -> admit(resident.entry(), resident, writes == null ? weighed(candidate, resident) : candidate));
    }

    /** Offers an object whose file is in place. If it is admitted, its draft's reservation ends. */
    boolean commit(Entry entry, Candidate candidate, long reserved) {
        return locked(() -> {
            draftBytes -= reserved;
            boolean admitted = admit(entry, null, candidate);
            draftBytes += admitted ? 0 : reserved;
            return admitted;
        });
    }

    /** Sets disk space aside for a draft, evicting for it. Fails if drafts alone would pass the budget. */
    boolean reserve(long bytes) {
        return locked(() -> {
            if (closed || bytes > capacity - draftBytes) {
                return false;
            }
            draftBytes += bytes;
            evictWhile(() -> policy.usedBytes() > capacity - draftBytes);
            return true;
        });
    }

    void release(long reserved) {
        runLocked(() -> draftBytes -= reserved);
    }

    void update(Snapshot object, Metadata metadata) {
        Entry entry = object.entry();
        runLocked(() -> {
            if (entry.gone || closed) {
                return;
            }
            int revision = entry.revision;
            Resident before = entry.resident;
            Resident after = new Resident(entry, metadata, before == null ? object.body() : before.snapshot.body());
            boolean wasHeld = before != null && memory.holds(before);
            after.unwritten = writes != null && writes.revise(after, this::written);
            install(after, wasHeld || !after.unwritten || memory.takeArrival(after));
            entry.revision = revision + 1;
        });
    }

    /** Keeps what was read from the disk in memory, unless the object has changed since {@code revision} was read. */
    void cache(Resident resident, int revision) {
        Entry entry = resident.entry();
        runLocked(() -> {
            Resident before = entry.resident;
            if (!entry.gone && entry.revision == revision && (before == null || !before.unwritten)) {
                install(resident, true);
            }
        });
    }

    boolean remove(Entry entry) {
        return locked(() -> discard(entry));
    }

    int remove(ObjectKey key) {
        return locked(() -> {
            List<Entry> variants = index.variants(key);
            variants.forEach(this::discard);
            return variants.size();
        });
    }

    Store.Usage usage(long diskFaults) {
        return locked(() -> new Store.Usage(
                index.size(),
                memory.usedBytes(),
                settings.memoryBytes(),
                writes == null ? 0 : policy.usedBytes() + draftBytes,
                writes == null ? 0 : capacity,
                evictions,
                diskFaults));
    }

    /** Refuses every later offer. */
    void close() {
        runLocked(() -> closed = true);
    }

    private boolean admit(Entry entry, @Nullable Resident resident, Candidate candidate) {
        if (closed) {
            return false;
        }
        // The old version stays in the index until the new one is there, and on disk until the new one is written.
        Entry replaced = index.current(entry);
        if (replaced != null) {
            policy.remove(replaced);
        }
        boolean writable = resident == null || writes == null || writes.hasRoomFor(resident);
        boolean admitted = writable && offer(entry, candidate, replaced == null);
        if (admitted) {
            entry.resident = resident;
            index.add(entry);
            if (resident != null && writes != null) {
                resident.unwritten = true;
                writes.write(resident, this::written);
            }
        }
        if (replaced != null) {
            forget(replaced);
        }
        if (admitted && resident != null) {
            install(resident, writes == null || memory.takeArrival(resident));
        }
        return admitted && !entry.gone;
    }

    private boolean offer(Entry entry, Candidate candidate, boolean isNew) {
        if (candidate.size() > capacity - draftBytes) {
            return false;
        }
        if (isNew) {
            List<Entry> variants = index.variants(entry.key);
            if (variants.size() >= settings.maxVariants()) {
                discard(variants.get(variants.size() - 1));
                evictions++;
            }
            evictWhile(() -> index.size() >= settings.maxObjects());
        }
        // The policy does not know of drafts, so it would take their space to be free.
        evictWhile(() -> draftBytes > 0 && policy.usedBytes() > capacity - draftBytes - candidate.size());
        return policy.offer(entry, candidate, settings.clock().millis(), this::evicted);
    }

    /** Makes a resident its entry's own, within the memory tier if {@code hold}, and evicts to keep the budget. */
    private void install(Resident resident, boolean hold) {
        Entry entry = resident.entry();
        Resident before = entry.resident;
        if (before != null) {
            memory.remove(before);
        }
        entry.resident = resident;
        if (hold) {
            memory.add(resident);
        }
        index.publish(entry.key);
        dropIfLoose(resident);
        if (writes == null) {
            evictWhile(memory::overfull);
        }
        while (memory.overfull()) {
            dropIfLoose(memory.evict());
        }
    }

    private void written(Resident resident, boolean succeeded) {
        runLocked(() -> {
            resident.unwritten = false;
            if (resident.entry().resident != resident) {
                return;
            }
            if (succeeded) {
                dropIfLoose(resident);
            } else {
                install(resident, true);
            }
        });
    }

    /** Lets go of a resident that neither the memory tier nor the write queue needs. */
    private void dropIfLoose(Resident resident) {
        if (resident.unwritten || memory.holds(resident)) {
            return;
        }
        Entry entry = resident.entry();
        if (entry.onDisk) {
            entry.resident = null;
            index.publish(entry.key);
        } else if (discard(entry)) {
            evictions++;
        }
    }

    private void evictWhile(BooleanSupplier tooFull) {
        while (tooFull.getAsBoolean()) {
            Entry victim = policy.evictOne(settings.clock().millis());
            if (victim == null) {
                return;
            }
            evicted(victim);
        }
    }

    private void evicted(Entry victim) {
        // A policy with a history may name the object by an earlier, equal entry.
        forget(requireNonNull(index.current(victim)));
        evictions++;
    }

    private boolean discard(Entry entry) {
        if (entry.gone) {
            return false;
        }
        policy.remove(entry);
        forget(entry);
        return true;
    }

    /** Removes an entry that the policy no longer holds. */
    private void forget(Entry entry) {
        entry.gone = true;
        index.remove(entry);
        Resident resident = entry.resident;
        if (resident != null) {
            memory.remove(resident);
            entry.resident = null;
        }
        index.publish(entry.key);
        if (writes != null) {
            writes.delete(entry);
        }
    }

    private void hit(Entry entry, long nowMillis) {
        policy.hit(entry, nowMillis);
        Resident resident = entry.resident;
        if (resident != null) {
            memory.hit(resident);
        }
    }

    /** Runs with the lock held and the policy told of every earlier hit. */
    private <T> T locked(Supplier<T> action) {
        lock.lock();
        try {
            touches.drain(this::hit);
            return action.get();
        } finally {
            lock.unlock();
        }
    }

    private void runLocked(Runnable action) {
        locked(() -> {
            action.run();
            return true;
        });
    }

    private static Candidate weighed(Candidate candidate, Resident resident) {
        return new Candidate(
                resident.weight,
                candidate.fetchMillis(),
                candidate.expiresAtMillis(),
                candidate.type(),
                candidate.server());
    }
}
