package sdp.common.transport.jetty;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.SocketChannel;
import org.eclipse.jetty.io.ManagedSelector;
import org.eclipse.jetty.io.ssl.SslConnection;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.thread.Scheduler;

/** The socket to an origin or peer. */
final class OutboundEndPoint extends TcpEndPoint {
    private volatile boolean awaitingAnswer;
    private volatile boolean refusesMore;

    OutboundEndPoint(SocketChannel channel, ManagedSelector selector, SelectionKey key, Scheduler scheduler) {
        super(channel, selector, key, scheduler);
    }

    @Override
    public int fill(ByteBuffer buffer) throws IOException {
        return getConnection() instanceof OutboundConnection http ? http.fill(buffer, super::fill) : super.fill(buffer);
    }

    /**
     * While this is on, a write that fails stays pending. The origin may have answered an upload before it closed, and a
     * failed write would make Jetty drop that answer. Reading finds either the answer or the end.
     */
    void awaitAnswer(boolean on) {
        awaitingAnswer = on;
    }

    boolean refusesMore() {
        return refusesMore;
    }

    @Override
    public boolean flush(ByteBuffer... buffers) throws IOException {
        try {
            return super.flush(buffers);
        } catch (IOException e) {
            refusesMore = true;
            if (awaitingAnswer) {
                return false;
            }
            throw e;
        }
    }

    @Override
    protected void onIncompleteFlush() {
        if (!refusesMore) {
            super.onIncompleteFlush();
        }
        // Jetty's TLS may put off reading until this write has ended, which after an early answer is never.
        if (awaitingAnswer
                && getConnection() instanceof SslConnection tls
                && tls.getSslEndPoint().isFillInterested()) {
            tryFillInterested(Callback.from(tls::onFillable, tls::onFillInterestedFailed));
        }
    }
}
