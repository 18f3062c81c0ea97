package sdp.common.body;

import java.nio.ByteBuffer;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.thread.Invocable;
import sdp.common.async.Futures;

/** Reads and writes Jetty's content streams through futures, with back-pressure and no change of thread. */
public final class Streams {
    private Streams() {}

    /**
     * Hands each buffer to {@code sink}, and reads on when its future is done; the buffer is valid until then. If the
     * sink fails, the source is failed too.
     */
    public static CompletableFuture<Void> forEach(
            Content.Source source, Function<ByteBuffer, CompletableFuture<Void>> sink) {
        CompletableFuture<Void> done = new CompletableFuture<>();
        Content.Sink adapter = (last, bytes, taken) -> {
            CompletableFuture<Void> room = bytes.hasRemaining() ? sink.apply(bytes) : Futures.done();
            // Every body passes through here, so the usual case makes no chain of futures.
            if (room.isDone() && !room.isCompletedExceptionally()) {
                taken.succeeded();
            } else {
                Futures.then(room, ignored -> taken.succeeded(), taken::failed);
            }
        };
        Content.copy(source, adapter, completing(done));
        return done;
    }

    public static CompletableFuture<Void> write(Content.Sink sink, boolean last, ByteBuffer bytes) {
        CompletableFuture<Void> written = new CompletableFuture<>();
        sink.write(last, bytes, completing(written));
        return written;
    }

    /** Lets go of a source that will not be read to its end. */
    public static void close(Content.Source source) {
        source.fail(new Unwanted());
    }

    private static Callback completing(CompletableFuture<Void> future) {
        return Callback.from(
                Invocable.InvocationType.NON_BLOCKING, () -> future.complete(null), future::completeExceptionally);
    }

    /** Every fetch closes a reader, and a stack trace would be most of what that costs. */
    private static final class Unwanted extends CancellationException {
        private static final long serialVersionUID = 1;

        Unwanted() {
            super("no longer wanted");
        }

        @Override
        public synchronized Throwable fillInStackTrace() {
            return this;
        }
    }
}
