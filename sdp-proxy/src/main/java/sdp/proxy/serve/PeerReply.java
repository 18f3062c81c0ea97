package sdp.proxy.serve;

import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;
import sdp.common.address.Addresses;
import sdp.common.address.Reach;
import sdp.common.async.Futures;
import sdp.common.body.Buffers;
import sdp.common.body.Streams;
import sdp.common.http.StructuredDictionary;
import sdp.common.store.Metadata;
import sdp.common.wire.Fingerprint;
import sdp.common.wire.NewsRequest;
import sdp.common.wire.PeerRefusal;
import sdp.common.wire.PeerRoutes;
import sdp.common.wire.Protocol;

/** The answer to one peer: bytes or a refusal, with the news that it asked for. */
final class PeerReply {
    private final PeerPortContext context;
    private final Request request;
    private final Response response;
    private final Callback callback;
    private final StructuredDictionary field;
    private final double askedAt;
    private double heldMillis;

    PeerReply(
            PeerPortContext context,
            Request request,
            Response response,
            Callback callback,
            StructuredDictionary field) {
        this.context = context;
        this.request = request;
        this.response = response;
        this.callback = callback;
        this.field = field;
        askedAt = now();
    }

    private double now() {
        return context.mesh().owner().readClock();
    }

    /** Whether this peer may have a copy. One from our own loopback stays here, and one from https stays encrypted. */
    boolean mayHave(Metadata copy) {
        return context.rules().apply(copy.url()).rule().share()
                && (!copy.loopbackOrigin() || isLocal())
                && (request.isSecure() || !copy.url().startsWith("https:"));
    }

    /** Waits for bytes that this proxy is fetching, then looks again; refuses once the request has been held enough. */
    void hold(Supplier<CompletableFuture<Void>> wait, Runnable lookAgain, long reach) {
        long left = PeerRoutes.HOLD_MILLIS - (long) (now() - askedAt);
        if (left <= 0) {
            refuse(PeerRefusal.NOT_YET, reach);
            return;
        }
        Futures.then(
                Futures.atMost(left, context.scheduler(), wait.get()),
                woken -> {
                    heldMillis = now() - askedAt;
                    lookAgain.run();
                },
                this::fail);
    }

    void refuse(PeerRefusal reason, long reach) {
        response.setStatus(reason.status());
        StructuredDictionary.Builder answer =
                Protocol.newField().token("refused", Protocol.token(reason)).number("reach", reach, 0);
        response.getHeaders()
                .put(Protocol.HEADER, (reason == PeerRefusal.FORBIDDEN ? answer : withNews(answer)).build());
        response.write(true, null, callback);
    }

    private StructuredDictionary.Builder withNews(StructuredDictionary.Builder answer) {
        return context.mesh()
                .announcer()
                .tellPeer(NewsRequest.of(field), isLocal())
                .addTo(answer);
    }

    private boolean isLocal() {
        return !Reach.NOT_LOOPBACK.allows(Addresses.remote(request));
    }

    void fail(Throwable error) {
        if (response.isCommitted()) {
            callback.failed(error);
        } else {
            // A copy that cannot be read is one that this proxy does not have.
            response.getHeaders().remove(HttpHeader.CONTENT_LENGTH);
            refuse(PeerRefusal.ABSENT, 0);
        }
    }

    /** Sends {@code prefix} and then {@code length} bytes of a source, within the upload limits. {@code copy} tells the site. */
    void send(@Nullable Metadata copy, ByteBuffer prefix, Content.Source body, long length) {
        long total = prefix.remaining() + length;
        long delay = context.limits().begin(total, now());
        if (delay < 0) {
            Streams.close(body);
            refuse(PeerRefusal.BUSY, 0);
            return;
        }
        ByteBuffer popular = context.popularity().ids(field.number("p", 0), now());
        response.getHeaders()
                .put(
                        Protocol.HEADER,
                        withNews(Protocol.newField())
                                .number("held", (long) heldMillis, 0)
                                .bytes("popular", popular)
                                .build())
                .put(HttpHeader.CONTENT_LENGTH, total);
        CompletableFuture<Void> due =
                delay == 0 ? Futures.done() : Futures.atMost(delay, context.scheduler(), new CompletableFuture<>());
        CompletableFuture<Void> sent = due.thenCompose(ready ->
                        Streams.forEach(body, bytes -> Streams.write(response, false, after(prefix, bytes))))
                .thenCompose(all -> Streams.write(response, true, prefix))
                .whenComplete((all, error) -> context.limits().end());
        if (copy != null && Protocol.portOf(field) != 0) {
            context.mesh()
                    .served(
                            copy.url(),
                            new InetSocketAddress(Addresses.remote(request), Protocol.portOf(field)),
                            Fingerprint.of(field.bytes(Fingerprint.MEMBER)));
        }
        Futures.then(sent, all -> callback.succeeded(), this::fail);
    }

    /** The prefix goes out with the first bytes, so that an unreadable copy can still be refused. */
    private static ByteBuffer after(ByteBuffer prefix, ByteBuffer bytes) {
        return prefix.hasRemaining() ? Buffers.join(List.of(Buffers.take(prefix, prefix.remaining()), bytes)) : bytes;
    }
}
