package sdp.common.body;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.util.BufferUtil;
import org.jspecify.annotations.Nullable;
import sdp.common.async.Futures;
import sdp.common.async.Signal;

/**
 * A body that one writer appends to while many read it, each at its own pace.
 *
 * <p>A small body stays in memory. A larger one goes to a file, behind which slow readers follow. If the file fails,
 * the spool keeps only what its present readers still need, and the slowest of them sets the pace. Readers get the
 * last bytes only after {@link #finish}, so whatever the writer does first, such as storing the body, has happened by
 * the time a client has it all. The file and the memory are freed when the owner and every reader have let go.
 */
public final class Spool implements Body {
    /** The largest body that stays in memory, and the most that a larger one holds there. */
    public static final int MEMORY_BYTES = 1 << 20;

    public static final long NOBODY = -1;

    private static final int ALWAYS_IN_MEMORY = 32 << 10;

    private final long declaredSize;
    private final SpoolFile file;
    private final long maxFileBytes;
    private final MemoryBudget budget;
    private final Executor disk;
    private final SpoolWindow window;
    private final Set<SpoolReader> readers = new HashSet<>();
    private final Signal changed = new Signal();
    private Runnable whenUnread = () -> {};
    private long lastBlockStart;
    private long filed;
    /** Whether the budget was spent when blocks were last dropped. The writer must wait by the same rule, or for ever. */
    private boolean tight;

    private boolean spilling;
    private boolean flushing;
    private boolean fileFailed;
    private boolean finished;
    private boolean released;
    private boolean closed;
    private @Nullable Throwable failure;

    /** Starts an empty body of a declared size, or -1. The file is appended to only if the body needs it. */
    public Spool(long declaredSize, SpoolFile file, long maxFileBytes, MemoryBudget budget, Executor disk) {
        this.declaredSize = declaredSize;
        this.file = file;
        this.maxFileBytes = maxFileBytes;
        this.budget = budget;
        this.disk = disk;
        window = new SpoolWindow(budget);
        spilling = declaredSize > MEMORY_BYTES;
    }

    /** Sets what to do each time that the last reader leaves an unfinished body. */
    public synchronized void whenUnread(Runnable action) {
        whenUnread = action;
    }

    /** Copies the bytes. The future is done when there is room for more, and fails if the spool has. */
    public CompletableFuture<Void> append(ByteBuffer bytes) {
        byte[] block = BufferUtil.toArray(bytes.slice());
        synchronized (this) {
            if (declaredSize >= 0 && window.end() + block.length > declaredSize) {
                return CompletableFuture.failedFuture(new IOException("the body is longer than its declared size"));
            }
            if (failure == null && block.length > 0) {
                lastBlockStart = window.end();
                window.add(block);
                spilling |= window.end() > (budget.isSpent() ? ALWAYS_IN_MEMORY : MEMORY_BYTES);
            }
        }
        settle();
        return changed.until(this::hasRoom).thenCompose(ignored -> outcome());
    }

    private synchronized boolean hasRoom() {
        // A block larger than the allowance stays until the next comes, but no reader needs it once the file has it.
        return failure != null
                || !mustShrink()
                || window.end() == declaredSize
                || window.held() <= allowance()
                || isFiled();
    }

    private boolean mustShrink() {
        return spilling && !(fileFailed && window.end() <= MEMORY_BYTES && !tight);
    }

    private long allowance() {
        return tight ? 0 : MEMORY_BYTES;
    }

    private synchronized CompletableFuture<Void> outcome() {
        return failure == null ? Futures.done() : CompletableFuture.failedFuture(failure);
    }

    /** Done when nothing appended is still on its way to the file. */
    public CompletableFuture<Void> flushed() {
        return changed.until(this::isFlushed).thenCompose(ignored -> outcome());
    }

    private synchronized boolean isFlushed() {
        return failure != null || !spilling || fileFailed || filed == window.end();
    }

    public void finish() {
        synchronized (this) {
            finished = failure == null;
        }
        settle();
    }

    /** Fails the writer and every reader, unless the body is finished. */
    public void fail(Throwable cause) {
        synchronized (this) {
            if (!finished && failure == null) {
                failure = cause;
            }
        }
        settle();
    }

    /** The owner lets go of a finished or failed body. Present readers carry on; there are no new ones. */
    public void release() {
        synchronized (this) {
            released = true;
        }
        settle();
    }

    @Override
    public synchronized long size() {
        return finished ? window.end() : declaredSize;
    }

    public synchronized long appended() {
        return window.end();
    }

    /** How many bytes readers may have so far. */
    public synchronized long readable() {
        return !finished && window.end() == declaredSize ? lastBlockStart : window.end();
    }

    /** Done when readers may have the bytes before a position, or when no more will come. */
    public CompletableFuture<Void> awaitBytes(long position) {
        return changed.until(() -> readable() >= position || hasEnded());
    }

    public synchronized boolean hasEnded() {
        return finished || failure != null;
    }

    /** Whether so little is left that it is worth finishing for nobody. */
    public synchronized boolean isNearlyDone() {
        return declaredSize >= 0 && declaredSize - window.end() <= MEMORY_BYTES / 4;
    }

    public synchronized boolean hasReaders() {
        return !readers.isEmpty();
    }

    /** Whether a new reader could have every byte, past and future. */
    public synchronized boolean isWhole() {
        return !released && failure == null && !(fileFailed && window.start() > 0);
    }

    /** Whether the file has every byte appended. */
    public synchronized boolean isFiled() {
        return spilling && !fileFailed && filed == window.end();
    }

    /** Whether the writer is waiting for a reader, which happens only when there is no file to run ahead into. */
    public synchronized boolean isHeldBack() {
        return fileFailed && !hasRoom();
    }

    /** The position of the slowest reader if the writer waits for it while another has run dry, else {@link #NOBODY}. */
    public synchronized long holdingUpOthers() {
        boolean starving = isHeldBack() && readers.stream().anyMatch(reader -> reader.position() >= readable());
        return starving && slowest() < readable() ? slowest() : NOBODY;
    }

    /** Fails the readers that have bytes to read at or before a position, with a {@link LeftBehindException}. */
    public void leaveBehind(long position) {
        readersBefore(position + 1).forEach(reader -> reader.fail(new LeftBehindException()));
    }

    private synchronized List<SpoolReader> readersBefore(long position) {
        return readers.stream()
                .filter(reader -> reader.position() < Math.min(position, readable()))
                .toList();
    }

    private long slowest() {
        return readers.stream().mapToLong(SpoolReader::position).min().orElse(Long.MAX_VALUE);
    }

    /** A copy of the bytes appended, if all of them are in memory. */
    public synchronized @Nullable ByteBuffer copyFromMemory() {
        return window.start() == 0 && window.end() <= MEMORY_BYTES ? Buffers.join(window.from(0)) : null;
    }

    @Override
    public Content.Source read(long from, long to) {
        Content.Source reader = tryRead(from, to);
        if (reader == null) {
            reader = Content.Source.from(ByteBuffer.allocate(1));
            reader.fail(new IOException("the bytes are no longer held"));
        }
        return reader;
    }

    /** A reader, or null if the bytes are no longer held. */
    public synchronized Content.@Nullable Source tryRead(long from, long to) {
        if (released || failure != null || (fileFailed && from < window.start())) {
            return null;
        }
        SpoolReader reader = new SpoolReader(this, from, to, disk);
        readers.add(reader);
        budget.readers().join();
        return reader;
    }

    /** What a reader finds at a position: bytes from memory, the end or a failure; null for none of those. */
    synchronized Content.@Nullable Chunk peek(long position, long to) {
        if (failure != null) {
            return Content.Chunk.from(failure);
        }
        if (position >= to || (finished && position >= window.end())) {
            return Content.Chunk.EOF;
        }
        if (position < window.start() || position >= readable()) {
            return null;
        }
        return Content.Chunk.from(Buffers.take(window.at(position), Math.min(chunkBytes(), to - position)), false);
    }

    /** How many bytes from a position on are in the file alone. */
    synchronized long onlyInFile(long position) {
        return failure != null ? 0 : Math.max(0, Math.min(Math.min(window.start(), filed), readable()) - position);
    }

    /** The most that a reader is handed at once. */
    int chunkBytes() {
        return budget.readers().bytes();
    }

    SpoolFile file() {
        return file;
    }

    void leave(SpoolReader reader) {
        Runnable action;
        synchronized (this) {
            boolean left = readers.remove(reader);
            if (left) {
                budget.readers().leave();
            }
            action = left && readers.isEmpty() && !hasEnded() ? whenUnread : () -> {};
        }
        action.run();
        settle();
    }

    /** Starts whatever the last change made due, and wakes those who wait. */
    void settle() {
        Runnable work = dueWork();
        if (work != null) {
            try {
                disk.execute(work);
            } catch (RejectedExecutionException stopping) {
                work.run();
            }
        }
        changed.fire();
    }

    private synchronized @Nullable Runnable dueWork() {
        if (released && readers.isEmpty()) {
            window.dropBefore(Long.MAX_VALUE);
            if (closed || flushing) {
                return null;
            }
            closed = true;
            if (!spilling) {
                file.close();
            }
            return spilling ? file::close : null;
        }
        fileFailed |= !flushing && spilling && Math.max(declaredSize, window.end()) > maxFileBytes;
        tight = budget.isSpent();
        if (mustShrink()) {
            long slowest = slowest();
            // Recent blocks stay for readers who are keeping up, which spares them the disk.
            long recent = window.end() - allowance() / 2;
            window.dropBefore(fileFailed ? Math.max(filed, slowest) : Math.min(filed, Math.max(slowest, recent)));
        }
        if (flushing || isFlushed()) {
            return null;
        }
        flushing = true;
        List<ByteBuffer> blocks = window.from(filed);
        return () -> flush(blocks);
    }

    private void flush(List<ByteBuffer> blocks) {
        long written = 0;
        boolean failed = false;
        try {
            for (ByteBuffer block : blocks) {
                int length = block.remaining();
                file.append(block);
                written += length;
            }
        } catch (IOException | RuntimeException e) {
            failed = true;
        }
        synchronized (this) {
            filed += written;
            fileFailed = failed;
            flushing = false;
        }
        settle();
    }
}
