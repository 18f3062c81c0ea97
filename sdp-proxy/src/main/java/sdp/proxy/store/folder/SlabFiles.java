package sdp.proxy.store.folder;

import static sdp.proxy.store.format.SlabFormat.LABEL_BYTES;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.jspecify.annotations.Nullable;
import sdp.proxy.store.format.SlabFormat;

/** A slab's two files, which are opened when first needed. Any thread may read slots, and one at a time does the rest. */
final class SlabFiles {
    final int slotBytes;
    private final Disk disk;
    private final StoreFolder folder;
    private final Path slotsPath;
    private final Path labelsPath;
    private @Nullable FileChannel slots;
    private @Nullable FileChannel labels;

    @GuardedBy("this")
    private @Nullable FileChannel reader;

    @GuardedBy("this")
    private boolean closed;

    SlabFiles(Disk disk, StoreFolder folder, int slab) {
        this.disk = disk;
        this.folder = folder;
        slotBytes = SlabFormat.slotBytes(slab);
        slotsPath = folder.slabs().resolve(SlabFormat.slotsFile(slab));
        labelsPath = folder.slabs().resolve(SlabFormat.labelsFile(slab));
    }

    /** How many labels there are, blank ones included. */
    long labelCount() {
        return labelsPath.toFile().length() / LABEL_BYTES;
    }

    boolean hasSlotsBeyond(int count) {
        return slotsPath.toFile().length() > (long) count * slotBytes;
    }

    byte[] readLabels(int first, int count) throws IOException {
        byte[] bytes = new byte[count * LABEL_BYTES];
        try (FileChannel file = disk.open(labelsPath, StandardOpenOption.READ)) {
            disk.read(file, ByteBuffer.wrap(bytes), (long) first * LABEL_BYTES);
        }
        return bytes;
    }

    void readSlot(int number, ByteBuffer into) throws IOException {
        disk.read(reader(), into, (long) number * slotBytes);
    }

    private synchronized FileChannel reader() throws IOException {
        if (closed) {
            throw new IOException("the store is closed");
        }
        if (reader == null) {
            reader = disk.open(slotsPath, StandardOpenOption.READ);
        }
        return reader;
    }

    void writeSlot(int number, ByteBuffer bytes) throws IOException {
        disk.write(slots(), bytes, (long) number * slotBytes);
    }

    void writeLabel(int number, ByteBuffer label) throws IOException {
        disk.write(labels(), label, (long) number * LABEL_BYTES);
    }

    /** The labels go last, so that a start finds whatever a kill has left. */
    void shrinkTo(int count) throws IOException {
        folder.requireWritable();
        if (count == 0) {
            release();
            disk.delete(slotsPath);
            disk.delete(labelsPath);
        } else {
            disk.truncate(slots(), (long) count * slotBytes);
            disk.truncate(labels(), (long) count * LABEL_BYTES);
        }
    }

    boolean exist() {
        return Files.exists(slotsPath) && Files.exists(labelsPath);
    }

    void close() {
        synchronized (this) {
            closed = true;
        }
        release();
    }

    private synchronized void closeReader() {
        ObjectFiles.closeQuietly(reader);
        reader = null;
    }

    private void release() {
        closeReader();
        ObjectFiles.closeQuietly(slots);
        ObjectFiles.closeQuietly(labels);
        slots = null;
        labels = null;
    }

    private FileChannel slots() throws IOException {
        if (slots == null) {
            boolean isNew = !Files.exists(slotsPath);
            slots = openToWrite(slotsPath);
            if (isNew) {
                closeReader(); // It may have the file that had this name before.
            }
        }
        return slots;
    }

    private FileChannel labels() throws IOException {
        if (labels == null) {
            labels = openToWrite(labelsPath);
        }
        return labels;
    }

    private FileChannel openToWrite(Path path) throws IOException {
        folder.repair();
        disk.createFolder(folder.slabs());
        return disk.open(path, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
    }
}
