package sdp.proxy.ratchet;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Map;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps a {@link Ratchet} over restarts: the time of the latest prefix purge, and then the words of its {@link Notches}. */
final class RatchetFile {
    private static final Logger LOG = LoggerFactory.getLogger(RatchetFile.class);

    private final Path path;

    @GuardedBy("this")
    private boolean failing;

    RatchetFile(Path path) {
        this.path = path;
    }

    /** Gives the time of the latest prefix purge, or 0. */
    long load(Notches notches, long now) {
        try (InputStream input = Files.newInputStream(path)) {
            ByteBuffer saved = ByteBuffer.wrap(input.readNBytes((1 + Notches.WORDS) * Long.BYTES));
            long purgedAt = saved.remaining() < Long.BYTES ? 0 : saved.getLong();
            notches.restore(saved, now);
            return Math.max(0, Math.min(now, purgedAt));
        } catch (NoSuchFileException e) {
            return 0;
        } catch (IOException e) {
            LOG.warn("Cannot read {}, so nothing older than now is taken from peers: {}", path, e.toString());
            return now;
        }
    }

    /** Blocks. */
    synchronized void save(Notches notches, LongSupplier prefixPurgedAt) {
        Map<Integer, ByteBuffer> pages = notches.takeUnsaved();
        try (FileChannel file = FileChannel.open(path, StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
            write(file, ByteBuffer.allocate(Long.BYTES).putLong(0, prefixPurgedAt.getAsLong()), 0);
            for (Map.Entry<Integer, ByteBuffer> page : pages.entrySet()) {
                write(file, page.getValue(), (1L + page.getKey()) * Long.BYTES);
            }
            failing = false;
        } catch (IOException e) {
            if (!failing) {
                LOG.warn("Cannot write {}, so a restart would forget recent purges: {}", path, e.toString());
            }
            failing = true;
        }
    }

    private static void write(FileChannel file, ByteBuffer bytes, long position) throws IOException {
        while (bytes.hasRemaining()) {
            file.write(bytes, position + bytes.position());
        }
    }
}
