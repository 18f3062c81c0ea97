package sdp.common.net;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CancellationException;
import org.eclipse.jetty.client.Response;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.util.thread.Invocable;
import org.jspecify.annotations.Nullable;

/** A response whose head has arrived. Its holder must read the body to the end, or abort or discard it. */
public final class Reply {
    private static final long MAX_DISCARDED_BYTES = 64 * 1024;

    private final Response response;
    private final int status;
    private final HttpFields headers;
    private final ReplyBody body;
    private final EndPoint endPoint;
    private final InetAddress remote;

    Reply(Attempt attempt, Response response, Content.Source content, Traffic traffic, EndPoint endPoint) {
        this.response = response;
        this.status = response.getStatus();
        this.endPoint = endPoint;
        this.remote = ((InetSocketAddress) endPoint.getRemoteSocketAddress()).getAddress();
        HttpFields.Mutable fields = HopByHop.strip(response.getHeaders());
        if (status == HttpStatus.NO_CONTENT_204 || response.getHeaders().contains(HttpHeader.TRANSFER_ENCODING)) {
            fields.remove(HttpHeader.CONTENT_LENGTH);
        }
        this.headers = fields.asImmutable();
        boolean empty = attempt.getMethod().equals("HEAD") || Relay.hasNoBody(status);
        this.body = new ReplyBody(
                content,
                empty ? 0 : headers.getLongField(HttpHeader.CONTENT_LENGTH),
                traffic,
                attempt.executor(),
                attempt::stop);
        body.finishIfComplete();
    }

    public int status() {
        return status;
    }

    /** The end-to-end fields. */
    public HttpFields headers() {
        return headers;
    }

    /** The bytes as sent, read from the socket only on demand. A body that is cut short ends in a failure. */
    public Content.Source body() {
        return body;
    }

    /** The address that answered. */
    public InetAddress remote() {
        return remote;
    }

    /** Drops the connection and fails the body. Safe on any thread; does nothing once the body has ended. */
    public void abort() {
        if (status == HttpStatus.SWITCHING_PROTOCOLS_101) {
            endPoint.close();
        }
        body.fail(new CancellationException("the response is no longer wanted"));
    }

    /** Reads a small body away, so that its connection can be used again, and aborts any other. */
    public void discard() {
        if (body.getLength() > MAX_DISCARDED_BYTES || status == HttpStatus.SWITCHING_PROTOCOLS_101) {
            abort();
        } else {
            discard(MAX_DISCARDED_BYTES);
        }
    }

    private void discard(long allowance) {
        long left = allowance;
        for (Content.Chunk chunk = body.read(); chunk != null; chunk = body.read()) {
            left -= chunk.remaining();
            chunk.release();
            if (chunk.isLast() || left < 0) {
                abort();
                return;
            }
        }
        if (body.getLength() < 0) {
            // It may be a stream that never ends.
            abort();
            return;
        }
        long rest = left;
        body.demand(Invocable.from(Invocable.InvocationType.NON_BLOCKING, () -> discard(rest)));
    }

    /** The fields that followed the body, once it has ended. */
    @Nullable
    HttpFields trailers() {
        HttpFields trailers = response.getTrailers();
        return trailers == null ? null : HopByHop.strip(trailers);
    }

    /** The protocols that a 101 switched to. */
    List<String> upgrade() {
        return response.getHeaders().getValuesList(HttpHeader.UPGRADE);
    }

    EndPoint endPoint() {
        return endPoint;
    }

    boolean isPausedByReader() {
        return body.isPaused();
    }
}
