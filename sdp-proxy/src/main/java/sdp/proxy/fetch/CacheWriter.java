package sdp.proxy.fetch;

import static java.util.Objects.requireNonNull;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.jspecify.annotations.Nullable;
import sdp.common.address.Reach;
import sdp.common.async.Futures;
import sdp.common.caching.Directives;
import sdp.common.caching.StoredResponse;
import sdp.common.caching.Supersession;
import sdp.common.caching.Validation;
import sdp.common.object.CachedObject;
import sdp.common.object.Fill;
import sdp.common.object.PlainResponse;
import sdp.common.object.Source;
import sdp.common.object.UpstreamResponse;
import sdp.common.policy.Candidate;
import sdp.common.store.Layout;
import sdp.common.store.Metadata;
import sdp.common.store.StoredObject;
import sdp.common.transport.out.Reply;
import sdp.common.wire.Seal;
import sdp.proxy.mesh.core.Peer;
import sdp.proxy.mesh.http.PeerCopy;
import sdp.proxy.mesh.http.PieceOrder;
import sdp.proxy.origin.FetchRequest;

/**
 * What one fetch does to the cache. The copy that it set out to validate stays until a replacement is whole, but is marked
 * as superseded from the moment that a newer version is seen. One step of the fetch uses it at a time.
 */
final class CacheWriter {
    /** A slow client keeps its body in the heap, and only a spool charges that to the memory budget. */
    private static final int MAX_UNSPOOLED_BYTES = 32 << 10;

    private final Fetcher fetcher;
    private final InFlight cache;
    private final FetchRequest wanted;
    private final PendingFetch fetch;
    private @Nullable CachedObject held;
    private long answeredAt;

    CacheWriter(Fetcher fetcher, FetchRequest wanted, @Nullable CachedObject held) {
        this.fetcher = fetcher;
        this.wanted = wanted;
        this.held = held;
        cache = fetcher.inFlight();
        fetch = cache.begin(wanted);
    }

    /** The copy that is being validated, until it is dropped. */
    @Nullable
    CachedObject held() {
        return held;
    }

    @Nullable
    Seal heldSeal() {
        return held == null ? null : held.seal();
    }

    /** Says at which place in the shim's purge log the answer is vouched for. Later entries overtake it. */
    void vouchedAt(long position) {
        fetch.logPosition = position;
    }

    void asksSite() {
        fetch.awaitsSite = true;
    }

    /** The fetch has its head, or never will. */
    void close() {
        cache.headEnded(fetch);
    }

    /** Whether a peer's copy is no older than what this proxy has seen. */
    boolean admits(PeerCopy found) {
        Seal own = heldSeal();
        long bornAt = found.response().bornAt();
        boolean olderThanOwn = held != null
                && bornAt <= held.metadata().response().bornAt()
                && (own == null || !own.hashes().equals(found.seal().hashes()));
        return !olderThanOwn
                && fetcher.mesh().isUnrevoked(wanted, found)
                && fetcher.invalidations().admits(wanted.target(), found.seal(), found.head(), bornAt);
    }

    /** Starts taking in a whole body from a site. */
    BodyWriter writeBody(PlainResponse response) {
        return writeBody(response, null, isLoopback(response.reply()), fetch.askedAtNanos);
    }

    /** Starts taking in a whole body that a shim vouches for. */
    BodyWriter writeBody(EnvelopeResponse response, Reply reply) {
        return writeBody(response, response.order(), isLoopback(reply), fetch.askedAtNanos);
    }

    /** Takes in a whole body that a peer has offered. The result is as for {@link #whenOpen}. */
    CompletableFuture<Optional<Fetched>> take(PeerCopy found) {
        vouchedAt(found.seal().terms().position());
        ByteBuffer body = found.body();
        // A prefetch took its time before this fetch began.
        long since = body == null ? fetch.askedAtNanos : System.nanoTime() - (long) (found.millis() * 1e6);
        if (body != null && body.remaining() <= MAX_UNSPOOLED_BYTES) {
            return put(found, body, since).thenApply(Optional::of);
        }
        PeerResponse response = new PeerResponse(fetcher.mesh(), wanted, found);
        return whenOpen(writeBody(response, response.order(), found.loopbackOrigin(), since));
    }

    /** A body that is here and checked needs no fill. */
    private CompletableFuture<Fetched> put(PeerCopy found, ByteBuffer body, long sinceNanos) {
        StoredResponse head = found.response();
        Metadata sealed =
                begin(head, found.loopbackOrigin()).validated(head, found.seal().encode());
        cache.dropOlder(fetch, sealed.variant());
        dropHeld();
        identify(found.seal());
        prefetchParts(head, body.slice(), found.holders());
        Candidate candidate = Candidates.of(wanted, head, body.remaining(), sinceNanos);
        return cache.commit(fetch, sealed, () -> {
                    fetcher.store().put(sealed, body.slice(), candidate);
                    return Futures.done();
                })
                .thenApply(stored -> {
                    gained(sealed, found.seal(), false);
                    return copy(cache.objects().unstored(sealed, body), Source.PEER, !fetch.isOvertaken(), () -> {});
                });
    }

    private BodyWriter writeBody(
            UpstreamResponse response, @Nullable PieceOrder order, boolean loopbackOrigin, long sinceNanos) {
        Metadata metadata = begin(response.head(), loopbackOrigin);
        Fill fill = new Fill(response, new RangeRequests(fetcher, wanted, response.head(), 0), false);
        BodyWriter writer =
                new BodyWriter(cache, fetch, metadata, response, fill, () -> fetcher.fetchesParts(wanted), sinceNanos);
        cache.bodyBegan(fetch, writer);
        Futures.then(
                fill.run(writer),
                result -> {
                    if (result == Fill.Result.DONE) {
                        complete(writer, order, fill.seal());
                    } else {
                        writer.cutShort(result);
                    }
                },
                writer::fail);
        return writer;
    }

    /**
     * The body's copy, once its first bytes have a sender. Until then no client has seen it, so after a failure the fetch
     * can try another way.
     */
    CompletableFuture<Optional<Fetched>> whenOpen(BodyWriter writer) {
        // A waiter may have come after the request that overtook this response, and must not get it.
        return writer.body()
                .fill()
                .opened()
                .thenApply(opened ->
                        opened.map(source -> copy(writer.object(), source, writer.isCurrent(), writer::handedOut)));
    }

    private void complete(BodyWriter writer, @Nullable PieceOrder order, @Nullable Seal seal) {
        dropHeld();
        identify(seal);
        StoredResponse head = writer.metadata().response();
        writer.complete(
                seal == null ? null : seal.encode(),
                body -> {
                    if (order != null) {
                        prefetchParts(head, body, order.peers());
                    }
                },
                () -> {
                    if (seal != null && order != null) {
                        gained(
                                writer.metadata().validated(head, seal.encode()),
                                seal,
                                order.number() != PieceOrder.UNNUMBERED);
                    }
                });
    }

    private void prefetchParts(StoredResponse head, ByteBuffer body, List<Peer> holders) {
        if (head.isHtml()) {
            fetcher.mesh().pageArrived(wanted, head.headers(), body, holders);
        }
    }

    private void gained(Metadata copy, Seal seal, boolean shimKnows) {
        if (!shimKnows) {
            fetcher.origin().saved(wanted, seal.size());
        }
        fetcher.mesh().gained(wanted, copy, seal.size(), shimKnows);
    }

    /** Starts an object in pieces with the bytes at its layout's offset. One that is not stored is a mere excerpt. */
    CompletableFuture<CachedObject> writePart(StoredResponse head, Reply reply, Layout layout, ByteBuffer bytes) {
        Metadata metadata = begin(head, isLoopback(reply)).withLayout(layout);
        Candidate candidate = Candidates.of(wanted, head, bytes.remaining(), fetch.askedAtNanos);
        return cache.storing(() -> {
            CompletableFuture<Optional<StoredObject>> stored = fetch.isOvertaken()
                    ? CompletableFuture.completedFuture(Optional.empty())
                    : fetcher.store().partial().put(metadata, bytes, candidate);
            return stored.thenApply(record -> {
                CachedObject object = record.map(cache.objects()::objectOf)
                        .orElseGet(() -> cache.objects().unstored(metadata.withLayout(layout.asExcerpt()), bytes));
                if (fetch.isOvertaken()) {
                    object.drop();
                }
                return object;
            });
        });
    }

    /** The copy that {@link #writePart} gave. */
    Fetched copy(CachedObject object, Source source) {
        return copy(object, source, object.isStored() && !fetch.isOvertaken(), () -> {});
    }

    /** Takes in the head of a new body, and makes way for it. One that may not be stored is treated as overtaken. */
    private Metadata begin(StoredResponse head, boolean loopbackOrigin) {
        note(head);
        boolean storable = wanted.rules().mayStore(wanted.request(), head);
        if (!storable) {
            fetch.overtake();
        }
        if (held == null
                || !storable
                || head.status() != HttpStatus.OK_200
                || held.state() != CachedObject.State.WHOLE) {
            dropHeld();
        } else if (!(head.hasValidator()
                && Validation.isSameVersion(head, held.metadata().response()))) {
            held.update(held.metadata().asSuperseded());
        }
        return new Metadata(wanted.target().url(), head.variantFor(wanted.request()), head, null, loopbackOrigin);
    }

    /** The held copy with a head that the origin has just confirmed. */
    Fetched validated(StoredResponse response, @Nullable Seal seal) {
        CachedObject copy = requireNonNull(held);
        note(response);
        identify(seal);
        Metadata metadata = copy.metadata().validated(response, seal == null ? null : seal.encode());
        boolean keep = fitsStore(response, metadata) && !fetch.isOvertaken();
        // What concerns this client alone leaves the copy as it was, for the next client to validate.
        boolean drop = !keep && !isPersonal() && !fitsStore(response.withoutCookies(), metadata);
        if (keep) {
            copy.update(metadata);
            copy.touch();
            if (seal != null) {
                gained(metadata, seal, true);
            }
        }
        return copy(copy.with(metadata), Source.VALIDATED, keep, drop ? this::dropHeld : () -> {});
    }

    /** A 304 has named another version than the held one. */
    void contradicted(StoredResponse answer) {
        note(answer);
        dropHeld();
    }

    /** The answer goes to the client without being stored. */
    void passed(StoredResponse answer) {
        if (Supersession.speaksOfObject(answer.status()) && !isPersonal()) {
            dropHeld();
            fetcher.observe(wanted, fetch.askedAtNanos, answer);
        } else if (held == null
                ? answer.headers().contains(Supersession.CURRENT_TAG_FIELD)
                : Supersession.outdates(answer.headers(), held.metadata().response())) {
            // Neither this proxy's copy nor a peer's may be served in place of the error.
            dropHeld();
            fetcher.invalidate(wanted.target());
        }
    }

    private void note(StoredResponse answer) {
        if (!cache.answered(fetch, answer)) {
            fetcher.invalidate(wanted.target());
        } else if (!fetch.isOvertaken() && !Supersession.isError(answer.status())) {
            answeredAt = fetcher.invalidations().answered(wanted.target().site(), wanted.key(), answer);
        }
    }

    private void identify(@Nullable Seal seal) {
        if (seal != null) {
            fetcher.invalidations().identify(wanted.key(), answeredAt, seal);
        }
    }

    private Fetched copy(CachedObject object, Source source, boolean shareable, Runnable handedOut) {
        return new Fetched.Copy(
                object, source, shareable, fetch.askedAtNanos, Directives.ofRequest(wanted.request()), handedOut);
    }

    private static boolean isLoopback(Reply reply) {
        return !Reach.NOT_LOOPBACK.allows(reply.remote());
    }

    private boolean isPersonal() {
        return wanted.request().contains(HttpHeader.AUTHORIZATION);
    }

    private boolean fitsStore(StoredResponse response, Metadata copy) {
        return wanted.rules().mayStore(wanted.request(), response)
                && response.variantFor(wanted.request()).equals(copy.variant());
    }

    private void dropHeld() {
        if (held != null) {
            held.drop();
            held = null;
        }
    }
}
