package sdp.common.transport.jetty;

import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.eclipse.jetty.util.BufferUtil;
import org.eclipse.jetty.util.thread.Scheduler;
import sdp.common.async.Futures;

/**
 * The wait between an early answer and closing (RFC 9112 section 9.6). A socket that is closed with input unread sends
 * a reset, which can destroy the answer before the client has read it.
 */
final class Linger {
    private static final long SILENCE_MILLIS = 5000;
    private static final int MAX_SILENCES = 6;
    private static final int MAX_READS_IN_ONE_TURN = 64;

    private final CompletableFuture<Void> over = new CompletableFuture<>();
    private final AtomicBoolean heard = new AtomicBoolean();

    /** Owned by the selector's thread. */
    private final ByteBuffer waste = BufferUtil.allocate(16 * 1024);

    /** Done when the client has closed or fallen silent, or has had half a minute. */
    CompletableFuture<Void> start(Scheduler scheduler) {
        listen(scheduler, MAX_SILENCES);
        return over;
    }

    private void listen(Scheduler scheduler, int turns) {
        Futures.ifLate(over, SILENCE_MILLIS, scheduler, () -> {
            if (heard.getAndSet(false) && turns > 1) {
                listen(scheduler, turns - 1);
            } else {
                over.complete(null);
            }
        });
    }

    /** Returns whether more may come. */
    boolean discardFrom(TcpEndPoint socket) {
        heard.set(true);
        int filled = 1;
        for (int reads = 0; filled > 0 && reads < MAX_READS_IN_ONE_TURN; reads++) {
            BufferUtil.clear(waste);
            filled = socket.readArrived(waste);
        }
        if (filled < 0) {
            over.complete(null);
        }
        return !over.isDone();
    }
}
