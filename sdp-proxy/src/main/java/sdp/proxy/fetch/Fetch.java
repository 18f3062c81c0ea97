package sdp.proxy.fetch;

import static java.util.Objects.requireNonNull;

import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.util.BufferUtil;
import org.jspecify.annotations.Nullable;
import sdp.common.async.Futures;
import sdp.common.body.Streams;
import sdp.common.caching.Directives;
import sdp.common.caching.StoredResponse;
import sdp.common.caching.Validation;
import sdp.common.net.Reach;
import sdp.common.net.Refusals;
import sdp.common.net.Reply;
import sdp.common.wire.PieceHashes;
import sdp.common.wire.Seal;
import sdp.common.wire.ShimRequest;
import sdp.proxy.mesh.Found;
import sdp.proxy.mesh.PieceOrder;
import sdp.proxy.mesh.PieceTransfer;
import sdp.proxy.mesh.Ticks;
import sdp.proxy.origin.Wanted;
import sdp.proxy.store.Metadata;
import sdp.proxy.store.StoredObject;

/** One fetch: from peers that are known to hold the object, else through the site, whose shim may name others. */
final class Fetch {
    private final Fetcher fetcher;
    private final Wanted wanted;
    private final Flights.Question question;
    private final long requestedAtNanos = System.nanoTime();
    private final double startedAt = Ticks.now();
    private @Nullable StoredObject stale;

    Fetch(Fetcher fetcher, Wanted wanted, @Nullable StoredObject stale) {
        this.fetcher = fetcher;
        this.wanted = wanted;
        this.stale = stale;
        question = fetcher.flights().begin(wanted.key(), wanted.target().url());
    }

    CompletableFuture<Fetched> run() {
        CompletableFuture<Fetched> fetched = Futures.attempt(() -> stale == null && wanted.usesMesh()
                ? fetcher.mesh().find(wanted).thenCompose(found -> fromPeersOr(found, this::fromSiteOrAnyPeer))
                : fromSiteOrAnyPeer());
        return fetched.whenComplete((result, error) -> fetcher.flights().end(wanted.key(), question));
    }

    private CompletableFuture<Fetched> fromPeersOr(
            Optional<Found> found, Supplier<CompletableFuture<Fetched>> otherwise) {
        return found.isEmpty()
                        || fetcher.flights()
                                .wasPurged(wanted.target().url(), found.get().response())
                ? otherwise.get()
                : fromPeers(found.get()).exceptionallyCompose(error -> otherwise.get());
    }

    private CompletableFuture<Fetched> fromSiteOrAnyPeer() {
        CompletableFuture<Fetched> asked = fromSite(ShimRequest.Want.ANY);
        if (!wanted.usesMesh()) {
            return asked;
        }
        return asked.exceptionallyCompose(error -> Futures.cause(error) instanceof Overtaken overtaken
                        ? fromPeersOr(Optional.of(overtaken.found), () -> fromSite(ShimRequest.Want.OBJECT))
                        : Refusals.isOverload(error) ? asked : fromAnyPeerOr(asked))
                .thenCompose(this::unlessOutage);
    }

    private CompletableFuture<Fetched> unlessOutage(Fetched fetched) {
        CompletableFuture<Fetched> asItIs = CompletableFuture.completedFuture(fetched);
        if (!(fetched instanceof Fetched.Passed passed && passed.isOutage())) {
            return asItIs;
        }
        return fromAnyPeerOr(asItIs).whenComplete((chosen, error) -> {
            if (!passed.equals(chosen)) {
                passed.reply().discard();
            }
        });
    }

    private CompletableFuture<Fetched> fromAnyPeerOr(CompletableFuture<Fetched> otherwise) {
        return fetcher.mesh().findWithoutShim(wanted).thenCompose(found -> fromPeersOr(found, () -> otherwise));
    }

    private CompletableFuture<Fetched> fromPeers(Found found) {
        Seal seal = found.seal();
        PieceHashes hashes = new PieceHashes(found.head().pieceSize(), seal.size());
        hashes.finish(seal.hashes(), seal.size());
        PieceOrder order = new PieceOrder(wanted, hashes, PieceOrder.UNNUMBERED, found.holders());
        ByteBuffer body = found.body();
        Flight flight = launch(
                found.response(),
                found.loopbackOrigin(),
                seal.size(),
                order,
                body == null ? startedAt : Ticks.now() - found.millis());
        CompletableFuture<Fetched> result = new CompletableFuture<>();
        if (body == null) {
            Futures.then(
                    transfer(flight, order, result),
                    all -> complete(flight, seal),
                    error -> fail(flight, result, error));
        } else {
            Futures.then(flight.body().append(body), room -> complete(flight, seal), flight::fail);
            result.complete(copy(flight, Source.PEER));
        }
        return result;
    }

    /** Starts fetching pieces. Clients get the head only with the first piece, so until then a failure is unseen. */
    CompletableFuture<Void> transfer(Flight flight, PieceOrder order, CompletableFuture<Fetched> result) {
        PieceTransfer transfer = fetcher.mesh().transfer(order, (piece, fromPeer) -> {
            CompletableFuture<Void> room = flight.body().append(piece);
            if (!result.isDone()) {
                result.complete(copy(flight, fromPeer ? Source.PEER : Source.ORIGIN));
            }
            return room;
        });
        flight.fedBy(transfer);
        CompletableFuture<Void> all = transfer.start();
        flight.whenAbandoned(() -> all.cancel(false));
        return all;
    }

    private CompletableFuture<Fetched> fromSite(ShimRequest.Want want) {
        StoredObject held = stale;
        boolean validating = held != null && held.metadata().response().hasValidator();
        HttpFields.Mutable headers = held != null && validating
                ? Validation.conditional(wanted.forwarded(), held.metadata().response())
                : Validation.unconditional(wanted.forwarded());
        if (held == null && want == ShimRequest.Want.ANY) {
            // With no copy to check them against, the client's own conditions save the origin a body.
            wanted.request().getFields(HttpHeader.IF_NONE_MATCH).forEach(headers::add);
            wanted.request().getFields(HttpHeader.IF_MODIFIED_SINCE).forEach(headers::add);
        }
        Seal seal = heldSeal();
        long sentAt = fetcher.clock().millis();
        fetcher.flights().goToSite(question);
        CompletableFuture<Reply> sent = fetcher.origin()
                .get(wanted, headers, want, seal == null ? BufferUtil.EMPTY_BUFFER : Seal.digestOf(seal.hashes()));
        if (want == ShimRequest.Want.ANY && wanted.usesMesh()) {
            fetcher.mesh().findWhileSilent(wanted, sent, found -> sent.completeExceptionally(new Overtaken(found)));
        }
        return sent.thenCompose(reply -> {
            if (!EnvelopeReader.isEnvelope(wanted, reply)) {
                return fromPlainReply(reply, sentAt, validating);
            }
            CompletableFuture<Fetched> opened = new EnvelopeReader(this, fetcher, wanted, reply, sentAt).read();
            return want == ShimRequest.Want.OBJECT
                    ? opened
                    : opened.exceptionallyCompose(error -> fromSite(ShimRequest.Want.OBJECT));
        });
    }

    private CompletableFuture<Fetched> fromPlainReply(Reply reply, long sentAt, boolean validating) {
        StoredResponse head = StoredResponse.received(
                reply.status(), reply.headers(), sentAt, fetcher.clock().millis());
        StoredObject held = stale;
        if (held != null && validating && reply.status() == HttpStatus.NOT_MODIFIED_304) {
            reply.discard();
            if (Validation.confirms(head, held.metadata().response())) {
                return CompletableFuture.completedFuture(validated(
                        Validation.updated(held.metadata().response(), head),
                        held.metadata().seal()));
            }
            dropStale();
            return fromSite(ShimRequest.Want.OBJECT);
        }
        // A server error does not replace a copy that may still stand in for it (RFC 9111, section 4.3.3).
        boolean keepsStale = held != null
                && (HttpStatus.isServerError(reply.status()) || reply.status() == HttpStatus.TOO_MANY_REQUESTS_429);
        if (keepsStale || !wanted.rules().mayStore(wanted.request(), head)) {
            if (!keepsStale && !wanted.request().contains(HttpHeader.AUTHORIZATION)) {
                dropStale();
            }
            return CompletableFuture.completedFuture(new Fetched.Passed(reply));
        }
        return CompletableFuture.completedFuture(copy(receive(head, reply), Source.ORIGIN));
    }

    Content.Source keep(StoredResponse head, Reply reply) {
        Flight flight = receive(head, reply);
        fetcher.flights().end(wanted.key(), question);
        Content.Source body = flight.body().read(0, Long.MAX_VALUE);
        flight.handedOut();
        return body;
    }

    private Flight receive(StoredResponse head, Reply reply) {
        Flight flight = launch(head, reply, reply.body().getLength(), null);
        flight.whenAbandoned(reply::abort);
        Futures.then(Streams.forEach(reply.body(), flight.body()::append), all -> complete(flight, null), flight::fail);
        return flight;
    }

    /** The held copy with a head that the origin has just confirmed. */
    Fetched validated(StoredResponse response, @Nullable ByteBuffer seal) {
        StoredObject held = requireNonNull(stale);
        Metadata metadata = held.metadata().validated(response, seal);
        boolean keep = fitsStore(response, metadata) && !question.isOutdated();
        // What concerns this client alone leaves the copy as it was, for the next client to validate.
        boolean drop = !keep
                && !wanted.request().contains(HttpHeader.AUTHORIZATION)
                && !fitsStore(response.withoutCookies(), metadata);
        StoredObject confirmed = new Revalidated(metadata, held.body(), held.fromDisk());
        if (keep) {
            fetcher.update(held, metadata);
            if (!(held instanceof Flight)) {
                fetcher.store().touch(held);
            }
        }
        return new Fetched.Copy(
                confirmed,
                Source.VALIDATED,
                keep,
                requestedAtNanos,
                Directives.ofRequest(wanted.request()),
                drop ? this::dropStale : () -> {});
    }

    private boolean fitsStore(StoredResponse response, Metadata held) {
        return wanted.rules().mayStore(wanted.request(), response)
                && response.variantFor(wanted.request()).equals(held.variant());
    }

    @Nullable
    Seal heldSeal() {
        ByteBuffer seal = stale == null ? null : stale.metadata().seal();
        return seal == null ? null : Seal.decode(seal.slice());
    }

    private void dropStale() {
        if (stale != null) {
            fetcher.drop(stale);
            stale = null;
        }
    }

    Flight launch(StoredResponse head, Reply reply, long size, @Nullable PieceOrder pieces) {
        return launch(head, !Reach.NOT_LOOPBACK.allows(reply.remote()), size, pieces, startedAt);
    }

    private Flight launch(
            StoredResponse head, boolean loopbackOrigin, long size, @Nullable PieceOrder pieces, double since) {
        dropStale();
        Metadata metadata =
                new Metadata(wanted.target().url(), head.variantFor(wanted.request()), head, null, loopbackOrigin);
        Flight flight = new Flight(fetcher.flights(), wanted, metadata, size, pieces, since);
        if (wanted.rules().mayStore(wanted.request(), head)) {
            fetcher.flights().add(flight, question);
        } else {
            flight.outdate();
        }
        return flight;
    }

    Fetched copy(Flight flight, Source source) {
        // A waiter may have come after the request that invalidated this response, and must not get it.
        boolean shareable = !question.isOutdated()
                && wanted.rules().mayStore(wanted.request(), flight.metadata().response());
        flight.comesFrom(source);
        return new Fetched.Copy(
                flight, source, shareable, requestedAtNanos, Directives.ofRequest(wanted.request()), flight::handedOut);
    }

    void complete(Flight flight, @Nullable Seal seal) {
        StoredResponse head = flight.metadata().response();
        PieceOrder pieces = flight.pieces();
        flight.complete(seal == null ? null : seal.encode(), body -> {
            if (pieces != null && head.isHtml()) {
                fetcher.mesh().pageArrived(wanted, head.headers(), body, pieces.peers());
            }
        });
    }

    static void fail(Flight flight, CompletableFuture<Fetched> result, Throwable error) {
        flight.fail(error);
        result.completeExceptionally(error);
    }
}
