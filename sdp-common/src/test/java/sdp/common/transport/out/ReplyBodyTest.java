package sdp.common.transport.out;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.eclipse.jetty.io.Content;
import org.junit.jupiter.api.Test;
import sdp.common.async.Futures;
import sdp.common.body.Streams;

class ReplyBodyTest {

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
