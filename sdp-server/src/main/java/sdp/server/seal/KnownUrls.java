package sdp.server.seal;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.eclipse.jetty.http.HttpField;
import sdp.common.base.Sha256;
import sdp.common.wire.ObjectKey;

/**
 * The versions of each URL, newest first: those in demand in memory, and all that are sealed in the {@link SealRecords}.
 * A URL's record is never older than its last change, because both are altered under the URL's lock in the cache.
 */
final class KnownUrls {
    private static final int BYTES_PER_VERSION = 1850;
    private static final int BYTES_PER_HEADER = 130;
    private static final long DISK_TIMEOUT_MILLIS = 2000;
    private static final int CHANGE_COUNTERS = 4096;

    private final Cache<ObjectKey, List<Version>> memory;
    private final SealRecords records;
    private final InvalidationStamps stamps;
    private final Predicate<Version> isDoubted;

    /** Counts changes, so that a record that was being read meanwhile is not believed. URLs share the counters. */
    private final AtomicIntegerArray changes = new AtomicIntegerArray(CHANGE_COUNTERS);

    KnownUrls(long memoryBytes, SealRecords records, InvalidationStamps stamps, Predicate<Version> isDoubted) {
        this.stamps = stamps;
        this.records = records;
        this.isDoubted = isDoubted;
        memory = Caffeine.newBuilder()
                .maximumWeight(memoryBytes)
                .<ObjectKey, List<Version>>weigher((key, all) -> weight(all))
                .executor(Runnable::run)
                .build();
    }

    /** What weighs nothing is never evicted, so a version stays while a crowd may still be joining its reading. */
    private static int weight(List<Version> all) {
        int weight = 0;
        for (Version version : all) {
            if (!version.seal().isDone()) {
                return 0;
            }
            SparseBody parts = version.body().parts();
            weight += parts == null ? 0 : parts.weight();
            weight += BYTES_PER_VERSION + version.url().length();
            weight += version.body().hashes().count() * 2 * Sha256.BYTES;
            for (HttpField field : version.response().headers()) {
                weight += BYTES_PER_HEADER + 2 * field.getValue().length();
            }
        }
        return weight;
    }

    /** A version in doubt is not stored, since a later run would not know of the doubt. */
    private List<Version> stored(ObjectKey key, List<Version> all) {
        records.put(
                key,
                all.stream()
                        .filter(Version::isSealed)
                        .filter(isDoubted.negate())
                        .toList());
        changes.incrementAndGet(counterOf(key));
        return all;
    }

    private static int counterOf(ObjectKey key) {
        return Math.floorMod(key.low(), CHANGE_COUNTERS);
    }

    List<Version> inMemory(ObjectKey key) {
        return Objects.requireNonNullElse(memory.getIfPresent(key), List.of());
    }

    /** Whether there is probably a version of a URL. It does not read the disk. */
    boolean has(ObjectKey key) {
        return !peek(key).isEmpty() || records.has(key);
    }

    /** As {@link #inMemory}, without counting as a use. */
    List<Version> peek(ObjectKey key) {
        return Objects.requireNonNullElse(memory.policy().getIfPresentQuietly(key), List.of());
    }

    /** Done at once unless the disk has to be read. If that takes too long, the URL counts as unknown. */
    CompletableFuture<List<Version>> find(ObjectKey key) {
        List<Version> all = inMemory(key);
        if (!all.isEmpty() || !records.has(key)) {
            return CompletableFuture.completedFuture(all);
        }
        return recall(key).completeOnTimeout(List.of(), DISK_TIMEOUT_MILLIS, TimeUnit.MILLISECONDS);
    }

    private CompletableFuture<List<Version>> recall(ObjectKey key) {
        int before = changes.get(counterOf(key));
        return records.read(key).thenCompose(read -> {
            // What a purge under way covers stays in the store, where the purge will find it.
            if (read.isEmpty() || stamps.isBeingPurged(read.get(0).url())) {
                return CompletableFuture.completedFuture(inMemory(key));
            }
            List<Version> all =
                    memory.asMap().computeIfAbsent(key, same -> changes.get(counterOf(key)) == before ? read : null);
            return all == null ? recall(key) : CompletableFuture.completedFuture(all);
        });
    }

    /** Replaces a URL's versions in memory, and forgets any that are only in the store. */
    void change(ObjectKey key, UnaryOperator<List<Version>> change) {
        memory.asMap().compute(key, (same, all) -> {
            List<Version> after = stored(key, change.apply(Objects.requireNonNullElse(all, List.of())));
            return after.isEmpty() ? null : after;
        });
    }

    /** Stores a URL's versions again, after one has been sealed or put in doubt. */
    void save(ObjectKey key) {
        memory.asMap().computeIfPresent(key, this::stored);
    }

    void reweigh(ObjectKey key) {
        memory.asMap().computeIfPresent(key, (same, all) -> all);
    }

    /** Has {@code forget} remove every URL that passes a test, given its versions. */
    CompletableFuture<Integer> purge(Predicate<String> covers, Consumer<List<Version>> forget) {
        memory.asMap().values().stream()
                .filter(all -> covers.test(all.get(0).url()))
                .forEach(forget);
        return records.removeIf(covers, forget);
    }

    long countInMemory() {
        return memory.estimatedSize();
    }

    Stream<ObjectKey> keysInMemory() {
        return memory.asMap().keySet().stream();
    }
}
