package sdp.common.transport.relay;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import org.eclipse.jetty.io.AbstractConnection;
import org.eclipse.jetty.io.ByteBufferPool;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.io.RetainableByteBuffer;
import org.eclipse.jetty.server.HttpStream;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.BufferUtil;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.IteratingCallback;
import org.eclipse.jetty.util.thread.Invocable;
import org.jspecify.annotations.Nullable;
import sdp.common.transport.Network;
import sdp.common.transport.jetty.Resettable;
import sdp.common.transport.jetty.Upgraded;

/**
 * Carries bytes both ways between a client and an origin, after CONNECT or a 101. Each direction reads only when its
 * last write is done, holds no buffer while silent, and passes a half-close on. Any other end, such as a reset, a
 * time-out or a shutdown, reaches a side that has been sent bytes as a reset, since they may be a body with no
 * framing. Jetty's ConnectHandler serves only CONNECT, and knows nothing of such resets.
 */
final class Tunnel {
    private static final int BUFFER_BYTES = 16 * 1024;

    /** A direction that keeps finding bytes would hold its selector, and stall every other connection there. */
    private static final int MAX_READS_IN_ONE_TURN = 64;

    private final Executor executor;
    private final ByteBufferPool buffers;
    private final long idleMillis;
    private final List<End> ends = new CopyOnWriteArrayList<>();
    private final AtomicInteger opened = new AtomicInteger();
    private final AtomicInteger finished = new AtomicInteger();
    private volatile boolean closing;
    private volatile long movedNanos = System.nanoTime();

    Tunnel(Network network) {
        this.executor = network.executor();
        this.buffers = network.buffers();
        this.idleMillis = network.tunnelTimeout().toMillis();
    }

    /** Makes one of the two ends. Bytes start to flow when both have been opened. */
    End newEnd(EndPoint endPoint) {
        End end = new End(endPoint);
        ends.add(end);
        return end;
    }

    /** Sends the response's head, and then makes the client's connection the second end. */
    void accept(Request request, Response response, Callback callback) {
        EndPoint client = request.getConnectionMetaData().getConnection().getEndPoint();
        request.setAttribute(HttpStream.UPGRADE_CONNECTION_ATTRIBUTE, newEnd(client));
        response.write(
                true,
                BufferUtil.EMPTY_BUFFER,
                Callback.from(Invocable.InvocationType.NON_BLOCKING, callback::succeeded, failure -> {
                    closeBoth();
                    callback.failed(failure);
                }));
    }

    private void resetBoth() {
        ends.forEach(end -> Resettable.under(end.getEndPoint()).resetOnClose(true));
        closeBoth();
    }

    private void closeBoth() {
        closing = true;
        ends.forEach(end -> end.getEndPoint().close());
    }

    final class End extends AbstractConnection implements Connection.UpgradeTo, Upgraded {
        /** Bytes that came in the same packet as the last HTTP head. */
        private ByteBuffer early = BufferUtil.EMPTY_BUFFER;

        private End(EndPoint endPoint) {
            super(endPoint, executor);
        }

        @Override
        public void onUpgradeTo(ByteBuffer unread) {
            early = unread;
        }

        @Override
        public void onOpen() {
            super.onOpen();
            getEndPoint().setIdleTimeout(idleMillis);
            if (opened.incrementAndGet() == 2) {
                new Direction(ends.get(0), ends.get(1)).iterate();
                new Direction(ends.get(1), ends.get(0)).iterate();
            }
        }

        @Override
        public void onFillable() {
            throw new IllegalStateException("each direction waits for bytes with its own callback");
        }

        @Override
        public boolean onIdleExpired(TimeoutException timeout) {
            closeBoth();
            return false;
        }

        @Override
        public boolean movedWithin(long millis) {
            return System.nanoTime() - movedNanos < TimeUnit.MILLISECONDS.toNanos(millis);
        }
    }

    private final class Direction extends IteratingCallback {
        private final EndPoint from;
        private final EndPoint to;
        private final ByteBuffer early;
        private @Nullable RetainableByteBuffer buffer;
        private int reads;
        private boolean writing;

        Direction(End from, End to) {
            this.from = from.getEndPoint();
            this.to = to.getEndPoint();
            this.early = from.early;
        }

        @Override
        public InvocationType getInvocationType() {
            return InvocationType.NON_BLOCKING;
        }

        @Override
        protected Action process() throws IOException {
            writing = false;
            if (early.hasRemaining()) {
                return write(early);
            }
            if (++reads > MAX_READS_IN_ONE_TURN) {
                reads = 0;
                executor.execute(this::succeeded);
                return Action.SCHEDULED;
            }
            if (buffer == null) {
                buffer = buffers.acquire(BUFFER_BYTES, true);
            }
            ByteBuffer bytes = buffer.getByteBuffer();
            BufferUtil.clear(bytes);
            int filled = from.fill(bytes);
            if (filled > 0) {
                movedNanos = System.nanoTime();
                return write(bytes);
            }
            release();
            if (filled < 0) {
                if (Resettable.under(from).wasReset()) {
                    throw new EOFException("reset");
                }
                return Action.SUCCEEDED;
            }
            reads = 0;
            from.fillInterested(this);
            return Action.SCHEDULED;
        }

        private Action write(ByteBuffer bytes) {
            writing = true;
            Resettable.under(to).resetOnClose(true);
            to.write(this, bytes);
            return Action.SCHEDULED;
        }

        @Override
        protected void onCompleteSuccess() {
            Resettable.under(to).resetOnClose(false);
            to.shutdownOutput();
            if (finished.incrementAndGet() == 2) {
                closeBoth();
            }
        }

        @Override
        protected void onCompleteFailure(Throwable failure) {
            release();
            if (closing) {
                return;
            }
            // A side that takes no more may have answered first. The other direction passes that on, and meets the end.
            if (!writing || !to.isOpen() || finished.incrementAndGet() == 2) {
                resetBoth();
            }
        }

        private void release() {
            if (buffer != null) {
                buffer.release();
                buffer = null;
            }
        }
    }
}
