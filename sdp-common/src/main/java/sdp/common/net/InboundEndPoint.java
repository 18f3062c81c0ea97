package sdp.common.net;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.SocketChannel;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.io.ManagedSelector;
import org.eclipse.jetty.io.SocketChannelEndPoint;
import org.eclipse.jetty.util.BufferUtil;
import org.eclipse.jetty.util.thread.Invocable;
import org.eclipse.jetty.util.thread.Scheduler;
import org.jspecify.annotations.Nullable;

/** A client's socket. It is watched between requests at less cost than Jetty's, and can tell slow from stalled. */
final class InboundEndPoint extends SocketChannelEndPoint {
    private final Consumer<EndPoint> onClosed;
    private SelectionKey key;

    /** Whether the selector is watching for input, asked to or not. */
    private volatile boolean watching;

    private volatile boolean flushedAny;

    InboundEndPoint(
            SocketChannel channel,
            ManagedSelector selector,
            SelectionKey key,
            Scheduler scheduler,
            Consumer<EndPoint> onClosed) {
        super(channel, selector, key, scheduler);
        this.onClosed = onClosed;
        this.key = key;
    }

    /**
     * Jetty stops watching a socket while its request waits for an origin or the disk, and wakes the selector to watch
     * it again: three system calls for each request. Here it stays watched until input comes that nobody wants.
     */
    @Override
    public @Nullable Runnable onSelected() {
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
        if (!watching) {
            super.needsFillInterest();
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
