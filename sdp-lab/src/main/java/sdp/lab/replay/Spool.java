package sdp.lab.replay;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import sdp.common.base.UserError;
import sdp.common.body.Scratch;

/** The requests of a workload, packed in a temporary file, so that any source can be replayed many times. */
final class Spool implements Closeable {
    private static final int RECORD_BYTES = Integer.BYTES + 2 * Long.BYTES + Float.BYTES + 1;
    private static final int BUFFER_BYTES = 4096 * RECORD_BYTES;

    /** Takes each request. {@code repeat} says that the object was requested before, with this same size. */
    interface Player {
        void request(int object, long size, long timeMillis, float fetchMillis, boolean repeat);
    }

    private final ByteBuffer pending = ByteBuffer.allocate(BUFFER_BYTES);
    private final FileChannel file;

    Spool() {
        try {
            file = Scratch.open(Path.of(System.getProperty("java.io.tmpdir")));
        } catch (IOException e) {
            throw failed(e);
        }
    }

    void add(int object, long size, long timeMillis, float fetchMillis, boolean repeat) {
        pending.putInt(object)
                .putLong(size)
                .putLong(timeMillis)
                .putFloat(fetchMillis)
                .put((byte) (repeat ? 1 : 0));
        if (!pending.hasRemaining()) {
            flush();
        }
    }

    /** Many threads may play at once, after the last request is added. */
    void play(Player player) {
        flush();
        ByteBuffer buffer = ByteBuffer.allocate(BUFFER_BYTES);
        try {
            long position = 0;
            for (int read = file.read(buffer, 0); read > 0; read = file.read(buffer, position)) {
                position += read;
                buffer.flip();
                while (buffer.remaining() >= RECORD_BYTES) {
                    player.request(
                            buffer.getInt(), buffer.getLong(), buffer.getLong(), buffer.getFloat(), buffer.get() == 1);
                }
                buffer.compact();
            }
        } catch (IOException e) {
            throw failed(e);
        }
    }

    @Override
    public void close() {
        try {
            file.close();
        } catch (IOException e) {
            throw failed(e);
        }
    }

    private synchronized void flush() {
        pending.flip();
        try {
            while (pending.hasRemaining()) {
                file.write(pending);
            }
        } catch (IOException e) {
            throw failed(e);
        }
        pending.clear();
    }

    private static UserError failed(IOException cause) {
        return new UserError(
                "cannot use a temporary file in " + System.getProperty("java.io.tmpdir") + " (" + cause.getMessage()
                        + "); choose another folder with JAVA_OPTS=-Djava.io.tmpdir=DIR",
                cause);
    }
}
