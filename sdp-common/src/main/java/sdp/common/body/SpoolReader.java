package sdp.common.body;

import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.util.thread.SerializedInvoker;
import org.jspecify.annotations.Nullable;
import sdp.common.async.Futures;

/** One reader's place in a {@link Spool}. Its consumer reads and demands in turn, and any thread may fail it. */
final class SpoolReader implements Content.Source {

    private static final int TRICKLE_BYTES = 256;

    private final Spool spool;
    private final long to;
    private final Executor disk;
    private final SerializedInvoker wakeUps = new SerializedInvoker(SpoolReader.class);
    private volatile long position;
    private volatile @Nullable ByteBuffer loaded;
    private volatile Content.@Nullable Chunk terminal;
    private volatile CompletableFuture<Void> waiting = Futures.done();

    SpoolReader(Spool spool, long from, long to, Executor disk) {
        this.spool = spool;
        this.position = from;
        this.to = to;
        this.disk = disk;
    }

    long position() {
        return position;
    }

    @Override
    public Content.@Nullable Chunk read() {
        Content.Chunk chunk = terminal;
        if (chunk != null) {
            return chunk;
        }
        ByteBuffer fromFile = loaded;
        loaded = null;
        chunk = fromFile != null ? Content.Chunk.from(fromFile, false) : spool.peek(position, to);
        if (chunk == null) {
            return null;
        }
        long from = position;
        position = from + chunk.remaining();
        if (chunk.isLast()) {
            terminal = chunk;
            spool.leave(this);
        } else {
            spool.settle();
        }
        return chunk;
    }

    @Override
    public void demand(Runnable callback) {
        long inFile = Math.min(spool.onlyInFile(position), to - position);
        if (terminal != null || loaded != null || position >= to) {
            wakeUps.run(callback);
        } else if (inFile > 0) {
            CompletableFuture<Void> load = Futures.attempt(
                    () -> CompletableFuture.runAsync(() -> loaded = spool.load(position, inFile), disk));
            Futures.then(load, ignored -> {}, this::fail);
            Futures.always(load, () -> wakeUps.run(callback));
        } else {
            CompletableFuture<Void> more = spool.awaitBytes(position + 1);
            waiting = more;
            if (terminal != null) {
                more.complete(null);
            }
            Futures.always(more, () -> wakeUp(callback));
        }
    }

    /** A trickle is read on another thread, which lets the writer gather many tiny chunks into one write to the client. */
    private void wakeUp(Runnable callback) {
        if (spool.readable() - position < TRICKLE_BYTES && !spool.hasEnded() && terminal == null) {
            spool.inBackground(() -> wakeUps.run(callback));
        } else {
            wakeUps.run(callback);
        }
    }

    @Override
    public void fail(Throwable failure) {
        if (terminal == null) {
            terminal = Content.Chunk.from(failure);
            spool.leave(this);
            waiting.complete(null);
        }
    }
}
