package sdp.common.net;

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

/**
 * Carries bytes both ways between a client and an origin, after CONNECT or a 101. Each direction reads only when its
 * last write is done, holds no buffer while silent, and passes a half-close on. A failure of either ends both.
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

    private void closeBoth() {
        ends.forEach(end -> end.getEndPoint().close());
    }

    final class End extends AbstractConnection implements Connection.UpgradeTo {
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

        boolean movedWithin(long millis) {
            return System.nanoTime() - movedNanos < TimeUnit.MILLISECONDS.toNanos(millis);
        }
    }

    private final class Direction extends IteratingCallback {
        private final EndPoint from;
        private final EndPoint to;
        private final ByteBuffer early;
        private @Nullable RetainableByteBuffer buffer;
        private int reads;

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
            if (early.hasRemaining()) {
                to.write(this, early);
                return Action.SCHEDULED;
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
                to.write(this, bytes);
                return Action.SCHEDULED;
            }
            release();
            if (filled < 0) {
                return Action.SUCCEEDED;
            }
            reads = 0;
            from.fillInterested(this);
            return Action.SCHEDULED;
        }

        @Override
        protected void onCompleteSuccess() {
            to.shutdownOutput();
            if (finished.incrementAndGet() == 2) {
                closeBoth();
            }
        }

        @Override
        protected void onCompleteFailure(Throwable failure) {
            release();
            closeBoth();
        }

        private void release() {
            if (buffer != null) {
                buffer.release();
                buffer = null;
            }
        }
    }
}
