package sdp.common.net;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.util.Callback;
import org.junit.jupiter.api.Test;
import sdp.common.async.Futures;
import sdp.common.body.Streams;

class SlowAndFastTest {
    @Test
    void theIdleTimeOutSparesAClientThatHasReadAndEndsOneThatHasNot() throws IOException {
        try (ServerSocketChannel port = ServerSocketChannel.open().bind(new InetSocketAddress(Scenario.LOOPBACK, 0));
                Wire client = Wire.to((InetSocketAddress) port.getLocalAddress());
                SocketChannel accepted = port.accept()) {
            accepted.configureBlocking(false);
            // With no selector, as when the kernel does not yet call the socket writable.
            InboundEndPoint endPoint = new InboundEndPoint(accepted, null, null, null, closed -> {});
            ByteBuffer body = ByteBuffer.allocate(64 << 20);
            Callback.Completable written = new Callback.Completable();
            endPoint.write(written, body);
            int sent = body.position();

            client.read(sent);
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

    @Test
    void aBodyThatIsAlwaysReadyLetsGoOfItsThread() {
        ByteBuffer[] chunks =
                Stream.generate(() -> ByteBuffer.allocate(64 << 10)).limit(40).toArray(ByteBuffer[]::new);
        Deque<Runnable> elsewhere = new ArrayDeque<>();
        Traffic traffic = new Traffic();
        ReplyBody body = new ReplyBody(Content.Source.from(chunks), -1, traffic, elsewhere::add, failure -> {});

        CompletableFuture<Void> all = Streams.forEach(body, bytes -> Futures.done());

        assertThat(traffic.bytes()).isEqualTo(1 << 20);
        elsewhere.remove().run();
        elsewhere.remove().run();
        assertThat(all).isCompleted();
        assertThat(traffic.bytes()).isEqualTo(40 * (64 << 10));
    }
}
