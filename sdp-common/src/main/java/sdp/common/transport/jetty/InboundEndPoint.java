package sdp.common.transport.jetty;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.SocketChannel;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.io.ManagedSelector;
import org.eclipse.jetty.util.BufferUtil;
import org.eclipse.jetty.util.thread.Invocable;
import org.eclipse.jetty.util.thread.Scheduler;
import org.jspecify.annotations.Nullable;
import sdp.common.http.Presence;

/**
 * A client's socket. It is watched between requests at less cost than Jetty's, can tell slow from stalled, can look
 * for its end while a request waits, and can linger before it closes.
 */
final class InboundEndPoint extends TcpEndPoint {
    private static final int MAX_READ_AHEAD = 4096;

    private final Executor executor;
    private final Consumer<EndPoint> onClosed;
    private final Object reading = new Object();

    /** What {@link #presence} found on its way to the end, and Jetty has yet to read. */
    @GuardedBy("reading")
    private ByteBuffer ahead = BufferUtil.EMPTY_BUFFER;

    /** Owned by the selector's thread. */
    private SelectionKey key;

    /** Whether the selector is watching for input, asked to or not. */
    private volatile boolean watching;

    private volatile boolean flushedAny;
    private volatile @Nullable Linger linger;

    InboundEndPoint(
            SocketChannel channel,
            ManagedSelector selector,
            SelectionKey key,
            Scheduler scheduler,
            Executor executor,
            Consumer<EndPoint> onClosed) {
        super(channel, selector, key, scheduler);
        this.executor = executor;
        this.onClosed = onClosed;
        this.key = key;
    }

    /**
     * Jetty stops watching a socket while its request waits for an origin or the disk, and wakes the selector to watch
     * it again: three system calls for each request. Here it stays watched until input comes that nobody wants.
     */
    @Override
    public @Nullable Runnable onSelected() {
        Linger lingering = linger;
        if (lingering != null) {
            super.onSelected();
            return Invocable.from(Invocable.InvocationType.NON_BLOCKING, () -> {
                if (lingering.discardFrom(this)) {
                    super.needsFillInterest();
                }
            });
        }
        boolean readable = key.isReadable();
        if (readable) {
            watching = false;
        }
        Runnable task = super.onSelected();
        // Only a task that does not block is sure to have taken the input before the selector looks again.
        if (readable
                && isFillInterested()
                && Invocable.getInvocationType(task) == Invocable.InvocationType.NON_BLOCKING) {
            super.needsFillInterest();
            watching = true;
        }
        return task;
    }

    @Override
    protected void needsFillInterest() {
        if (hasReadAhead()) {
            executor.execute(getFillInterest()::fillable);
        } else if (!watching) {
            super.needsFillInterest();
        }
    }

    /** Takes the input away from Jetty and discards it. Done when the socket may be closed. */
    CompletableFuture<Void> linger() {
        Linger lingering = new Linger();
        linger = lingering;
        super.needsFillInterest();
        return lingering.start(getScheduler());
    }

    /** Java cannot peek, so this reads. Pipelined requests and TLS records that come before the end are kept. */
    Presence presence() {
        int filled;
        synchronized (reading) {
            if (ahead.capacity() == 0) {
                ahead = BufferUtil.allocate(MAX_READ_AHEAD);
            }
            do {
                filled = super.readArrived(ahead);
            } while (filled > 0);
        }
        if (hasReadAhead() && isFillInterested()) {
            executor.execute(getFillInterest()::fillable);
        }
        if (filled == 0) {
            return Presence.WAITING;
        }
        return wasReset() ? Presence.GONE : Presence.HALF_CLOSED;
    }

    private boolean hasReadAhead() {
        synchronized (reading) {
            return ahead.hasRemaining();
        }
    }

    @Override
    int readArrived(ByteBuffer buffer) {
        synchronized (reading) {
            return ahead.hasRemaining() ? BufferUtil.append(buffer, ahead) : super.readArrived(buffer);
        }
    }

    @Override
    public void replaceKey(SelectionKey newKey) {
        super.replaceKey(newKey);
        key = newKey;
    }

    /**
     * The kernel calls a socket writable only when a third of its buffer is free, which can be over a megabyte, and
     * take a slow reader many minutes. Trying the write shows whether it has read anything at all.
     */
    @Override
    protected void onIdleExpired(TimeoutException timeout) {
        flushedAny = false;
        if (getWriteFlusher().isPending()) {
            getWriteFlusher().completeWrite();
        }
        if (!flushedAny) {
            super.onIdleExpired(timeout);
        }
    }

    @Override
    public boolean flush(ByteBuffer... buffers) throws IOException {
        long before = BufferUtil.remaining(buffers);
        boolean all = super.flush(buffers);
        if (!flushedAny && BufferUtil.remaining(buffers) < before) {
            flushedAny = true;
        }
        return all;
    }

    @Override
    public void onClose(Throwable cause) {
        onClosed.accept(this);
        super.onClose(cause);
    }
}
