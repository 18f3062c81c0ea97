package sdp.common.transport.out;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Supplier;
import org.eclipse.jetty.client.Connection;
import org.jspecify.annotations.Nullable;
import sdp.common.async.Futures;
import sdp.common.http.Refusal;

/**
 * A connection to an origin that no pool knows. Attempts use it one after another, and it is opened anew if the origin
 * has closed it. Once {@link #close} is called, nothing more is sent.
 */
final class OwnConnection {
    @GuardedBy("this")
    private CompletableFuture<?> lastUse = Futures.done();

    @GuardedBy("this")
    private @Nullable Connection connection;

    @GuardedBy("this")
    private boolean closed;

    /** Gives the connection when the use before has ended. This use lasts until {@code ended} is done. */
    CompletableFuture<Connection> take(Supplier<CompletableFuture<Connection>> open, CompletableFuture<?> ended) {
        CompletableFuture<?> before;
        synchronized (this) {
            before = lastUse;
            lastUse = ended;
        }
        return before.thenCompose(ignored -> {
            Connection kept = kept();
            return kept != null
                    ? CompletableFuture.completedFuture(kept)
                    : open.get().thenApply(this::keep);
        });
    }

    private synchronized @Nullable Connection kept() {
        return connection == null || connection.isClosed() ? null : connection;
    }

    private Connection keep(Connection opened) {
        synchronized (this) {
            if (!closed) {
                connection = opened;
                return opened;
            }
        }
        opened.close();
        throw new CompletionException(new Refusal.Deserted());
    }

    /** Lets go of the connection without closing it, as when it has become a tunnel. */
    synchronized void disown() {
        connection = null;
    }

    void close() {
        Connection last;
        synchronized (this) {
            closed = true;
            last = connection;
        }
        if (last != null) {
            last.close();
        }
    }
}
