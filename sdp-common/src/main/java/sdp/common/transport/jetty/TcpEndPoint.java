package sdp.common.transport.jetty;

import java.io.EOFException;
import java.io.IOException;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.SocketChannel;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.io.ManagedSelector;
import org.eclipse.jetty.io.SocketChannelEndPoint;
import org.eclipse.jetty.io.ssl.SslConnection;
import org.eclipse.jetty.util.BufferUtil;
import org.eclipse.jetty.util.thread.Scheduler;

/** A socket that tells a reset from an orderly end, which Jetty's does not, and that can end with a reset itself. */
class TcpEndPoint extends SocketChannelEndPoint implements Resettable {
    /** The kernel reports a reset only once, perhaps to a write. A read that finds the end waits here to hear of it. */
    private final Object writing = new Object();

    private volatile boolean wasReset;
    private volatile boolean sawEnd;
    private volatile boolean resetOnClose;

    TcpEndPoint(SocketChannel channel, ManagedSelector selector, SelectionKey key, Scheduler scheduler) {
        super(channel, selector, key, scheduler);
    }

    /** The socket under a connection, with or without TLS between them. */
    static TcpEndPoint under(EndPoint endPoint) {
        return endPoint instanceof EndPoint.Wrapper tls ? under(tls.unwrap()) : (TcpEndPoint) endPoint;
    }

    @Override
    public void resetOnClose(boolean on) {
        if (resetOnClose != on) {
            resetOnClose = on;
            try {
                getChannel().setOption(StandardSocketOptions.SO_LINGER, on ? 0 : -1);
            } catch (IOException e) {
                close(e);
            }
        }
    }

    @Override
    protected void doShutdownOutput() {
        if (resetOnClose) {
            close();
        } else {
            super.doShutdownOutput();
        }
    }

    @Override
    public boolean wasReset() {
        synchronized (writing) {
            return wasReset || (!sawEnd && !isOpen());
        }
    }

    @Override
    public int fill(ByteBuffer buffer) throws IOException {
        int filled = isInputShutdown() ? -1 : readArrived(buffer);
        if (filled > 0) {
            notIdle();
        } else if (filled < 0 && !isInputShutdown()) {
            sawEnd = true;
            shutdownInput();
        }
        return filled;
    }

    /** Appends what has arrived to the buffer. Returns its count, or -1 at either kind of end. */
    int readArrived(ByteBuffer buffer) {
        int position = BufferUtil.flipToFill(buffer);
        try {
            return getChannel().read(buffer);
        } catch (IOException e) {
            wasReset = true;
            return -1;
        } finally {
            BufferUtil.flipToFlush(buffer, position);
        }
    }

    @Override
    public boolean flush(ByteBuffer... buffers) throws IOException {
        if (resetOnClose
                && getConnection() instanceof SslConnection tls
                && tls.getSSLEngine().isOutboundDone()) {
            throw new EOFException("close_notify is withheld");
        }
        synchronized (writing) {
            try {
                return super.flush(buffers);
            } catch (IOException e) {
                // A broken pipe is a reset that came after the other side's orderly end, so nothing of its was lost.
                if (!String.valueOf(e.getCause()).contains("Broken pipe")) {
                    wasReset = true;
                }
                throw e;
            }
        }
    }
}
