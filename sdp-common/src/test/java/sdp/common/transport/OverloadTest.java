package sdp.common.transport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.assertj.core.api.InstanceOfAssertFactories;
import org.eclipse.jetty.http.HttpFields;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import sdp.common.async.Futures;
import sdp.common.body.BufferShare;
import sdp.common.body.Streams;
import sdp.common.http.Target;
import sdp.common.transport.out.Call;
import sdp.common.transport.out.Reply;

class OverloadTest extends Scenario {

    @BeforeEach
    void allowOneRequestAtATime() {
        settings.maxPending = 1;
        settings.queueTimeout = Duration.ofMinutes(1);
    }

    @Test
    void aRequestWithNoPlaceGetsA503AndTheNextIsServedOnceTheOriginAnswers() throws IOException {
        settings.queueTimeout = Duration.ofMillis(50);
        Wire first = ask(GET);
        Wire upstream = asked();

        Wire second = ask(GET);
        List<String> head = second.head();
        assertThat(Wire.status(head)).isEqualTo(503);
        assertThat(head).contains("Retry-After: 1");
        assertThat(second.body(head)).contains("--max-pending");
        assertThat(network.outbound().originTraffic().requests()).isEqualTo(1);
        assertThat(network.outbound().originTraffic().shed()).isEqualTo(1);

        upstream.ok("first");
        assertThat(first.answer()).isEqualTo("200 first");
        awaitPooledConnection();
        Map<?, ?> lines = assertThat(network.outbound())
                .extracting("admission.lines", InstanceOfAssertFactories.MAP)
                .actual();
        await().until(lines::isEmpty);
        second.send(GET);
        upstream.head();
        upstream.ok("second");
        assertThat(second.answer()).isEqualTo("200 second");
    }

    @Test
    void aPlaceIsFreedByTheHeadNotTheBody() throws IOException {
        CompletableFuture<Reply> first = send();
        CompletableFuture<Reply> second = send();
        Wire upstream = asked();
        assertThat(network.outbound().originTraffic().requests()).isEqualTo(1);

        upstream.send("HTTP/1.1 200 OK\nContent-Length: 100\n\n");
        asked().ok("second");

        assertThat(List.of(first.join().status(), second.join().status())).containsOnly(200);
    }

    @Test
    void requestsThatAreGivenUpLeaveTheLineAndFreeTheirPlaces() throws IOException {
        CompletableFuture<Reply> sent = send();
        asked();
        CompletableFuture<Reply> waiting = send();
        CompletableFuture<Reply> last = send();

        waiting.cancel(false);
        sent.cancel(false);
        asked().ok("last");

        assertThat(last.join().status()).isEqualTo(200);
        assertThat(network.outbound().originTraffic().requests()).isEqualTo(2);
    }

    @Test
    void theRestOfAResponseUnderWayNeedsNoPlace() throws IOException {
        send();
        asked();

        CompletableFuture<Reply> rest =
                network.outbound().send(new Call("GET", new Target(site, "/"), HttpFields.EMPTY).continuing(true));
        asked().ok("rest");

        assertThat(rest.join().status()).isEqualTo(200);
    }

    @Test
    void aSlowUploadTakesNoPlace() throws IOException {
        ask("POST / HTTP/1.1\nHost: site.test\nContent-Length: 100\n\nx");
        asked();

        Wire client = ask(GET);
        asked().ok("served");

        assertThat(client.answer()).isEqualTo("200 served");
    }

    @Test
    void hundredsOfOpenBodiesGetSmallerBuffersUntilTheyEnd() throws IOException {
        List<Reply> replies = new ArrayList<>();
        Wire upstream = null;
        for (int i = 0; i < 300; i++) {
            CompletableFuture<Reply> reply = send();
            upstream = asked().send("HTTP/1.1 200 OK\nContent-Length: 50000\n\n");
            replies.add(reply.join());
        }
        BufferShare share = assertThat(network.outbound())
                .extracting("client.bodies", InstanceOfAssertFactories.type(BufferShare.class))
                .actual();
        assertThat(share.bytes()).isEqualTo(32 << 10);

        upstream.send("x".repeat(50_000));
        List<Integer> sizes = new CopyOnWriteArrayList<>();
        Streams.forEach(replies.get(299).body(), bytes -> {
                    sizes.add(bytes.remaining());
                    return Futures.done();
                })
                .join();
        assertThat(sizes).allMatch(size -> size <= 32 << 10);

        replies.forEach(Reply::abort);
        await().until(() -> share.bytes() == 64 << 10);
    }

    @Override
    Wire asked() throws IOException {
        Wire upstream = nextRequest();
        upstream.head();
        return upstream;
    }

    private CompletableFuture<Reply> send() {
        return network().outbound().send(new Call("GET", new Target(site, "/"), HttpFields.EMPTY));
    }
}
