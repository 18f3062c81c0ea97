package sdp.common.transport.jetty;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.concurrent.TimeoutException;
import org.eclipse.jetty.util.Callback;
import org.junit.jupiter.api.Test;

class InboundEndPointTest {
    @Test
    void theIdleTimeOutSparesAClientThatHasReadAndEndsOneThatHasNot() throws IOException {
        try (ServerSocketChannel port =
                        ServerSocketChannel.open().bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
                SocketChannel client = SocketChannel.open(port.getLocalAddress());
                SocketChannel accepted = port.accept()) {
            accepted.configureBlocking(false);
            // With no selector, as when the kernel does not yet call the socket writable.
            InboundEndPoint endPoint = new InboundEndPoint(accepted, null, null, null, Runnable::run, closed -> {});
            ByteBuffer body = ByteBuffer.allocate(64 << 20);
            Callback.Completable written = new Callback.Completable();
            endPoint.write(written, body);
            int sent = body.position();

            client.socket().getInputStream().skipNBytes(sent);
            endPoint.onIdleExpired(new TimeoutException());
            assertThat(written).isNotDone();
            assertThat(body.position()).isGreaterThan(sent);

            await().pollInterval(Duration.ofMillis(1)).until(() -> {
                endPoint.onIdleExpired(new TimeoutException());
                return written.isDone();
            });
            assertThatThrownBy(written::join).hasCauseInstanceOf(TimeoutException.class);
        }
    }
}
