package sdp.server.seal;

import java.security.KeyPair;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.jspecify.annotations.Nullable;
import sdp.common.admin.Purge;
import sdp.common.async.Futures;
import sdp.common.caching.StoredResponse;
import sdp.common.net.Reply;
import sdp.common.wire.ObjectKey;
import sdp.common.wire.Pieces;
import sdp.common.wire.SealedHead;
import sdp.common.wire.SiteKey;

/** The latest version of each variant of each URL that the shim has read, within budgets of memory and disk. */
public final class Versions {
    private static final int MAX_VARIANTS = 16;

    private final AtomicIntegerArray writes = new AtomicIntegerArray(1 << 16);
    private final KnownUrls known;
    private final Bodies bodies;
    private final KeyPair keys;
    private final SiteKey siteKey;
    private final Executor signer;

    public Versions(long memoryBytes, Archive archive, Bodies bodies, KeyPair keys, Executor signer) {
        this.bodies = bodies;
        this.keys = keys;
        this.signer = signer;
        siteKey = SiteKey.of(keys.getPublic());
        known = new KnownUrls(memoryBytes, archive);
    }

    public SiteKey siteKey() {
        return siteKey;
    }

    /** A URL's versions, current or not, newest first. Done at once unless they have to be read from the disk. */
    public CompletableFuture<List<Version>> of(ObjectKey key) {
        return known.find(key);
    }

    /** The version that a request selects, if it is in memory. One from the disk would have no body. */
    public @Nullable Version inMemory(ObjectKey key, HttpFields request) {
        return select(known.inMemory(key), request);
    }

    /** The one of a URL's versions that a request selects. */
    public static @Nullable Version select(List<Version> all, HttpFields request) {
        for (Version version : all) {
            if (version.isSelectedBy(request)) {
                return version;
            }
        }
        return null;
    }

    /** Whether a response can be put in a seal at all. */
    public static boolean fitsSeal(StoredResponse response, long declaredSize) {
        return SealedHead.fits(response) && Pieces.count(declaredSize, Pieces.sizeFor(declaredSize)) < Pieces.MAX_COUNT;
    }

    /** Adds the version that a reply brings. The caller starts its intake. */
    public Version read(String url, VariantKey name, StoredResponse response, Reply reply, long requestedAtNanos) {
        long size = reply.headers().getLongField(HttpHeader.CONTENT_LENGTH);
        SealedHead head = new SealedHead(name.key(), name.variant(), response, size, Pieces.sizeFor(size));
        String validator = response.headers().get(HttpHeader.ETAG) + " "
                + response.headers().get(HttpHeader.LAST_MODIFIED);
        String identity = response.hasValidator() ? validator + " " + size : Long.toString(requestedAtNanos);
        int id = (int) (ObjectKey.of(identity).high() >>> Integer.SIZE);
        return put(new Version(url, head, new Intake(reply, head, bodies), id, requestedAtNanos));
    }

    /** Replaces a version's head with one that the origin has just confirmed. */
    public Version revalidated(Version old, StoredResponse response, String variant, long requestedAtNanos) {
        SealedHead head = old.head();
        SealedHead updated = new SealedHead(head.key(), variant, response, head.declaredSize(), head.pieceSize());
        return put(new Version(old.url(), updated, old.intake(), old.id(), requestedAtNanos));
    }

    private Version put(Version version) {
        ObjectKey key = version.head().key();
        known.change(
                key,
                others -> Stream.concat(
                                Stream.of(version),
                                others.stream().filter(other -> !other.name().equals(version.name())))
                        .limit(MAX_VARIANTS)
                        .toList());
        Intake intake = version.intake();
        Futures.then(intake.done(), sealable -> keepIf(sealable, key, intake), error -> keepIf(false, key, intake));
        Futures.then(version.seal(), seal -> known.reweigh(key), error -> keepIf(false, key, intake));
        version.signWhenRead(keys, signer);
        return version;
    }

    private void keepIf(boolean usable, ObjectKey key, Intake intake) {
        if (!usable) {
            removeIf(key, version -> version.intake() == intake);
        }
    }

    /** Forgets a URL that a write has changed. */
    public void invalidate(ObjectKey key) {
        writes.incrementAndGet(stripe(key));
        removeIf(key, version -> true);
    }

    /** Changes with each write to a URL, and now and then with one to another, so a fetch can tell if it was overtaken. */
    public int writeStamp(ObjectKey key) {
        return writes.get(stripe(key));
    }

    private int stripe(ObjectKey key) {
        return Math.floorMod(key.low(), writes.length());
    }

    public void removeIf(ObjectKey key, Predicate<Version> unwanted) {
        known.change(key, all -> all.stream().filter(unwanted.negate()).toList());
    }

    /** Forgets what a purge covers, and tells a listener of each version. */
    public CompletableFuture<Void> purge(Purge purge, Consumer<Version> forgotten) {
        Consumer<List<Version>> forget = all -> all.forEach(version -> {
            invalidate(version.head().key());
            forgotten.accept(version);
        });
        if (purge.site() == null || purge.prefix()) {
            return known.purge(purge::covers, forget);
        }
        ObjectKey key = ObjectKey.of(purge.site() + purge.path());
        return known.find(key).thenAccept(all -> {
            invalidate(key);
            all.forEach(forgotten);
        });
    }

    /** One version in memory, without counting as a use of it. */
    public Optional<Version> peek(VariantKey name) {
        return known.peek(name.key()).stream()
                .filter(version -> version.name().equals(name))
                .findFirst();
    }

    public long urlsInMemory() {
        return known.countInMemory();
    }
}
