package sdp.server.seal;

import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.jspecify.annotations.Nullable;
import sdp.common.admin.Purge;
import sdp.common.async.Futures;
import sdp.common.base.Lists;
import sdp.common.base.Recent;
import sdp.common.caching.PartialContent;
import sdp.common.caching.StoredResponse;
import sdp.common.caching.Supersession;
import sdp.common.caching.Variants;
import sdp.common.http.Site;
import sdp.common.http.Target;
import sdp.common.journal.Journal;
import sdp.common.transport.out.Reply;
import sdp.common.wire.ObjectKey;
import sdp.common.wire.PieceHashes;
import sdp.common.wire.Pieces;
import sdp.common.wire.SealTerms;
import sdp.common.wire.SealedHead;
import sdp.common.wire.SiteKey;
import sdp.server.purge.PurgeLog;

/** The latest version of each variant of each URL that the shim has read, within budgets of memory and disk. */
public final class Versions {
    static final int MAX_VARIANTS = 16;

    private static final int MAX_SITES = 4096;

    private final InvalidationStamps stamps = new InvalidationStamps();
    private final Recent<Site, Boolean> sites = new Recent<>(MAX_SITES);
    private final KnownUrls known;
    private final SealRecords records;
    private final boolean isGateway;
    private final Bodies bodies;
    private final Signer signer;
    private final PurgeLog log;

    private volatile Consumer<ObjectKey> onInvalidated = key -> {};
    private volatile Supplier<CompletableFuture<Void>> afterPurge = Futures::done;

    /**
     * A gateway trusts the versions of its earlier runs, since it must serve them while its uplink is down. Any other shim
     * has the origin confirm each first, since its rules or its origin may have changed.
     */
    public Versions(long memoryBytes, ShimStore store, Signer signer, PurgeLog log, boolean isGateway) {
        this.log = log;
        this.signer = signer;
        this.isGateway = isGateway;
        bodies = new Bodies(store.bodies(), store.pins(), stamps, signer.mark());
        long earlierRunNanos = isGateway ? System.nanoTime() : stamps.beforeStart();
        records = new SealRecords(store.seals(), bodies, signer, log.end().log(), earlierRunNanos);
        known = new KnownUrls(memoryBytes, records, stamps, this::isDoubted);
    }

    /** See {@link SealRecords#migrate}. Call it before any other. */
    public boolean migrate(Journal journal) {
        return records.migrate(journal);
    }

    /** See {@link SealTerms#origin}. */
    public long originMark() {
        return signer.mark();
    }

    public SiteKey siteKey() {
        return signer.siteKey();
    }

    /** A URL's versions, current or not, newest first. Done at once unless they have to be read from the disk. */
    public CompletableFuture<List<Version>> of(ObjectKey key) {
        return known.find(key);
    }

    /** Whether there is probably a version of a URL. It does not read the disk. */
    public boolean has(ObjectKey key) {
        return known.has(key);
    }

    /** The version that a request selects, if it is in memory. */
    public @Nullable Version inMemory(ObjectKey key, HttpFields request) {
        return select(known.inMemory(key), request);
    }

    /** The one of a URL's versions that a request selects. */
    public static @Nullable Version select(List<Version> all, HttpFields request) {
        Version best = null;
        for (Version version : all) {
            if (version.isSelectedBy(request)
                    && (best == null || Variants.isPreferred(version.response(), best.response()))) {
                best = version;
            }
        }
        return best;
    }

    /** Whether a response can be put in a seal at all. */
    public static boolean fitsSeal(StoredResponse response, long declaredSize) {
        return SealedHead.fits(response) && Pieces.count(declaredSize, Pieces.sizeFor(declaredSize)) < Pieces.MAX_COUNT;
    }

    /** Adds the version that a reply brings. The caller starts reading its body. */
    public Version read(
            Target name,
            HttpFields request,
            StoredResponse response,
            Reply reply,
            long requestedAtNanos,
            Openness openness) {
        long size = reply.headers().getLongField(HttpHeader.CONTENT_LENGTH);
        SealedHead head = headOf(name, request, response, size, Pieces.sizeFor(size));
        return add(
                name,
                request,
                head,
                new OriginBody(name.url(), head, reply, requestedAtNanos, bodies),
                requestedAtNanos,
                openness);
    }

    private static SealedHead headOf(
            Target name, HttpFields request, StoredResponse response, long size, int pieceSize) {
        return new SealedHead(ObjectKey.of(name.url()), response.variantFor(request), response, size, pieceSize);
    }

    /** Adds a version that will be read in ranges. */
    public Version open(
            Target name,
            HttpFields request,
            PartialContent first,
            long preferredPieceSize,
            long requestedAtNanos,
            Openness openness) {
        int pieceSize = Pieces.sizeForRanges(first.size(), preferredPieceSize);
        SealedHead head = headOf(name, request, first.head(), first.size(), pieceSize);
        PieceHashes none = new PieceHashes(pieceSize, first.size());
        OriginBody unread = new OriginBody(none, new StoredRanges(bodies, name.url(), head, none), null, null);
        unread.makeSparse();
        return add(name, request, head, unread, requestedAtNanos, openness);
    }

    public SparseBody piecesOf(Version version) {
        SparseBody parts = version.body().makeSparse();
        // It has grown with each range since it was last asked for.
        known.reweigh(version.head().key());
        return parts;
    }

    /** The same version, but to be signed, if ranges have by now brought the hash of every piece. */
    public Version completed(Version version, Openness openness) {
        SparseBody parts = version.body().isBroken() ? version.body().parts() : null;
        OriginBody whole = parts == null ? null : parts.completed();
        if (whole == null) {
            return version;
        }
        ObjectKey key = version.head().key();
        Version signed = new Version(
                        version.url(),
                        version.head(),
                        whole,
                        version.id(),
                        version.requestedAtNanos(),
                        version.position())
                .sign(signer, openness);
        known.change(
                key,
                all -> all.stream()
                        .map(each -> each.equals(version) ? signed : each)
                        .toList());
        Futures.always(signed.seal(), () -> known.save(key));
        return signed;
    }

    private Version add(
            Target name,
            HttpFields request,
            SealedHead head,
            OriginBody body,
            long requestedAtNanos,
            Openness openness) {
        StoredResponse response = head.response();
        sites.put(name.site(), true);
        String validator = response.headers().get(HttpHeader.ETAG) + " "
                + response.headers().get(HttpHeader.LAST_MODIFIED);
        String identity =
                response.hasValidator() ? validator + " " + head.declaredSize() : Long.toString(requestedAtNanos);
        int id = (int) (ObjectKey.of(identity).high() >>> Integer.SIZE);
        return put(
                new Version(
                                name.url(),
                                head,
                                body,
                                id,
                                requestedAtNanos,
                                log.end().number())
                        .sign(signer, openness),
                request);
    }

    /** Replaces a version's head with one that the origin has just confirmed. */
    public Version renew(
            Version old, HttpFields request, StoredResponse response, long requestedAtNanos, Openness openness) {
        SealedHead head = old.head();
        SealedHead updated = new SealedHead(
                head.key(), response.variantFor(request), response, head.declaredSize(), head.pieceSize());
        old.body().renew(updated);
        return put(
                new Version(
                                old.url(),
                                updated,
                                old.body(),
                                old.id(),
                                requestedAtNanos,
                                log.end().number())
                        .sign(signer, openness),
                request);
    }

    /** Puts a version in place of those that its request selects, unless the origin was asked for one of them later. */
    private Version put(Version version, HttpFields request) {
        ObjectKey key = version.head().key();
        known.change(key, others -> {
            Version rival = select(others, request);
            if (rival != null && rival.wasValidatedAfter(version.requestedAtNanos())) {
                if (rival.id() != version.id()) {
                    // The answers crossed, so either may be the newer.
                    stamps.doubt(key);
                }
                return others;
            }
            List<Version> kept = Lists.filter(
                    others,
                    other -> !other.isSelectedBy(request) && !other.name().equals(version.name()));
            others.stream()
                    .filter(other -> other.id() != version.id() && !kept.contains(other))
                    .forEach(Versions::removeBody);
            return List.copyOf(Lists.first(MAX_VARIANTS, Lists.joined(List.of(version), kept)));
        });
        // A purge may have come since the answer was judged, and have found nothing to forget.
        if (stamps.isWrittenSince(key, version.requestedAtNanos())) {
            removeIf(key, version::equals);
            removeBody(version);
        }
        OriginBody body = version.body();
        Runnable failed = () -> keepIf(version.canJoin() && body.isSparse(), key, body);
        Futures.then(body.done(), sealable -> keepIf(sealable, key, body), error -> failed.run());
        Futures.then(
                version.seal(),
                seal -> {
                    known.save(key);
                    bodies.sealed(version);
                },
                error -> {
                    failed.run();
                    known.reweigh(key);
                });
        return version;
    }

    private static void removeBody(Version version) {
        version.body().remove();
    }

    private void keepIf(boolean usable, ObjectKey key, OriginBody body) {
        if (!usable) {
            removeIf(key, version -> version.body() == body);
        }
    }

    /** Forgets a URL that is known to have changed. If there was a version, proxies are told to drop theirs. */
    public void invalidate(Target name) {
        ObjectKey key = ObjectKey.of(name.url());
        boolean wasKnown = known.has(key);
        forget(name.url());
        if (wasKnown) {
            Futures.always(log.revoke(name.url()), () -> {});
        }
    }

    private void forget(String url) {
        ObjectKey key = ObjectKey.of(url);
        stamps.written(key);
        known.peek(key).forEach(Versions::removeBody);
        bodies.removeRanges(url);
        removeIf(key, version -> true);
        onInvalidated.accept(key);
    }

    /** Has a listener told of each URL that is written to or purged. */
    public void onInvalidated(Consumer<ObjectKey> listener) {
        onInvalidated = listener;
    }

    /** Changes with each write to a URL, and now and then with one to another, so a fetch can tell if it was overtaken. */
    public long writeStamp(ObjectKey key) {
        return stamps.writeStamp(key);
    }

    /** From now on, a URL's versions go to nobody until the origin has confirmed them. Their holders stay listed. */
    public void doubt(ObjectKey key) {
        stamps.doubt(key);
        records.put(key, List.of());
        known.save(key);
    }

    public boolean isDoubted(Version version) {
        return stamps.isDoubtedSince(version.head().key(), version.requestedAtNanos())
                || log.revokesSince(version.head().key(), version.position());
    }

    /** Doubts a URL if an answer that went past the shim's seals differs from the version that its request selects, and tells a listener of that version. */
    public void compare(
            ObjectKey key, HttpFields request, int status, HttpFields headers, Consumer<Version> contradicted) {
        CompletableFuture<List<Version>> held = known.find(key);
        if (held.isDone() && held.join().isEmpty()) {
            return;
        }
        StoredResponse answer = new StoredResponse(status, headers, System.currentTimeMillis());
        Futures.then(
                held,
                all -> {
                    Version version = select(all, request);
                    if (version != null && Supersession.contradicts(answer, version.response())) {
                        doubt(key);
                        contradicted.accept(version);
                    }
                },
                error -> doubt(key));
    }

    private void removeIf(ObjectKey key, Predicate<Version> unwanted) {
        known.change(key, all -> all.stream().filter(unwanted.negate()).toList());
    }

    /** Has each purge end with one more step that makes it outlast a crash. */
    public void afterPurge(Supplier<CompletableFuture<Void>> sync) {
        afterPurge = sync;
    }

    /** Forgets what a purge covers, and tells a listener of each version. Done once a crash would not undo it. */
    public CompletableFuture<Void> purge(Purge purge, Consumer<Version> forgotten) {
        return forget(purge, forgotten.andThen(Versions::removeBody))
                .thenCompose(done ->
                        CompletableFuture.allOf(records.syncRemovals(), bodies.syncRemovals(), afterPurge.get()));
    }

    private CompletableFuture<Void> forget(Purge purge, Consumer<Version> forgotten) {
        Consumer<List<Version>> forget = all -> all.forEach(version -> {
            forget(version.url());
            forgotten.accept(version);
        });
        // Nothing was sealed under a mirror's name, but its paths are this site's.
        boolean named = knows(purge.site());
        if (!named || purge.prefix()) {
            Purge wide = named ? purge : new Purge(null, purge.path(), purge.prefix());
            return stamps.purgeMany(
                    wide::covers,
                    () -> CompletableFuture.allOf(bodies.removeIf(wide::covers), known.purge(wide::covers, forget)));
        }
        String url = purge.site() + purge.path();
        return bodies.purgeRanges(url)
                .thenCompose(removed -> known.find(ObjectKey.of(url)))
                .thenAccept(all -> {
                    forget(url);
                    all.forEach(forgotten);
                });
    }

    /** Whether a site is one that objects are named by. A gateway's have their real URLs. */
    public boolean knows(@Nullable Site site) {
        return site != null && (isGateway || sites.get(site) != null);
    }

    /** One version in memory, without counting as a use of it. */
    public Optional<Version> peek(VariantKey name) {
        return known.peek(name.key()).stream()
                .filter(version -> version.name().equals(name))
                .findFirst();
    }

    /** The keys of all URLs that have versions, some of them twice. Blocks just after a start. */
    public Stream<ObjectKey> keys() {
        return Stream.concat(known.keysInMemory(), records.keys());
    }

    /** A URL's versions if it passes a test, without counting as a use of them. Blocks. */
    public List<Version> peek(ObjectKey key, Predicate<String> url) {
        List<Version> all = known.peek(key);
        return all.isEmpty() ? records.peek(key, url) : url.test(all.get(0).url()) ? all : List.of();
    }

    public long urlsInMemory() {
        return known.countInMemory();
    }
}
