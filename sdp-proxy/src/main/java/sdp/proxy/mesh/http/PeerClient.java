package sdp.proxy.mesh.http;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongSupplier;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpStatus;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import sdp.common.address.Addresses;
import sdp.common.async.Futures;
import sdp.common.body.MemoryBudget;
import sdp.common.body.Streams;
import sdp.common.http.Messages;
import sdp.common.http.Site;
import sdp.common.http.StructuredDictionary;
import sdp.common.http.Target;
import sdp.common.routing.Route;
import sdp.common.tls.LinkTrust;
import sdp.common.transport.Network;
import sdp.common.transport.out.Call;
import sdp.common.transport.out.Reply;
import sdp.common.wire.GossipIds;
import sdp.common.wire.OwnNews;
import sdp.common.wire.PeerRefusal;
import sdp.common.wire.PeerRoutes;
import sdp.common.wire.Protocol;
import sdp.proxy.mesh.core.GossipReader;
import sdp.proxy.mesh.core.MeshCore;
import sdp.proxy.mesh.core.Peer;
import sdp.proxy.mesh.core.PeerRequest;
import sdp.proxy.origin.FetchRequest;
import sdp.proxy.origin.Identity;

/**
 * Carries the core's requests to peers over HTTP, and turns what comes back into its events. A reply is delivered to
 * the core only after it has passed its caller's check against what the shim vouched for.
 */
public final class PeerClient {
    private static final Logger LOG = LoggerFactory.getLogger(PeerClient.class);
    private static final Duration IDLE_TIMEOUT = Duration.ofSeconds(5);

    final SealChecker seals;
    private final Network network;
    private final Identity identity;

    private final PeerLinks links;
    private final Owner owner;
    private volatile PeerObserver observer = (peer, wanted, bytes, askedAt, endedAt) -> {};

    /** A request's path and fields, and the longest reply that could be right. */
    record Question(
            FetchRequest wanted, String path, StructuredDictionary.Builder field, HttpFields headers, long maxBytes) {}

    /** A whole reply, not yet checked, and how long the peer took to send it. */
    record Received(ByteBuffer bytes, double millis) {}

    /** The bytes of one object that a reply brought. */
    record Supply(FetchRequest wanted, long bytes) {}

    public PeerClient(
            Network network, LongSupplier nanoClock, Identity identity, MeshCore.Tuning tuning, MemoryBudget memory) {
        this.network = network;
        this.identity = identity;
        seals = new SealChecker(network.executor());
        links = new PeerLinks(identity);
        long salt = ThreadLocalRandom.current().nextLong();
        owner = new Owner(
                nanoClock, network.scheduler(), clock -> new MeshCore(clock, tuning, memory, salt, this::probe));
    }

    public Owner owner() {
        return owner;
    }

    Executor threads() {
        return network.executor();
    }

    public PeerLinks links() {
        return links;
    }

    public void observe(PeerObserver latest) {
        observer = latest;
    }

    private void probe(Peer peer, Consumer<Boolean> ended) {
        owner.later(() -> Futures.then(
                probe(peer.address(), links.forProbe(peer.address())),
                answered -> owner.run(() -> ended.accept(answered)),
                never -> {}));
    }

    /** Whether an SDP proxy answers there. */
    public CompletableFuture<Boolean> probe(InetSocketAddress peer, @Nullable LinkTrust link) {
        CompletableFuture<Reply> sent = send(peer, link, PeerRoutes.PROBE, Protocol.newField(), HttpFields.EMPTY, 0);
        Futures.ifLate(sent, MeshCore.PROBE_TIMEOUT_MILLIS, network.scheduler(), () -> sent.cancel(false));
        return sent.thenApply(reply -> {
                    reply.discard();
                    return reply.status() == HttpStatus.NO_CONTENT_204 && Protocol.fieldOf(reply.headers()) != null;
                })
                .exceptionally(error -> false);
    }

    /** Carries out a command to ask a peer. {@code check} fails with a {@link PeerFault} if the reply will not do. */
    <T> Runnable ask(PeerRequest<T> request, Question question, Function<Received, CompletableFuture<T>> check) {
        return ask(request, question, check, checked -> List.of(new Supply(question.wanted(), request.bytes())));
    }

    /** The same for a reply that may have several objects. */
    <T> Runnable ask(
            PeerRequest<T> request,
            Question question,
            Function<Received, CompletableFuture<T>> check,
            Function<T, List<Supply>> contents) {
        return owner.cancellable(cancelled -> Futures.then(
                get(request, question, cancelled).thenCompose(check),
                checked -> owner.run(() -> delivered(request, checked, contents.apply(checked))),
                error -> failed(request, error)));
    }

    private <T> void delivered(PeerRequest<T> request, T checked, List<Supply> supplies) {
        if (!request.isOver()) {
            owner.later(() -> supplies.forEach(supply -> observer.supplied(
                    request.peer(), supply.wanted(), supply.bytes(), request.sentAt(), owner.readClock())));
            request.delivered(checked);
        }
    }

    private void failed(PeerRequest<?> request, Throwable error) {
        if (error instanceof PeerFault.Refused refusal) {
            owner.run(() -> request.refused(refusal.reason, refusal.reach));
        } else if (error instanceof PeerFault.Lie) {
            LOG.warn("Barring peer {}: {}", Addresses.format(request.peer().address()), error.getMessage());
            owner.run(request::lied);
        } else {
            LOG.debug(
                    "A request to peer {} failed or was cancelled",
                    request.peer().address(),
                    error);
            owner.run(request::failed);
        }
    }

    private CompletableFuture<Received> get(
            PeerRequest<?> request, Question question, CompletableFuture<Void> cancelled) {
        Route route = question.wanted().route();
        LinkTrust link = route.needsTls()
                ? links.trustFor(route.name().site(), request.peer().address())
                : null;
        if (link != null) {
            identity.withLinkKey(question.field());
        } else if (route.needsTls()) {
            return CompletableFuture.failedFuture(new PeerFault.Refused(PeerRefusal.ABSENT, 0));
        }
        GossipReader.Wish wish = request.wish();
        wish.news().addTo(question.field().number("p", wish.popular(), 0));
        CompletableFuture<Reply> sent = send(
                request.peer().address(),
                link,
                question.path(),
                question.field(),
                question.headers(),
                // A page's parts will be asked of the same peer, and each would first wait a round trip to connect.
                Messages.asksForPage(question.wanted().request()) ? MeshCore.PARTS_AT_ONCE : 0);
        Futures.always(cancelled, () -> sent.cancel(false));
        return sent.thenCompose(reply -> {
            StructuredDictionary answer = Protocol.fieldOf(reply.headers());
            if (answer != null) {
                OwnNews news = OwnNews.of(answer, wish.news().budget());
                List<Long> popular = GossipIds.decode(answer.bytes("popular"), wish.popular());
                owner.run(() -> request.heard(news, popular));
            }
            long length = reply.body().getLength();
            if (answer == null || reply.status() != HttpStatus.OK_200 || length < 0 || length > question.maxBytes()) {
                reply.discard();
                return CompletableFuture.failedFuture(fault(reply, answer));
            }
            Futures.always(cancelled, reply::abort);
            owner.run(() -> request.began((double) answer.number("held", 0)));
            ByteBuffer body = ByteBuffer.allocate((int) length);
            return Streams.forEach(reply.body(), bytes -> {
                        body.put(bytes.slice());
                        owner.run(() -> request.received(body.position()));
                        return Futures.done();
                    })
                    .thenApply(all -> new Received(body.flip(), owner.call(core -> request.receivedAll())));
        });
    }

    private static Exception fault(Reply reply, @Nullable StructuredDictionary answer) {
        if (answer == null || answer.text("refused").isEmpty()) {
            return new IOException("the peer's " + reply.status() + " is not a valid SDP reply");
        }
        return new PeerFault.Refused(
                Protocol.ofToken(answer.text("refused"), PeerRefusal.ABSENT), answer.number("reach", 0));
    }

    private CompletableFuture<Reply> send(
            InetSocketAddress peer,
            @Nullable LinkTrust link,
            String path,
            StructuredDictionary.Builder field,
            HttpFields headers,
            int connections) {
        return Futures.attempt(() -> {
            Target target = new Target(new Site("http", Addresses.format(peer.getAddress()), peer.getPort()), path);
            HttpFields fields = HttpFields.build(headers)
                    .put(Protocol.HEADER, identity.sign(field.number("port", identity.port(), 0), target));
            return network.outbound()
                    .send(new Call("GET", target, fields)
                            .toPeer()
                            .overLink(link)
                            .preconnect(connections)
                            .idleTimeout(IDLE_TIMEOUT));
        });
    }
}
