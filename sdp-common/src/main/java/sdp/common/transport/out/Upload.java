package sdp.common.transport.out;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.util.concurrent.TimeoutException;
import org.eclipse.jetty.client.Request;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.util.thread.Invocable;
import org.jspecify.annotations.Nullable;
import sdp.common.http.Refusal;

/** A request body on its way out. Once it has been failed its source is left alone, and the server may clear it away. */
final class Upload implements Request.Content {
    private final Content.Source source;

    @GuardedBy("this")
    private @Nullable Throwable stopped;

    @GuardedBy("this")
    private long taken;

    private volatile boolean whole;

    Upload(Content.Source source) {
        this.source = source;
    }

    @Override
    public @Nullable String getContentType() {
        return null;
    }

    @Override
    public long getLength() {
        return source.getLength();
    }

    @Override
    public synchronized Content.@Nullable Chunk read() {
        if (stopped != null) {
            return Content.Chunk.from(stopped);
        }
        Content.Chunk chunk = source.read();
        if (chunk == null) {
            return null;
        } else if (!Content.Chunk.isFailure(chunk)) {
            taken += chunk.remaining();
            whole = chunk.isLast() || taken == getLength();
            return chunk;
        }
        // The fault is the sender's, and must not be reported as the origin's.
        return Content.Chunk.from(
                chunk.getFailure() instanceof TimeoutException
                        ? new Refusal(HttpStatus.REQUEST_TIMEOUT_408, "the request body stopped arriving")
                        : new Refusal(HttpStatus.BAD_REQUEST_400, "the request body is malformed or cut short"));
    }

    /** Whether the last byte has been handed over. An answer can overtake the news that it was written. */
    boolean isWhole() {
        return whole;
    }

    @Override
    public synchronized void demand(Runnable onContent) {
        if (stopped == null) {
            source.demand(Invocable.from(Invocable.InvocationType.NON_BLOCKING, onContent));
        }
    }

    @Override
    public void fail(Throwable failure) {
        synchronized (this) {
            stopped = failure;
        }
        // Failing a client's request would also fail the response that tells the client what happened.
        if (!(source instanceof org.eclipse.jetty.server.Request)) {
            source.fail(failure);
        }
    }
}
