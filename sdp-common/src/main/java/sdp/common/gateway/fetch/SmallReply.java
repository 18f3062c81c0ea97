package sdp.common.gateway.fetch;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.net.InetAddress;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.util.BufferUtil;
import sdp.common.async.Futures;
import sdp.common.body.Streams;
import sdp.common.transport.out.Reply;

/** A reply that has been read whole, so that it can be parsed, or given to several callers. */
public record SmallReply(int status, HttpFields headers, ByteBuffer body, InetAddress remote) {
    /** Fails if the body is longer than {@code most} bytes. */
    public static CompletableFuture<SmallReply> read(Arrival arrival, int most) {
        Reply reply = arrival.reply();
        ByteArrayOutputStream body = new ByteArrayOutputStream();
        return Streams.forEach(reply.body(), bytes -> {
                    if (bytes.remaining() > most - body.size()) {
                        return CompletableFuture.failedFuture(Redirects.fault(
                                arrival.target().site() + " sent a document of over " + most + " bytes"));
                    }
                    body.writeBytes(BufferUtil.toArray(bytes.slice()));
                    return Futures.done();
                })
                .thenApply(all -> new SmallReply(
                        reply.status(),
                        HttpFields.build(reply.headers()).put(HttpHeader.CONTENT_LENGTH, body.size()),
                        ByteBuffer.wrap(body.toByteArray()),
                        reply.remote()));
    }

    public Reply toReply() {
        return Reply.made(status, headers, body.slice(), remote);
    }

    public String text() {
        return UTF_8.decode(body.slice()).toString();
    }
}
