package sdp.common.transport.out;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.util.thread.Invocable;
import org.jspecify.annotations.Nullable;

/**
 * Makes Jetty's response content safe to fail from any thread. Jetty frees its buffers on abort without regard to a
 * read in progress, so a failure that arrives during a read is left for the reader to carry out.
 */
final class ReplyBody implements Content.Source {
    /** A reader that stays away for longer has lost the body, and its connection is given up. */
    private static final long MAX_PAUSE_NANOS = TimeUnit.MINUTES.toNanos(10);

    /** A reader that keeps finding bytes would hold its selector, and stall every other connection there. */
    private static final long MAX_BYTES_IN_ONE_TURN = 1 << 20;

    private final Content.Source source;
    private final Executor elsewhere;
    private final long length;
    private final Traffic traffic;
    private final Consumer<Throwable> abort;
    private final AtomicReference<@Nullable Runnable> demand = new AtomicReference<>();
    private volatile long lastReadNanos = System.nanoTime();

    /** Both counts are the reader's. */
    private long received;

    private long receivedBeforeTurn;

    @GuardedBy("this")
    private boolean reading;

    /** What every read returns from now on, or null while there is more to come. */
    @GuardedBy("this")
    private Content.@Nullable Chunk end;

    ReplyBody(Content.Source source, long length, Traffic traffic, Executor elsewhere, Consumer<Throwable> abort) {
        this.elsewhere = elsewhere;
        this.source = source;
        this.length = length;
        this.traffic = traffic;
        this.abort = abort;
    }

    @Override
    public long getLength() {
        return length;
    }

    @Override
    public Content.@Nullable Chunk read() {
        if (isTurnOver() && !hasEnded()) {
            return null;
        }
        Content.Chunk chunk = readOnce();
        if (chunk != null && chunk.hasRemaining()) {
            received += chunk.remaining();
            traffic.bytes.add(chunk.remaining());
            finishIfComplete();
        }
        return chunk;
    }

    /** Jetty puts the connection back in its pool only when the end is read, so that is not left to a slow reader. */
    void finishIfComplete() {
        if (received == length) {
            Content.Chunk last = readOnce();
            if (last != null) {
                last.release();
            }
        }
    }

    private Content.@Nullable Chunk readOnce() {
        synchronized (this) {
            if (end != null) {
                return end;
            }
            reading = true;
        }
        lastReadNanos = System.nanoTime();
        Content.Chunk chunk = source.read();
        Content.Chunk failure;
        synchronized (this) {
            reading = false;
            if (end == null) {
                end = Content.Chunk.next(chunk);
                return chunk;
            }
            failure = end;
        }
        if (chunk != null) {
            chunk.release();
        }
        abort.accept(failure.getFailure());
        return failure;
    }

    @Override
    public void demand(Runnable onContent) {
        if (!demand.compareAndSet(null, onContent)) {
            throw new IllegalStateException("a demand is already pending");
        }
        boolean turnOver = isTurnOver();
        receivedBeforeTurn = received;
        if (hasEnded()) {
            wake();
        } else if (turnOver) {
            elsewhere.execute(this::wake);
        } else {
            source.demand(Invocable.from(Invocable.getInvocationType(onContent), this::wake));
        }
    }

    @Override
    public void fail(Throwable failure) {
        synchronized (this) {
            if (end != null) {
                return;
            }
            end = Content.Chunk.from(failure, true);
            if (reading) {
                return;
            }
        }
        abort.accept(failure);
        wake();
    }

    boolean isPaused() {
        return !hasEnded() && demand.get() == null && System.nanoTime() - lastReadNanos < MAX_PAUSE_NANOS;
    }

    private boolean isTurnOver() {
        return received - receivedBeforeTurn >= MAX_BYTES_IN_ONE_TURN;
    }

    private synchronized boolean hasEnded() {
        return end != null;
    }

    private void wake() {
        Runnable waiting = demand.getAndSet(null);
        if (waiting != null) {
            waiting.run();
        }
    }
}
