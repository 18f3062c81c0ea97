package sdp.proxy.origin;

import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import java.util.function.Supplier;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpStatus;
import sdp.common.async.Futures;
import sdp.common.base.Recent;
import sdp.common.http.Messages;
import sdp.common.http.Site;
import sdp.common.transport.out.Call;
import sdp.common.transport.out.Outbound;
import sdp.common.transport.out.Reply;
import sdp.common.wire.LogPosition;
import sdp.common.wire.Protocol;

/**
 * Keeps the SDP field from sites that have no shim. It has this proxy's peer port, its incarnation and a proof of the
 * mesh key, so a site is first sent only a hello. A shim answers that with a 204, and the request is then sent again in
 * full. Any other site ignores the hello, and its answer is the answer.
 */
public final class ShimHandshake {
    private static final int MAX_SITES = 4096;

    /** As many as a browser asks for at once. They are opened during a site's first page, which wins back the hello's trip. */
    private static final int CONNECTIONS_FOR_PARTS = 6;

    private final Outbound outbound;
    private final Recent<Site, Boolean> shims = new Recent<>(MAX_SITES);

    public ShimHandshake(Outbound outbound) {
        this.outbound = outbound;
    }

    /** Sends a GET or HEAD with an SDP field, if its site has a shim. A gateway is known to be one. Failing the returned future gives the call up. */
    public CompletableFuture<Reply> send(Call call, boolean toGateway, Supplier<String> field) {
        return send(call, toGateway, field, hello -> {});
    }

    /** {@code onHello} sees a shim's answer to a hello. */
    CompletableFuture<Reply> send(Call call, boolean toGateway, Supplier<String> field, Consumer<Reply> onHello) {
        Site site = call.target().site();
        CompletableFuture<Reply> result = new CompletableFuture<>();
        IntConsumer inFull = connections -> send(call, field.get(), connections, result, reply -> {
            if (LogPosition.showsNoShim(reply.status(), reply.headers())) {
                shims.remove(site);
            }
            deliver(reply, result);
        });
        if (toGateway || shims.get(site) != null) {
            inFull.accept(0);
            return result;
        }
        send(call, Protocol.HELLO, 0, result, reply -> {
            if (reply.status() == HttpStatus.NO_CONTENT_204 && LogPosition.of(reply.headers()) != null) {
                reply.discard();
                shims.put(site, true);
                inFull.accept(Messages.asksForPage(call.headers()) ? CONNECTIONS_FOR_PARTS : 0);
                onHello.accept(reply);
            } else {
                deliver(reply.with(reply.status(), withoutSdp(reply.headers())), result);
            }
        });
        return result;
    }

    private static HttpFields withoutSdp(HttpFields answer) {
        return answer.contains(LogPosition.HEADER) || answer.contains(Protocol.HEADER)
                ? HttpFields.build(answer).remove(LogPosition.HEADER).remove(Protocol.HEADER)
                : answer;
    }

    private void send(
            Call call, String field, int connections, CompletableFuture<Reply> result, Consumer<Reply> onReply) {
        CompletableFuture<Reply> sent =
                outbound.send(call.withHeaders(HttpFields.build(call.headers()).put(Protocol.HEADER, field))
                        .preconnect(connections));
        Futures.then(sent, onReply, result::completeExceptionally);
        Futures.always(result, () -> sent.cancel(false));
    }

    private static void deliver(Reply reply, CompletableFuture<Reply> result) {
        if (!result.complete(reply)) {
            reply.abort();
        }
    }
}
