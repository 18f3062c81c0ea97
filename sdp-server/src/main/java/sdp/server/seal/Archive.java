package sdp.server.seal;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import sdp.common.async.Futures;
import sdp.common.async.Threads;
import sdp.common.body.Scratch;
import sdp.common.wire.ObjectKey;

/**
 * A record for each key, in a file that is written in a ring, so that the oldest give way. A record may be lost at any
 * time, but one that is damaged or removed is never returned. No method waits for the disk: one thread does all the
 * I/O, in order.
 */
public final class Archive implements AutoCloseable {
    public static final long MAX_BYTES = 1L << 39;

    /** The heap that the index takes for each byte of the file. */
    public static final double HEAP_PER_BYTE = (double) Long.BYTES / ArchiveIndex.RING_BYTES_PER_SLOT;

    private static final Logger LOG = LoggerFactory.getLogger(Archive.class);
    private static final int KEY_BYTES = 2 * Long.BYTES;
    private static final int MAX_UNWRITTEN_BYTES = 4 << 20;
    private static final int MAX_WAITING_TASKS = 32_768;
    private static final int SLOTS_PER_TURN = 1024;

    private final long ringBytes;
    private final RingFile file;

    @GuardedBy("this")
    private final ArchiveIndex index;

    private final AtomicInteger unwrittenBytes = new AtomicInteger();
    private final ExecutorService thread = Threads.pool("shim-archive", 1, MAX_WAITING_TASKS);
    /** Owned by the archive's thread. */
    private boolean warned;

    record Found(ObjectKey key, long position, ByteBuffer bytes) {}

    public Archive(Path folder, long ringBytes) {
        this(() -> Scratch.open(folder), ringBytes);
    }

    Archive(RingFile.Opener opener, long ringBytes) {
        this.ringBytes = ringBytes;
        file = new RingFile(opener, ringBytes);
        index = new ArchiveIndex(ringBytes);
    }

    /** Adds a record for a key that has none, unless the disk is too far behind. */
    synchronized void add(ObjectKey key, ByteBuffer bytes) {
        ByteBuffer record = ByteBuffer.allocate(KEY_BYTES + bytes.remaining());
        record.putLong(key.high()).putLong(key.low()).put(bytes.slice()).flip();
        int length = RingFile.PREFIX_BYTES + record.remaining();
        if (length > Math.min(ringBytes, MAX_UNWRITTEN_BYTES - unwrittenBytes.get())) {
            return;
        }
        long position = index.add(key, length);
        try {
            thread.execute(() -> write(key, position, record, length));
            unwrittenBytes.addAndGet(length);
        } catch (RejectedExecutionException behind) {
            index.remove(key);
        }
    }

    /** Whether there is probably a record for a key. */
    synchronized boolean has(ObjectKey key) {
        return index.find(key) != ArchiveIndex.NOWHERE;
    }

    /** Whether a record has been neither removed nor replaced since it was read. */
    synchronized boolean stillHas(Found found) {
        return index.find(found.key()) == found.position();
    }

    synchronized void remove(ObjectKey key) {
        index.remove(key);
    }

    /** Completes on the archive's thread, unless there is nothing to read. */
    synchronized CompletableFuture<Optional<Found>> read(ObjectKey key) {
        long position = index.find(key);
        try {
            return position == ArchiveIndex.NOWHERE
                    ? CompletableFuture.completedFuture(Optional.empty())
                    : CompletableFuture.supplyAsync(() -> readOrForget(key, position), thread);
        } catch (RejectedExecutionException behind) {
            return CompletableFuture.completedFuture(Optional.empty());
        }
    }

    /** Shows every record to a visitor, a few at a time, so that other reads go on meanwhile. */
    CompletableFuture<Void> forEach(Consumer<Found> visitor) {
        AtomicInteger nextSlot = new AtomicInteger();
        return Futures.repeat(() -> visitFrom(nextSlot.getAndAdd(SLOTS_PER_TURN), visitor));
    }

    /** Positions are taken as a task is queued: so their writes come before it, and any that reuse them after. */
    private synchronized CompletableFuture<Boolean> visitFrom(int firstSlot, Consumer<Found> visitor) {
        int slots = index.slots();
        int end = Math.min(slots, firstSlot + SLOTS_PER_TURN);
        long[] positions =
                IntStream.range(firstSlot, end).mapToLong(this::positionAt).toArray();
        return CompletableFuture.supplyAsync(
                () -> {
                    for (int i = 0; i < positions.length; i++) {
                        visit(firstSlot + i, positions[i], visitor);
                    }
                    return end < slots;
                },
                thread);
    }

    /** A record that cannot be shown is dropped: the fault may pass, and the visitor may have wanted it removed. */
    private void visit(int slot, long position, Consumer<Found> visitor) {
        if (position != ArchiveIndex.NOWHERE) {
            readAt(position).ifPresentOrElse(visitor, () -> forgetSlot(slot, position));
        }
    }

    private synchronized long positionAt(int slot) {
        return index.positionAt(slot);
    }

    private synchronized void forgetSlot(int slot, long position) {
        if (index.positionAt(slot) == position) {
            index.clear(slot);
        }
    }

    public synchronized long usedBytes() {
        return index.usedBytes();
    }

    private void write(ObjectKey key, long position, ByteBuffer record, int length) {
        try {
            file.write(position, record);
        } catch (IOException e) {
            warn(e);
            forget(key, position);
        } finally {
            unwrittenBytes.addAndGet(-length);
        }
    }

    private Optional<Found> readOrForget(ObjectKey key, long position) {
        Optional<Found> found = readAt(position);
        if (found.isEmpty()) {
            forget(key, position);
        }
        return found.filter(record -> record.key().equals(key));
    }

    private Optional<Found> readAt(long position) {
        try {
            ByteBuffer record = file.read(position, MAX_UNWRITTEN_BYTES);
            return Optional.of(new Found(new ObjectKey(record.getLong(), record.getLong()), position, record.slice()));
        } catch (IOException e) {
            warn(e);
            return Optional.empty();
        }
    }

    private synchronized void forget(ObjectKey key, long position) {
        if (index.find(key) == position) {
            index.remove(key);
        }
    }

    private void warn(IOException cause) {
        if (!warned && !thread.isShutdown()) {
            warned = true;
            LOG.warn("Seals cannot be kept in --state-dir, so the origin may send objects again: {}", cause.toString());
        }
    }

    @Override
    public void close() {
        thread.shutdown();
        file.close();
    }
}
