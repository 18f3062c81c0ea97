package sdp.common.body;

import java.io.EOFException;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongFunction;
import org.eclipse.jetty.io.Content;
import org.jspecify.annotations.Nullable;
import sdp.common.async.Futures;

/**
 * A range of a body that lies in several places, read one place after another. Nothing is opened before it is needed.
 * Its consumer reads and demands in turn, and any thread may fail it.
 */
public final class Concatenation implements Content.Source {
    private final long to;
    private final LongFunction<CompletableFuture<Content.Source>> opener;
    private final CompletableFuture<Throwable> failure = new CompletableFuture<>();
    private volatile @Nullable CompletableFuture<Content.Source> part;
    private long position;
    private long partBeganAt;

    /** {@code opener} gives some of the bytes from a position on: at least one, and none from {@code to} on. */
    public Concatenation(long from, long to, LongFunction<CompletableFuture<Content.Source>> opener) {
        this.position = from;
        this.to = to;
        this.opener = opener;
    }

    @Override
    public Content.@Nullable Chunk read() {
        while (!failure.isDone() && position < to) {
            CompletableFuture<Content.Source> current = part == null ? open() : part;
            if (!current.isDone()) {
                return null;
            }
            if (current.isCompletedExceptionally()) {
                Futures.then(current, none -> {}, this::fail);
                break;
            }
            Content.Chunk chunk = current.join().read();
            if (chunk == null || Content.Chunk.isFailure(chunk)) {
                return chunk;
            }
            position += chunk.remaining();
            if (!chunk.isLast()) {
                return chunk;
            }
            part = null;
            if (chunk.hasRemaining()) {
                Runnable release = chunk::release;
                return Content.Chunk.from(chunk.getByteBuffer(), false, release);
            }
            chunk.release();
            if (position == partBeganAt) {
                fail(new EOFException("a part of the body is empty"));
            }
        }
        closePart();
        return failure.isDone() ? Content.Chunk.from(failure.join()) : Content.Chunk.EOF;
    }

    private CompletableFuture<Content.Source> open() {
        partBeganAt = position;
        CompletableFuture<Content.Source> opened = Futures.attempt(() -> opener.apply(partBeganAt));
        part = opened;
        if (failure.isDone()) {
            closePart();
        }
        return opened;
    }

    private void closePart() {
        CompletableFuture<Content.Source> current = part;
        if (current != null) {
            Futures.then(current, Streams::close, error -> {});
        }
    }

    @Override
    public void demand(Runnable callback) {
        CompletableFuture<Content.Source> current = part;
        if (current == null || failure.isDone() || position >= to || current.isCompletedExceptionally()) {
            callback.run();
        } else if (current.isDone()) {
            current.join().demand(callback);
        } else {
            Futures.always(CompletableFuture.anyOf(current, failure), callback);
        }
    }

    @Override
    public void fail(Throwable cause) {
        failure.complete(cause);
        closePart();
    }
}
