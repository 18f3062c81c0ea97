package sdp.lab.live.load;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.util.Objects;
import org.eclipse.jetty.http.HttpParser;
import org.eclipse.jetty.util.IO;
import org.jspecify.annotations.Nullable;

/**
 * One of a browser's connections, which is opened when needed and used by one thread at a time. It blocks, because an
 * asynchronous client takes several times the CPU, and takes it from the proxies that are being timed. It never repeats a
 * request, so every failure shows.
 */
final class ProxyConnection implements AutoCloseable {
    private static final int LONGEST_SILENCE_MILLIS = 60_000;
    private static final int BUFFER_BYTES = 64 * 1024;

    private final InetSocketAddress proxy;
    private final ByteBuffer buffer = ByteBuffer.allocate(BUFFER_BYTES);
    private volatile @Nullable SocketChannel channel;

    ProxyConnection(InetSocketAddress proxy) {
        this.proxy = proxy;
    }

    /** Sends a request's head, and returns when the check has seen the whole response or has failed. */
    void exchange(String head, BodyCheck check) {
        try {
            SocketChannel open = connected();
            open.write(ByteBuffer.wrap(head.getBytes(UTF_8)));
            receive(open.socket().getInputStream(), check);
        } catch (IOException e) {
            check.fail(Objects.requireNonNullElse(e.getMessage(), e.toString()));
        }
        if (!check.leavesConnectionUsable() || buffer.hasRemaining()) {
            close();
        }
    }

    private SocketChannel connected() throws IOException {
        SocketChannel kept = channel;
        if (kept != null && isQuiet(kept)) {
            return kept;
        }
        close();
        SocketChannel opened = SocketChannel.open();
        channel = opened;
        opened.setOption(StandardSocketOptions.TCP_NODELAY, true);
        opened.socket().setSoTimeout(LONGEST_SILENCE_MILLIS);
        opened.socket().connect(proxy, LONGEST_SILENCE_MILLIS);
        return opened;
    }

    /** False if the connection has been closed at either end, as a proxy may do to one that is idle. */
    private boolean isQuiet(SocketChannel idle) {
        try {
            idle.configureBlocking(false);
            int count = idle.read(buffer.clear().limit(1));
            idle.configureBlocking(true);
            return count == 0;
        } catch (IOException e) {
            return false;
        }
    }

    private void receive(InputStream input, BodyCheck check) throws IOException {
        HttpParser parser = new HttpParser(check, BUFFER_BYTES);
        parser.setHeaderCacheSize(0);
        buffer.limit(0);
        while (!check.hasEnded()) {
            if (!buffer.hasRemaining()) {
                int count = input.read(buffer.array());
                buffer.position(0).limit(Math.max(0, count));
                if (count < 0) {
                    parser.atEOF();
                    parser.parseNext(buffer);
                    // Does nothing if this was the body's proper end.
                    check.earlyEOF();
                    return;
                }
            }
            if (parser.parseNext(buffer)) {
                parser.reset();
            }
        }
    }

    @Override
    public void close() {
        IO.close(channel);
    }
}
