package sdp.server.seal;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.util.BufferUtil;
import org.jspecify.annotations.Nullable;
import sdp.common.async.SingleFlight;
import sdp.common.body.Concatenation;
import sdp.common.caching.StoredResponse;
import sdp.common.object.ArrivingBody;
import sdp.common.object.CachedObject;
import sdp.common.object.Fill;
import sdp.common.object.ObjectCache;
import sdp.common.policy.Candidate;
import sdp.common.store.Metadata;
import sdp.common.store.Store;
import sdp.common.wire.ObjectKey;
import sdp.common.wire.PieceHashes;
import sdp.common.wire.Seal;
import sdp.common.wire.SealedHead;

/**
 * The bodies that the shim has stored, so that it can send one again without asking the origin.
 *
 * <p>A whole body is named by its URL, its digest and its length. So the store can never give another version's bytes,
 * and a seal is enough to find its body after a restart. One with gaps has no digest yet: see {@link StoredRanges}.
 */
final class Bodies {
    /** The seal has the real head. */
    private static final StoredResponse NO_HEAD = new StoredResponse(HttpStatus.OK_200, HttpFields.EMPTY, 0);

    private final ObjectCache cache;
    private final Store store;
    private final Pins pins;
    private final InvalidationStamps stamps;
    private final long originMark;
    private final SingleFlight<StoredRanges, CachedObject> making = new SingleFlight<>();

    Bodies(ObjectCache cache, Pins pins, InvalidationStamps stamps, long originMark) {
        this.stamps = stamps;
        this.cache = cache;
        this.pins = pins;
        this.originMark = originMark;
        store = cache.store();
    }

    /** The name of a body that the store may have. It holds no bytes, so the store's budget covers them all. */
    final class Stored {
        private final String recordUrl;
        private final ObjectKey key;
        private final long length;

        private Stored(String url, ByteBuffer hashes, long length) {
            this.length = length;
            recordUrl = url + " " + HexFormat.of().formatHex(BufferUtil.toArray(Seal.digestOf(hashes))) + " " + length;
            key = ObjectKey.of(recordUrl);
        }

        ObjectKey key() {
            return key;
        }

        boolean isPresent() {
            return store.contains(key);
        }

        /** Offers the store the bytes that have this name. */
        CompletableFuture<Void> commit(ArrivingBody body) {
            return body.commit(new Metadata(recordUrl, "", NO_HEAD, null, false), Candidate.ofSize(length));
        }

        /** A reader, or null if the body is not in the store. The reader fails if the body is evicted before it is opened. */
        Content.@Nullable Source tryRead(long from, long to) {
            long end = Math.min(to, length);
            return isPresent()
                    ? new Concatenation(Math.min(from, end), end, null, position -> open(position, end))
                    : null;
        }

        private CompletableFuture<Content.Source> open(long from, long to) {
            return store.find(key).thenCompose(found -> {
                if (found.isEmpty()) {
                    throw new UncheckedIOException(new IOException("the body has left the store"));
                }
                CachedObject object = cache.objectOf(found.get(0));
                object.touch();
                return object.open(from, to, true).thenApply(Optional::orElseThrow);
            });
        }

        void remove() {
            store.remove(key);
        }
    }

    /** A body for which the store has no room passes through at its readers' pace. */
    ArrivingBody begin(ObjectKey url, Fill fill, PieceHashes hashes) {
        return new ArrivingBody(cache, fill, hashes.size(), hashes, room(url));
    }

    /** The most that the store can take of a URL. */
    long room(ObjectKey url) {
        return Math.max(0, store.maxObjectBytes() - (pins.contains(url) ? 0 : pins.bytes()));
    }

    /** Not the URL itself, whose key a pin names for the seal's sake. */
    static String urlOfRanges(String url) {
        return url + " ranges";
    }

    boolean isWrittenSince(ObjectKey url, long nanos) {
        return stamps.isWrittenSince(url, nanos);
    }

    boolean isBeingPurged(String url) {
        return stamps.isBeingPurged(url);
    }

    /** Two origins may give different bytes the same validator, so each has variants of its own. */
    String variantOf(SealedHead head) {
        return originMark + " " + head.variant();
    }

    SingleFlight<StoredRanges, CachedObject> making() {
        return making;
    }

    ObjectCache cache() {
        return cache;
    }

    /** Has the pins of a URL follow a version that has just been sealed. */
    void sealed(Version version) {
        if (pins.contains(version.head().key()) && version.body().stored() != null) {
            cache.disk().execute(() -> pins.follow(version));
        }
    }

    /** The body that has these hashes, which must be complete. */
    Stored stored(String url, PieceHashes hashes) {
        return new Stored(url, hashes.from(0), hashes.size());
    }

    /** Removes a URL's bodies with gaps at once. Their pieces may be left to eviction. */
    void removeRanges(String url) {
        store.remove(ObjectKey.of(urlOfRanges(url)));
    }

    /** The same with all of their pieces, which may need the disk. */
    CompletableFuture<Integer> purgeRanges(String url) {
        return store.purge(ObjectKey.of(urlOfRanges(url)));
    }

    /** Removes every body and range of the URLs that pass a test. It reads the whole store. */
    CompletableFuture<Integer> removeIf(Predicate<String> url) {
        return store.removeIf(url);
    }

    CompletableFuture<Void> syncRemovals() {
        return store.syncRemovals();
    }
}
