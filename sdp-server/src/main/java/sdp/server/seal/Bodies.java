package sdp.server.seal;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Executor;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.util.IO;
import org.jspecify.annotations.Nullable;
import sdp.common.body.MemoryBudget;
import sdp.common.body.Spool;
import sdp.common.body.SpoolFile;
import sdp.common.settings.Heap;

/**
 * The bodies that the shim is reading or has read lately, so that it can send one again without asking the origin.
 * Memory and disk each have a budget, and the least recently used body goes first.
 */
public final class Bodies implements AutoCloseable {
    private static final long KEPT_IN_MEMORY = Heap.fit(32 << 20);
    private static final int MAX_FILES = 256;
    private static final int BYTES_PER_BODY = 512;

    private final Path folder;
    private final long diskBytes;
    private final Executor disk;
    private final MemoryBudget memory = new MemoryBudget(2 * KEPT_IN_MEMORY);
    private final Map<Spool, ScratchFile> onDisk = new LinkedHashMap<>(16, 0.75f, true);
    private final Map<Spool, Long> inMemory = new LinkedHashMap<>(16, 0.75f, true);
    private long keptInMemory;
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
            Bodies.this.keep(spool, file);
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

    private void keep(Spool spool, ScratchFile file) {
        List<Spool> dropped = new ArrayList<>();
        boolean filed = spool.isFiled();
        if (!spool.isWhole()) {
            spool.release();
            return;
        }
        long weight = spool.size() + BYTES_PER_BODY;
        synchronized (this) {
            if (filed) {
                onDisk.put(spool, file);
            } else {
                inMemory.put(spool, weight);
                keptInMemory += weight;
            }
            while (keptInMemory > KEPT_IN_MEMORY) {
                dropped.add(forget(inMemory.keySet().iterator().next()));
            }
            if (onDisk.size() > MAX_FILES) {
                dropped.add(forget(onDisk.keySet().iterator().next()));
            }
        }
        dropped.forEach(Spool::release);
    }

    private synchronized void touch(Spool spool) {
        if (onDisk.get(spool) == null) {
            inMemory.computeIfPresent(spool, (same, weight) -> weight);
        }
    }

    private Spool forget(Spool spool) {
        keptInMemory -= Objects.requireNonNullElse(inMemory.remove(spool), 0L);
        ScratchFile file = onDisk.remove(spool);
        if (file != null) {
            file.unreserve();
        }
        return spool;
    }

    private void reserve(ScratchFile file, long bytes) throws IOException {
        List<Spool> dropped = new ArrayList<>();
        try {
            synchronized (this) {
                while (usedOnDisk + bytes > diskBytes) {
                    if (onDisk.isEmpty()) {
                        throw new IOException("the spool is full");
                    }
                    dropped.add(forget(onDisk.keySet().iterator().next()));
                }
                usedOnDisk += bytes;
                file.reserved += bytes;
            }
        } finally {
            dropped.forEach(Spool::release);
        }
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
    final class ScratchFile implements SpoolFile {
        private final long declaredSize;
        private volatile @Nullable FileChannel channel;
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
                file = Scratch.open(folder);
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

        private void unreserve() {
            synchronized (Bodies.this) {
                usedOnDisk -= reserved;
                reserved = 0;
            }
        }

        @Override
        public void close() {
            unreserve();
            IO.close(channel);
        }
    }
}
