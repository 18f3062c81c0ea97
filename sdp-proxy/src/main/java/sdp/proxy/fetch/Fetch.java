package sdp.proxy.fetch;

import java.io.EOFException;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.util.BufferUtil;
import org.jspecify.annotations.Nullable;
import sdp.common.async.Futures;
import sdp.common.caching.PartialContent;
import sdp.common.caching.StoredResponse;
import sdp.common.caching.Supersession;
import sdp.common.caching.Validation;
import sdp.common.http.Refusals;
import sdp.common.object.CachedObject;
import sdp.common.object.Fill;
import sdp.common.object.PlainResponse;
import sdp.common.object.Source;
import sdp.common.transport.out.Reply;
import sdp.common.wire.LogPosition;
import sdp.common.wire.Notice;
import sdp.common.wire.PieceHashes;
import sdp.common.wire.PieceRun;
import sdp.common.wire.Pieces;
import sdp.common.wire.Seal;
import sdp.common.wire.ShimRequest;
import sdp.common.wire.WireException;
import sdp.proxy.mesh.http.PeerCopy;
import sdp.proxy.origin.FetchRequest;
import sdp.proxy.origin.UpstreamHealth;

/**
 * One fetch, as it moves from state to state until it has a response or has failed.
 *
 * <pre>
 * Searching    peers that are thought to hold it   to FromPeers, or FailingOver
 * FailingOver  holders of another gateway's copy   to FromPeers, or Asking
 * Asking       the site, whose shim may name peers to Ended; Asking again for the whole object; FromPeers, if the site
 *                                                  is silent and a peer offers it; or FallingBack
 * FallingBack  any peer, since the site has failed to FromPeers, or that failure; or Asking, if only the gateway is down
 * FromPeers    a copy that a peer has offered      to Ended, or what would have come next without it
 * </pre>
 *
 * It ends when the head and the first bytes are in hand. A {@link Fill} brings the rest of the body, and {@link
 * CacheWriter} makes the changes to the cache.
 */
final class Fetch {
    private final Fetcher fetcher;
    private final FetchRequest wanted;
    private final @Nullable String range;
    private final CacheWriter cache;

    private sealed interface State {}

    private record Searching() implements State {}

    private record FailingOver() implements State {}

    private record Asking(ShimRequest.Want want) implements State {}

    private record FallingBack(State otherwise) implements State {}

    private record FromPeers(PeerCopy found, State otherwise) implements State {}

    private record Ended(Fetched result) implements State {}

    private record Failed(Throwable cause) implements State {}

    Fetch(Fetcher fetcher, FetchRequest wanted, @Nullable CachedObject held, @Nullable String range) {
        this.fetcher = fetcher;
        this.range = range;
        this.wanted = wanted;
        cache = new CacheWriter(fetcher, wanted, held);
    }

    CompletableFuture<Fetched> run() {
        State first = cache.held() != null
                ? new Asking(ShimRequest.Want.ANY)
                : range == null && wanted.usesMesh() ? new Searching() : new FailingOver();
        return Futures.attempt(() -> enter(first)).whenComplete((result, error) -> {
            cache.close();
            if (range != null && result instanceof Fetched.Copy copy && copy.source() != Source.VALIDATED) {
                // If the origin ignored the range, asking for another would only bring the whole body again.
                copy.object().readToEnd();
            }
        });
    }

    private CompletableFuture<Fetched> enter(State state) {
        CompletableFuture<State> next;
        if (state instanceof Searching) {
            next = offered(fetcher.mesh().find(wanted), new FailingOver());
        } else if (state instanceof FailingOver) {
            next = offered(fetcher.mesh().failover().find(wanted), new Asking(ShimRequest.Want.ANY));
        } else if (state instanceof Asking asking) {
            next = ask(asking.want());
        } else if (state instanceof FallingBack fallingBack) {
            next = offered(fetcher.mesh().findWithoutShim(wanted), fallingBack.otherwise());
        } else if (state instanceof FromPeers fromPeers) {
            next = take(fromPeers.found(), fromPeers.otherwise());
        } else {
            return state instanceof Ended ended
                    ? CompletableFuture.completedFuture(ended.result())
                    : CompletableFuture.failedFuture(((Failed) state).cause());
        }
        return next.thenCompose(this::enter);
    }

    private CompletableFuture<State> offered(CompletableFuture<Optional<PeerCopy>> search, State otherwise) {
        return search.thenApply(found -> found.filter(cache::admits)
                .<State>map(copy -> new FromPeers(copy, otherwise))
                .orElse(otherwise));
    }

    private CompletableFuture<State> take(PeerCopy found, State otherwise) {
        return cache.take(found).handle((fetched, error) -> {
            if (error != null || fetched.isEmpty()) {
                return otherwise;
            }
            if (otherwise instanceof Ended forgone && forgone.result() instanceof Fetched.Passed passed) {
                passed.reply().discard();
            }
            return new Ended(fetched.get());
        });
    }

    private CompletableFuture<State> ask(ShimRequest.Want want) {
        if (goesAroundGateway(want)) {
            return CompletableFuture.completedFuture(new FallingBack(new Asking(ShimRequest.Want.OBJECT)));
        }
        Seal seal = cache.heldSeal();
        long sentAt = fetcher.clock().millis();
        cache.asksSite();
        CompletableFuture<Reply> sent = fetcher.origin()
                .get(
                        wanted,
                        range == null ? conditions(want) : conditions(want).put(HttpHeader.RANGE, range),
                        want,
                        seal == null ? BufferUtil.EMPTY_BUFFER : Seal.digestOf(seal.hashes()),
                        fetcher.invalidations().within(wanted.target(), wanted.key()),
                        range != null || fetcher.fetchesParts(wanted) ? Pieces.SINGLE_BYTES : 0,
                        () -> fetcher.mesh().newsFor(wanted));
        // The site's reply or a peer's offer, whichever comes first, decides what follows.
        CompletableFuture<Supplier<CompletableFuture<State>>> first = new CompletableFuture<>();
        Futures.then(
                sent,
                reply -> {
                    if (!first.complete(() -> take(withoutPosition(reply), sentAt, want))) {
                        reply.abort();
                    }
                },
                first::completeExceptionally);
        if (want == ShimRequest.Want.ANY && wanted.usesMesh()) {
            fetcher.mesh().findWhileSilent(wanted, sent, found -> {
                State offer = new FromPeers(found, new Asking(ShimRequest.Want.OBJECT));
                if (cache.admits(found) && first.complete(() -> CompletableFuture.completedFuture(offer))) {
                    sent.cancel(false);
                }
            });
        }
        return first.thenCompose(Supplier::get).exceptionally(error -> afterFailure(Futures.cause(error), want));
    }

    private Reply withoutPosition(Reply reply) {
        LogPosition position = LogPosition.of(reply.headers());
        cache.vouchedAt(position == null ? 0 : position.number());
        return position == null
                ? reply
                : reply.with(reply.status(), HttpFields.build(reply.headers()).remove(LogPosition.HEADER));
    }

    private HttpFields.Mutable conditions(ShimRequest.Want want) {
        CachedObject held = cache.held();
        if (held != null) {
            return Validation.conditional(wanted.request(), held.metadata().response());
        }
        HttpFields.Mutable headers = Validation.unconditional(wanted.request());
        if (want == ShimRequest.Want.ANY) {
            // With no copy to check them against, the client's own conditions save the origin a body.
            for (HttpField field : wanted.request()) {
                if (field.getHeader() == HttpHeader.IF_NONE_MATCH
                        || field.getHeader() == HttpHeader.IF_MODIFIED_SINCE) {
                    headers.add(field);
                }
            }
        }
        return headers;
    }

    private CompletableFuture<State> take(Reply reply, long sentAt, ShimRequest.Want want) {
        if (!EnvelopeReader.isEnvelope(wanted, reply)) {
            PlainResponse plain = PlainResponse.of(
                    UnsharedPage.watch(fetcher.mesh(), wanted, reply, sentAt), sentAt, fetcher.clock());
            fetcher.origin().unshared().unsealed(wanted, plain);
            return take(plain);
        }
        fetcher.origin().unshared().sealed(wanted);
        return EnvelopeResponse.open(fetcher.mesh(), wanted, reply, sentAt)
                .thenCompose(envelope -> take(envelope, reply))
                .handle((fetched, error) -> {
                    if (error == null && fetched.isPresent()) {
                        return new Ended(fetched.get());
                    }
                    reply.abort();
                    return want != ShimRequest.Want.OBJECT
                            ? new Asking(ShimRequest.Want.OBJECT)
                            : afterFailure(
                                    error != null
                                            ? Futures.cause(error)
                                            : new EOFException("the shim's envelope ends early"),
                                    want);
                });
    }

    /** Gives nothing if the envelope ends before it is of any use. */
    private CompletableFuture<Optional<Fetched>> take(EnvelopeResponse envelope, Reply reply) {
        fetcher.invalidations().shimSent(wanted.target().site());
        PieceRun run = envelope.run();
        if (run != null) {
            return new FirstRange(fetcher, wanted, cache).take(run, envelope, reply);
        }
        if (envelope.delivery() != Notice.Delivery.UNCHANGED) {
            fetcher.mesh().listed(wanted, envelope.head(), envelope.size(), envelope.listing());
            return cache.whenOpen(cache.writeBody(envelope, reply));
        }
        Seal held = cache.heldSeal();
        if (held == null) {
            throw new WireException("the shim confirms a copy that was not named");
        }
        return envelope.readSeal(PieceHashes.of(held))
                .thenApply(renewed -> renewed.map(seal -> cache.validated(envelope.head(), seal)));
    }

    private CompletableFuture<State> take(PlainResponse response) {
        Reply reply = response.reply();
        PartialContent part = response.part();
        boolean isAskedPart = part != null && range != null && part.range().length() <= Pieces.SINGLE_BYTES;
        StoredResponse head = isAskedPart ? response.head() : response.received();
        boolean storable = wanted.rules().mayStore(wanted.request(), head);
        if (part != null && isAskedPart && !(part.isWhole() && reply.body().getLength() >= 0 && storable)) {
            return new FirstRange(fetcher, wanted, cache)
                    .take(part, reply, Objects.equals(range, wanted.request().get(HttpHeader.RANGE)))
                    .thenApply(Ended::new);
        }
        // An error does not replace a copy that may still be served in its place (RFC 9111, section 4.3.3).
        if (storable && !(cache.held() != null && Supersession.isError(head.status()))) {
            return cache.whenOpen(cache.writeBody(new PlainResponse(reply, head, null)))
                    .thenApply(fetched -> new Ended(fetched.orElseThrow()));
        }
        return CompletableFuture.completedFuture(takeWithoutBody(reply, head));
    }

    /** For an answer whose body is not stored. */
    private State takeWithoutBody(Reply reply, StoredResponse head) {
        int status = head.status();
        CachedObject held = cache.held();
        if (held != null && held.metadata().response().hasValidator() && status == HttpStatus.NOT_MODIFIED_304) {
            reply.discard();
            if (Validation.confirms(head, held.metadata().response())) {
                return new Ended(
                        cache.validated(Validation.updated(held.metadata().response(), head), cache.heldSeal()));
            }
            cache.contradicted(head);
            return new Asking(ShimRequest.Want.OBJECT);
        }

        cache.passed(head);
        Fetched.Passed passed = new Fetched.Passed(reply);
        return UpstreamHealth.isFailure(status) && wanted.usesMesh()
                ? new FallingBack(new Ended(passed))
                : new Ended(passed);
    }

    /** With the gateway down, peers are tried first. The request for the object itself then goes straight to the site. */
    private boolean goesAroundGateway(ShimRequest.Want want) {
        return want == ShimRequest.Want.ANY
                && range == null
                && wanted.usesMesh()
                && fetcher.origin().health().isGatewayDown(wanted.route());
    }

    private State afterFailure(Throwable cause, ShimRequest.Want want) {
        if (goesAroundGateway(want)) {
            return new FallingBack(new Asking(ShimRequest.Want.OBJECT));
        }
        return wanted.usesMesh() && !Refusals.isOverload(cause)
                ? new FallingBack(new Failed(cause))
                : new Failed(cause);
    }
}
