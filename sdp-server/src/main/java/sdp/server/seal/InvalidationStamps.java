package sdp.server.seal;

import java.util.Collection;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.Predicate;
import java.util.function.Supplier;
import sdp.common.async.Futures;
import sdp.common.base.Lists;
import sdp.common.wire.ObjectKey;

/**
 * When each URL was last written to, purged or put in doubt. URLs share slots, so that memory is bounded and nothing is
 * ever forgotten; a collision only costs a question to the origin.
 */
final class InvalidationStamps {
    private static final int SLOTS = 1 << 16;

    private final AtomicIntegerArray writes = new AtomicIntegerArray(SLOTS);
    private final AtomicInteger widePurges = new AtomicInteger();
    private final Collection<Predicate<String>> purging = new CopyOnWriteArrayList<>();
    private final long startedAtNanos = System.nanoTime();

    /** In nanoseconds since the start. */
    private final AtomicLongArray doubtedAt = new AtomicLongArray(SLOTS);

    private final AtomicLongArray writtenAt = new AtomicLongArray(SLOTS);
    private final AtomicLong allWrittenAt = new AtomicLong();

    void written(ObjectKey key) {
        writtenAt.accumulateAndGet(slot(key), System.nanoTime() - startedAtNanos, Math::max);
        writes.incrementAndGet(slot(key));
    }

    /** Runs a purge that names no single URL, and so may cover one that is being fetched. */
    CompletableFuture<Void> purgeMany(Predicate<String> covers, Supplier<CompletableFuture<Void>> removal) {
        purging.add(covers);
        allWrittenAt.accumulateAndGet(System.nanoTime() - startedAtNanos, Math::max);
        widePurges.incrementAndGet();
        return Futures.attempt(removal).whenComplete((done, failure) -> purging.remove(covers));
    }

    /** Whether a purge that is still reading the store covers a URL. */
    boolean isBeingPurged(String url) {
        return Lists.any(purging, covers -> covers.test(url));
    }

    long writeStamp(ObjectKey key) {
        return (long) widePurges.get() << Integer.SIZE | Integer.toUnsignedLong(writes.get(slot(key)));
    }

    boolean isWrittenSince(ObjectKey key, long nanos) {
        return Math.max(allWrittenAt.get(), writtenAt.get(slot(key))) > nanos - startedAtNanos;
    }

    void doubt(ObjectKey key) {
        doubtedAt.accumulateAndGet(slot(key), System.nanoTime() - startedAtNanos, Math::max);
    }

    boolean isDoubtedSince(ObjectKey key, long nanos) {
        return doubtedAt.get(slot(key)) > nanos - startedAtNanos;
    }

    private static int slot(ObjectKey key) {
        return Math.floorMod(key.low(), SLOTS);
    }

    /** A moment since which every URL counts as doubted. */
    long beforeStart() {
        return startedAtNanos - 1;
    }
}
