package sdp.proxy.origin;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.util.BufferUtil;
import org.jspecify.annotations.Nullable;
import sdp.common.async.Futures;
import sdp.common.body.Buffers;
import sdp.common.body.Streams;
import sdp.common.caching.ByteRange;
import sdp.common.caching.StoredResponse;
import sdp.common.caching.Validation;
import sdp.common.net.Call;
import sdp.common.net.Outbound;
import sdp.common.net.Reply;
import sdp.common.wire.Protocol;
import sdp.common.wire.ShimRequest;

/** Requests to a site, whether or not a shim stands in front of it. */
public final class OriginClient {
    private final Outbound outbound;
    private final Identity identity;

    public OriginClient(Outbound outbound, Identity identity) {
        this.outbound = outbound;
        this.identity = identity;
    }

    /** Asks for the object, as a proxy of the mesh if the request may be shared. */
    public CompletableFuture<Reply> get(Wanted wanted, HttpFields headers, ShimRequest.Want want, ByteBuffer hash) {
        return send("GET", wanted, headers, wanted.usesMesh() ? identity.request(want, hash) : null);
    }

    /** Tells the shim which of the proxies that it listed were of no use. Nothing depends on the answer. */
    public void report(Wanted wanted, List<InetSocketAddress> absent, List<InetSocketAddress> unreachable) {
        ShimRequest report =
                new ShimRequest(ShimRequest.Want.NOTHING, 0, List.of(), BufferUtil.EMPTY_BUFFER, absent, unreachable);
        Futures.then(send("HEAD", wanted.detached(), wanted.forwarded(), report), Reply::discard, ignored -> {});
    }

    /** Asks for pieces, which the caller checks against their hashes. */
    public CompletableFuture<Reply> pieces(
            Wanted wanted, ByteRange range, ShimRequest.Want want, ByteBuffer firstHash) {
        return get(wanted.detached(), ranged(wanted, range), want, firstHash);
    }

    /** Fetches the rest of a body that broke off. With no hashes to check, only a strong validator makes that safe. */
    public CompletableFuture<Void> resume(
            Wanted wanted, StoredResponse head, ByteRange rest, Function<ByteBuffer, CompletableFuture<Void>> sink) {
        String validator = head.strongValidator();
        if (validator == null) {
            return CompletableFuture.failedFuture(new IOException("the body broke off and has no strong validator"));
        }
        HttpFields headers = ranged(wanted, rest).put(HttpHeader.IF_RANGE, validator);
        return send("GET", wanted.detached(), headers, null).thenCompose(reply -> {
            HttpHeader field = head.headers().contains(HttpHeader.ETAG) ? HttpHeader.ETAG : HttpHeader.LAST_MODIFIED;
            ByteRange sent = ByteRange.ofResponse(reply.headers());
            if (!validator.equals(reply.headers().get(field))
                    || !Objects.equals(
                            head.headers().get(HttpHeader.CONTENT_ENCODING),
                            reply.headers().get(HttpHeader.CONTENT_ENCODING))
                    || (sent != null && sent.to() < rest.to() && !ByteRange.reachesEnd(reply.headers()))) {
                reply.abort();
                return CompletableFuture.failedFuture(new IOException("the object changed while it was being sent"));
            }
            return read(reply, rest, sink);
        });
    }

    /** Streams the wanted bytes of a reply to a range request, also from an origin that sends the whole body. */
    public static CompletableFuture<Void> read(
            Reply reply, ByteRange range, Function<ByteBuffer, CompletableFuture<Void>> sink) {
        ByteRange sent =
                reply.status() == HttpStatus.PARTIAL_CONTENT_206 ? ByteRange.ofResponse(reply.headers()) : null;
        if (sent == null ? reply.status() != HttpStatus.OK_200 : sent.from() > range.from()) {
            reply.discard();
            return CompletableFuture.failedFuture(
                    new IOException("the origin answered a range with " + reply.status()));
        }
        AtomicLong position = new AtomicLong(sent == null ? 0 : sent.from());
        return Streams.forEach(reply.body(), bytes -> {
            long start = position.getAndAdd(bytes.remaining());
            ByteBuffer rest = bytes.slice();
            long skipped = Buffers.take(rest, Math.max(0, range.from() - start)).remaining();
            ByteBuffer wanted = Buffers.take(rest, Math.max(0, range.to() - start - skipped));
            return wanted.hasRemaining() ? sink.apply(wanted) : Futures.done();
        });
    }

    private static HttpFields.Mutable ranged(Wanted wanted, ByteRange range) {
        return Validation.unconditional(wanted.forwarded()).put(HttpHeader.RANGE, range.asRequest());
    }

    private CompletableFuture<Reply> send(String method, Wanted wanted, HttpFields headers, @Nullable ShimRequest sdp) {
        HttpFields sent = headers;
        if (sdp != null) {
            sent = HttpFields.build(headers)
                    .put(
                            Protocol.HEADER,
                            identity.sign(sdp.toField(), wanted.target().path()));
        }
        // Ranges are asked for here only on behalf of a response that is under way.
        return outbound.send(new Call(method, wanted.target(), sent)
                .reach(wanted.reach())
                .onInterim(wanted.interim())
                .continuing(headers.contains(HttpHeader.RANGE)));
    }
}
