package sdp.common.body;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.BiConsumer;
import org.eclipse.jetty.io.Content;
import org.jspecify.annotations.Nullable;
import sdp.common.async.Futures;
import sdp.common.async.Signal;

/**
 * A body that one writer appends to while many read it, each at its own pace. Its state is a {@link Phase}, a {@link
 * Filing} and a {@link Tenure}. Each change is made under the spool's lock and followed by {@link #settle}, which runs
 * whatever has become due with no lock held.
 *
 * <ul>
 *   <li>A reader gets exactly its bytes, or a failure. It gets the last ones only after {@link #finish}, so whatever the
 *       writer does first, such as storing the body, has happened by the time a client has it all.
 *   <li>A small body stays in memory. A larger one goes to a file, behind which slow readers follow. Only if the file is
 *       lost does the writer wait for a reader.
 *   <li>The writer has no room while memory holds over {@link #MEMORY_BYTES}, or anything at all of a larger body once
 *       the budget is spent.
 *   <li>The file and the memory are freed, once, when the owner and every reader have let go.
 * </ul>
 */
public final class Spool implements Body {
    /** The largest body that stays in memory, and the most that a larger one holds there. */
    public static final int MEMORY_BYTES = 1 << 20;

    public static final long NOBODY = -1;

    private static final int ALWAYS_IN_MEMORY = 32 << 10;

    /** The writer's progress. It leaves ARRIVING once. */
    private enum Phase {
        ARRIVING,
        FINISHED,
        FAILED
    }

    /** The file's progress: from UNUSED to IDLE, back and forth between IDLE and WRITING, and from either to LOST. */
    private enum Filing {
        UNUSED,
        IDLE,
        WRITING,
        /** It takes no more bytes. Those that it has can be read, and memory keeps what present readers still need. */
        LOST
    }

    /** Who keeps the bytes, in this order: the owner, the readers that it left, and nobody. */
    private enum Tenure {
        OWNED,
        RELEASED,
        FREED
    }

    private final long declaredSize;
    private final SpoolFile file;
    private final long maxFileBytes;
    private final MemoryBudget budget;
    private final Executor disk;
    private final Signal changed = new Signal();

    @GuardedBy("this")
    private final SpoolWindow window;

    @GuardedBy("this")
    private final Set<SpoolReader> readers = new HashSet<>();

    @GuardedBy("this")
    private Phase phase = Phase.ARRIVING;

    @GuardedBy("this")
    private Filing filing;

    @GuardedBy("this")
    private Tenure tenure = Tenure.OWNED;

    @GuardedBy("this")
    private @Nullable Throwable failure;

    @GuardedBy("this")
    private Runnable whenUnread = () -> {};

    @GuardedBy("this")
    private long lastAppendStart;

    @GuardedBy("this")
    private long filed;
    /** What memory may hold, as of the last dropping of blocks. The writer must wait by the same figure, or for ever. */
    @GuardedBy("this")
    private long allowance = MEMORY_BYTES;

    /** Starts an empty body of a declared size, or -1. The file is appended to only if the body needs it. */
    public Spool(long declaredSize, SpoolFile file, long maxFileBytes, MemoryBudget budget, Executor disk) {
        this.declaredSize = declaredSize;
        this.file = file;
        this.maxFileBytes = maxFileBytes;
        this.budget = budget;
        this.disk = disk;
        window = new SpoolWindow(budget);
        filing = declaredSize > MEMORY_BYTES ? Filing.IDLE : Filing.UNUSED;
    }

    /** Sets what to do each time that the last reader leaves an unfinished body. */
    public synchronized void whenUnread(Runnable action) {
        whenUnread = action;
    }

    /** Copies the bytes. The future is done when there is room for more, and fails if the spool has. */
    public CompletableFuture<Void> append(ByteBuffer bytes) {
        return append(bytes, SpoolWindow::copy);
    }

    /** The same for a buffer that has its array to itself and will not change, which may be kept instead of a copy. */
    public CompletableFuture<Void> adopt(ByteBuffer bytes) {
        return append(bytes, SpoolWindow::adopt);
    }

    private CompletableFuture<Void> append(ByteBuffer bytes, BiConsumer<SpoolWindow, ByteBuffer> add) {
        synchronized (this) {
            if (declaredSize >= 0 && window.end() + bytes.remaining() > declaredSize) {
                return CompletableFuture.failedFuture(new IOException("the body is longer than its declared size"));
            }
            if (phase == Phase.ARRIVING && bytes.hasRemaining()) {
                lastAppendStart = window.end();
                add.accept(window, bytes);
                if (filing == Filing.UNUSED && window.end() > (budget.isSpent() ? ALWAYS_IN_MEMORY : MEMORY_BYTES)) {
                    filing = Filing.IDLE;
                }
            }
        }
        settle();
        return changed.until(this::hasRoom).thenCompose(ignored -> outcome());
    }

    /** Done when nothing appended is still on its way to the file. */
    public CompletableFuture<Void> flushed() {
        return changed.until(this::isFlushed).thenCompose(ignored -> outcome());
    }

    public void finish() {
        end(null);
    }

    /** Fails the writer and every reader, unless the body is finished. */
    public void fail(Throwable cause) {
        end(cause);
    }

    private void end(@Nullable Throwable cause) {
        synchronized (this) {
            if (phase == Phase.ARRIVING) {
                phase = cause == null ? Phase.FINISHED : Phase.FAILED;
                failure = cause;
            }
        }
        settle();
    }

    /** The owner lets go of a finished or failed body. Present readers carry on; there are no new ones. */
    public void release() {
        synchronized (this) {
            tenure = tenure == Tenure.OWNED ? Tenure.RELEASED : tenure;
        }
        settle();
    }

    @Override
    public synchronized long size() {
        return phase == Phase.FINISHED ? window.end() : declaredSize;
    }

    public synchronized long appended() {
        return window.end();
    }

    /** The heap that the bytes in memory take. */
    public synchronized long heapBytes() {
        return window.heapBytes();
    }

    /** How many bytes readers may have so far. */
    public synchronized long readable() {
        return phase != Phase.FINISHED && window.end() == declaredSize ? lastAppendStart : window.end();
    }

    /** Done when readers may have the bytes before a position, or when no more will come. */
    public CompletableFuture<Void> awaitBytes(long position) {
        return changed.until(() -> readable() >= position || hasEnded());
    }

    public synchronized boolean hasEnded() {
        return phase != Phase.ARRIVING;
    }

    /** Whether so little is left that it is worth finishing for nobody. */
    public boolean isNearlyDone() {
        return declaredSize >= 0 && declaredSize - appended() <= MEMORY_BYTES / 4;
    }

    public synchronized boolean hasReaders() {
        return !readers.isEmpty();
    }

    /** Whether a new reader could have every byte, past and future. */
    public boolean isWhole() {
        return admitsReaderAt(0);
    }

    /** Whether the file has every byte appended. */
    public synchronized boolean isFiled() {
        return filing == Filing.IDLE && filed == window.end();
    }

    /** Whether the writer is waiting for a reader, which happens only when there is no file to run ahead into. */
    public synchronized boolean isHeldBack() {
        return filing == Filing.LOST && !hasRoom();
    }

    /** The position of the slowest reader if the writer waits for it while another has run dry, else {@link #NOBODY}. */
    public synchronized long holdingUpOthers() {
        boolean starving = isHeldBack() && readers.stream().anyMatch(reader -> reader.position() >= readable());
        return starving && slowest() < readable() ? slowest() : NOBODY;
    }

    /** Fails the readers that have bytes to read at or before a position, with a {@link LeftBehindException}. */
    public void leaveBehind(long position) {
        List<SpoolReader> behind;
        synchronized (this) {
            long before = Math.min(position + 1, readable());
            behind = readers.stream()
                    .filter(reader -> reader.position() < before)
                    .toList();
        }
        behind.forEach(reader -> reader.fail(new LeftBehindException()));
    }

    /** The bytes appended so far, which will not change, if all of them are in memory. */
    public synchronized @Nullable ByteBuffer bytesInMemory() {
        if (window.start() > 0 || window.end() > MEMORY_BYTES) {
            return null;
        }
        List<ByteBuffer> parts = window.from(0);
        return parts.size() == 1 ? parts.get(0) : Buffers.join(parts);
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
        if (!admitsReaderAt(from)) {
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
        if (position >= to || (phase == Phase.FINISHED && position >= window.end())) {
            return Content.Chunk.EOF;
        }
        if (position < window.start() || position >= readable()) {
            return null;
        }
        long most = Math.min(budget.readers().bytes(), Math.min(to, readable()) - position);
        return Content.Chunk.from(Buffers.take(window.at(position), most), false);
    }

    /** How many bytes from a position on are in the file alone. */
    synchronized long onlyInFile(long position) {
        long end = Math.min(Math.min(window.start(), filed), readable());
        return phase == Phase.FAILED ? 0 : Math.max(0, end - position);
    }

    /** The next chunk from the file. Blocks. */
    ByteBuffer load(long position, long most) {
        ByteBuffer bytes =
                ByteBuffer.allocate((int) Math.min(most, budget.readers().bytes()));
        try {
            file.read(bytes, position);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return bytes.clear();
    }

    void leave(SpoolReader reader) {
        Runnable action;
        synchronized (this) {
            if (!readers.remove(reader)) {
                return;
            }
            action = readers.isEmpty() && phase == Phase.ARRIVING ? whenUnread : () -> {};
        }
        budget.readers().leave();
        action.run();
        settle();
    }

    /** Starts whatever the last change made due, and wakes those who wait. */
    void settle() {
        Runnable work = dueWork();
        if (work != null) {
            inBackground(work);
        }
        changed.fire();
    }

    void inBackground(Runnable work) {
        try {
            disk.execute(work);
        } catch (RejectedExecutionException stopping) {
            work.run();
        }
    }

    private synchronized @Nullable Runnable dueWork() {
        if (tenure != Tenure.OWNED && readers.isEmpty()) {
            return free();
        }
        if (filing == Filing.IDLE && Math.max(declaredSize, window.end()) > maxFileBytes) {
            filing = Filing.LOST;
        }
        allowance = budget.isSpent() ? 0 : MEMORY_BYTES;
        if (mustShrink()) {
            // Recent blocks stay for readers who are keeping up, which spares them the disk.
            long recent = window.end() - (phase == Phase.FINISHED && readers.isEmpty() ? 0 : allowance / 2);
            window.dropBefore(
                    filing == Filing.LOST ? Math.max(filed, slowest()) : Math.min(filed, Math.max(slowest(), recent)));
        }
        if (filing != Filing.IDLE || isFlushed()) {
            return null;
        }
        filing = Filing.WRITING;
        List<ByteBuffer> blocks = window.from(filed);
        return () -> flush(blocks);
    }

    /** Gives the closing of the file, if that is due and may block. */
    @GuardedBy("this")
    private @Nullable Runnable free() {
        window.dropBefore(Long.MAX_VALUE);
        if (tenure == Tenure.FREED || filing == Filing.WRITING) {
            return null;
        }
        tenure = Tenure.FREED;
        if (filing != Filing.UNUSED) {
            return file::close;
        }
        file.close();
        return null;
    }

    private void flush(List<ByteBuffer> blocks) {
        long written = 0;
        Filing next = Filing.IDLE;
        try {
            for (ByteBuffer block : blocks) {
                int length = block.remaining();
                file.append(block);
                written += length;
            }
        } catch (IOException | RuntimeException e) {
            next = Filing.LOST;
        }
        synchronized (this) {
            filed += written;
            filing = next;
        }
        settle();
    }

    private synchronized boolean admitsReaderAt(long position) {
        // A file that has failed still has what it took until then.
        boolean noGapAhead = filing != Filing.LOST || window.start() <= Math.max(position, filed);
        return tenure == Tenure.OWNED && phase != Phase.FAILED && noGapAhead;
    }

    private synchronized boolean hasRoom() {
        return phase == Phase.FAILED || !mustShrink() || window.end() == declaredSize || window.held() <= allowance;
    }

    private synchronized boolean isFlushed() {
        return phase == Phase.FAILED || filing == Filing.UNUSED || filing == Filing.LOST || isFiled();
    }

    private synchronized CompletableFuture<Void> outcome() {
        return failure == null ? Futures.done() : CompletableFuture.failedFuture(failure);
    }

    /** A body that has lost its file may still stay whole in memory, while it fits there. */
    @GuardedBy("this")
    private boolean mustShrink() {
        return filing == Filing.LOST ? window.end() > allowance : filing != Filing.UNUSED;
    }

    @GuardedBy("this")
    private long slowest() {
        long slowest = Long.MAX_VALUE;
        for (SpoolReader reader : readers) {
            slowest = Math.min(slowest, reader.position());
        }
        return slowest;
    }
}
