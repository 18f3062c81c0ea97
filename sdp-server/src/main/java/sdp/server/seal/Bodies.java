package sdp.server.seal;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Executor;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.util.IO;
import org.jspecify.annotations.Nullable;
import sdp.common.base.Heap;
import sdp.common.body.MemoryBudget;
import sdp.common.body.Scratch;
import sdp.common.body.Spool;
import sdp.common.body.SpoolFile;

/**
 * The bodies that the shim is reading or has read lately, so that it can send one again without asking the origin.
 * Memory and disk each have a budget, and the least recently used body goes first.
 *
 * <p>A file counts against the disk's budget from its first byte until it is closed, which is when its last reader has
 * left. So only a body that nobody reads can make room. One that finds no room passes through at its readers' pace.
 */
public final class Bodies implements AutoCloseable {
    /** The most heap that bodies take while they are kept or in transit, before each holds as little as it can. */
    public static final long HEAP_BYTES = Heap.fit(64 << 20);

    private static final long KEPT_IN_MEMORY = HEAP_BYTES / 2;
    private static final int MAX_FILES = 256;
    /** An empty spool, and the reading that it refers to. */
    private static final int BYTES_PER_BODY = 1024;

    private final Path folder;
    private final long diskBytes;
    private final Executor disk;
    private final MemoryBudget memory = new MemoryBudget(HEAP_BYTES);
    /** Held while files are closed to make room, so that nobody gives up on room that is about to be free. */
    private final Object makingRoom = new Object();

    @GuardedBy("this")
    private final Map<Spool, Held> onDisk = new LinkedHashMap<>(16, 0.75f, true);

    @GuardedBy("this")
    private final Map<Spool, Long> inMemory = new LinkedHashMap<>(16, 0.75f, true);

    @GuardedBy("this")
    private long keptInMemory;

    @GuardedBy("this")
    private long usedOnDisk;

    public Bodies(Path folder, long diskBytes, Executor disk) {
        this.folder = folder;
        this.diskBytes = diskBytes;
        this.disk = disk;
    }

    /** A body on its way in, and the file behind it. */
    final class Held {
        private final ScratchFile file;
        private final Spool spool;

        private Held(long declaredSize) {
            file = new ScratchFile(declaredSize);
            spool = new Spool(declaredSize, file, diskBytes, memory, disk);
        }

        Spool spool() {
            return spool;
        }

        /** Takes over a finished body from its writer. */
        void keep() {
            // One that has lost its file halfway would hold disk that no eviction could reach.
            boolean worthKeeping = spool.isWhole() && (spool.isFiled() || file.channel == null);
            (worthKeeping ? admit(this) : List.of(spool)).forEach(Spool::release);
        }

        /** Counts as a use. */
        Content.@Nullable Source tryRead(long from, long to) {
            touch(spool);
            return spool.tryRead(from, to);
        }
    }

    Held begin(long declaredSize) {
        return new Held(declaredSize);
    }

    /** Keeps a body, and gives those that have to go for it. */
    private synchronized List<Spool> admit(Held body) {
        if (body.file.channel != null) {
            onDisk.put(body.spool, body);
        } else {
            long weight = body.spool.heapBytes() + BYTES_PER_BODY;
            inMemory.put(body.spool, weight);
            keptInMemory += weight;
        }
        List<Spool> dropped = new ArrayList<>();
        while (keptInMemory > KEPT_IN_MEMORY) {
            dropped.add(forget(inMemory.keySet().iterator().next()));
        }
        if (onDisk.size() > MAX_FILES) {
            dropped.add(forget(onDisk.keySet().iterator().next()));
        }
        return dropped;
    }

    private synchronized void touch(Spool spool) {
        if (onDisk.get(spool) == null) {
            inMemory.computeIfPresent(spool, (same, weight) -> weight);
        }
    }

    @GuardedBy("this")
    private Spool forget(Spool spool) {
        keptInMemory -= Objects.requireNonNullElse(inMemory.remove(spool), 0L);
        onDisk.remove(spool);
        return spool;
    }

    private void reserve(ScratchFile file, long bytes) throws IOException {
        if (tryReserve(file, bytes)) {
            return;
        }
        synchronized (makingRoom) {
            while (!tryReserve(file, bytes)) {
                Held victim = takeVictim(bytes);
                if (victim != null) {
                    victim.spool.release();
                    if (!victim.spool.hasReaders()) {
                        victim.file.close(); // The spool would do it too, but later and on another thread.
                    }
                }
            }
        }
    }

    private synchronized boolean tryReserve(ScratchFile file, long bytes) {
        if (usedOnDisk + bytes > diskBytes) {
            return false;
        }
        usedOnDisk += bytes;
        file.reserved += bytes;
        return true;
    }

    /** The next body to give up for so many bytes, or null if they have come free. Gives up none in vain. */
    private synchronized @Nullable Held takeVictim(long bytes) throws IOException {
        long missing = usedOnDisk + bytes - diskBytes;
        Held oldest = null;
        for (Iterator<Held> kept = onDisk.values().iterator(); missing > 0 && kept.hasNext(); ) {
            Held body = kept.next();
            if (!body.spool.hasReaders()) {
                missing -= body.file.reserved;
                oldest = oldest == null ? body : oldest;
            }
        }
        if (missing > 0) {
            throw new IOException("the spool is full");
        }
        if (oldest != null) {
            forget(oldest.spool);
        }
        return oldest;
    }

    private synchronized void unreserve(ScratchFile file) {
        usedOnDisk -= file.reserved;
        file.reserved = 0;
    }

    @Override
    public void close() {
        List<Spool> kept;
        synchronized (this) {
            kept = List.copyOf(onDisk.keySet());
        }
        kept.forEach(Spool::release);
    }

    /** A nameless file that counts against the disk budget. */
    private final class ScratchFile implements SpoolFile {
        private final long declaredSize;
        private volatile @Nullable FileChannel channel;
        /** Its share of {@link #usedOnDisk}, under the same lock. */
        private long reserved;

        private ScratchFile(long declaredSize) {
            this.declaredSize = declaredSize;
        }

        @Override
        public void append(ByteBuffer bytes) throws IOException {
            FileChannel file = channel;
            if (declaredSize < 0 || file == null) {
                reserve(this, Math.max(declaredSize, bytes.remaining()));
            }
            if (file == null) {
                try {
                    file = Scratch.open(folder);
                } catch (IOException e) {
                    unreserve(this);
                    throw e;
                }
                channel = file;
            }
            while (bytes.hasRemaining()) {
                file.write(bytes);
            }
        }

        @Override
        public void read(ByteBuffer into, long position) throws IOException {
            Scratch.read(requireNonNull(channel), into, position);
        }

        /** May be called twice. Without a file it takes no lock, so a spool may call it under its own. */
        @Override
        public void close() {
            if (channel != null) {
                IO.close(channel);
                unreserve(this);
            }
        }
    }
}
