package sdp.server.seal;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.util.zip.CRC32C;
import org.eclipse.jetty.util.IO;
import org.jspecify.annotations.Nullable;
import sdp.common.body.Scratch;

/** The {@link Archive}'s file, made at the first write. Its methods block, and are for one thread. */
final class RingFile implements AutoCloseable {
    /** A record's length and checksum. */
    static final int PREFIX_BYTES = 2 * Integer.BYTES;

    private final Opener opener;
    private final long ringBytes;
    private volatile @Nullable FileChannel channel;

    interface Opener {
        FileChannel open() throws IOException;
    }

    RingFile(Opener opener, long ringBytes) {
        this.opener = opener;
        this.ringBytes = ringBytes;
    }

    void write(long position, ByteBuffer bytes) throws IOException {
        ByteBuffer record = ByteBuffer.allocate(PREFIX_BYTES + bytes.remaining())
                .putInt(bytes.remaining())
                .putInt(checksum(position, bytes))
                .put(bytes.slice())
                .flip();
        FileChannel file = channel();
        while (record.hasRemaining()) {
            file.write(record, position % ringBytes + record.position());
        }
    }

    ByteBuffer read(long position, int mostBytes) throws IOException {
        ByteBuffer prefix = ByteBuffer.allocate(PREFIX_BYTES);
        Scratch.read(channel(), prefix, position % ringBytes);
        int length = prefix.getInt(0);
        if (length < 0 || length > mostBytes) {
            throw new IOException("a record's length is damaged");
        }
        ByteBuffer bytes = ByteBuffer.allocate(length);
        Scratch.read(channel(), bytes, position % ringBytes + PREFIX_BYTES);
        if (checksum(position, bytes.flip()) != prefix.getInt(Integer.BYTES)) {
            throw new IOException("a record is damaged");
        }
        return bytes;
    }

    /** It covers the position, so that a record from an earlier turn of the ring cannot pass for a lost one. */
    private static int checksum(long position, ByteBuffer bytes) {
        CRC32C sum = new CRC32C();
        sum.update(ByteBuffer.allocate(Long.BYTES).putLong(0, position));
        sum.update(bytes.slice());
        return (int) sum.getValue();
    }

    private FileChannel channel() throws IOException {
        FileChannel file = channel;
        if (file == null) {
            file = opener.open();
            channel = file;
        }
        return file;
    }

    @Override
    public void close() {
        IO.close(channel);
    }
}
