package sdp.common.transport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.thread.Invocable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import sdp.common.address.AllowList;
import sdp.common.address.Port;
import sdp.common.base.UserError;
import sdp.common.http.Refusals;

class LimitsTest extends Scenario {
    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "400 | POST / HTTP/1.1~Host: a~Content-Length: 1~Content-Length: 2~~xx",
                "400 | POST / HTTP/1.1~Host: a~Content-Length: 5~Transfer-Encoding: chunked~~0~~",
                "400 | POST / HTTP/1.1~Host: a~Content-Length: +1~~x",
                "400 | POST / HTTP/1.1~Host: a~Transfer-Encoding : chunked~~0~~",
                "400 | POST / HTTP/1.1~Host: a~Transfer-Encoding: chunked, gzip~~0~~",
                "400 | POST / HTTP/1.0~Transfer-Encoding: chunked~~0~~",
                "501 | POST / HTTP/1.1~Host: a~Transfer-Encoding: gzip, chunked~~0~~",
                "400 | GET / HTTP/1.1~Host: a~X: folded~ line~~",
                "400 | GET / HTTP/1.1~Host: a~Host: b~~",
                "400 | GET / HTTP/1.1~~",
                "400 | GET ftp://127.0.0.1/ HTTP/1.1~Host: a~~"
            })
    void malformedRequestsAreRefusedInPlainText(int status, String request) throws IOException {
        Wire client = ask(request.replace('~', '\n'));
        List<String> head = client.head();
        assertThat(Wire.status(head)).isEqualTo(status);
        assertThat(head)
                .contains("Refused: yes", "Content-Type: text/plain; charset=utf-8")
                .noneMatch(line -> line.startsWith("Server"));
        assertThat(client.body(head)).hasLineCount(1).doesNotContain("Exception");
    }

    @Test
    void aPathAboveTheRootIsRefusedWithItsCause() throws IOException {
        assertThat(ask("GET /../x HTTP/1.1\nHost: a\n\n").answer()).isEqualTo("400 Bad Request: Bad URI\n");
    }

    @Test
    void oversizedHeadsAreRefused() throws IOException {
        settings.maxHeaderSize = 2048;
        settings.maxTargetLength = 100;
        assertThat(ask("GET /" + "x".repeat(100) + " HTTP/1.1\nHost: a\n\n").answer())
                .isEqualTo("414 the URL is longer than 100 bytes\n");
        assertThat(ask("GET / HTTP/1.1\nHost: a\nX: " + "x".repeat(2048) + "\n\n")
                        .answer())
                .startsWith("431 ");
        Wire client = ask("GET /" + "x".repeat(99) + " HTTP/1.1\nHost: a\n\n");
        asked().send("HTTP/1.1 200 OK\nX: " + "x".repeat(2048) + "\n\n");
        assertThat(client.answer()).startsWith("502 " + site);
    }

    @Test
    void aCallerOutsideTheListGetsA403() throws IOException {
        allowed = AllowList.parse("private");
        Wire client = ask(GET);
        assertThat(client.answer()).isEqualTo("403 127.0.0.1 is not on this port's allow list\n");
        assertThat(client.rest()).isEmpty();
    }

    @Test
    void tooManyConnectionsGetA503UntilOneLeaves() throws IOException {
        settings.maxConnections = 1;
        String selfAnswered = "OPTIONS * HTTP/1.1\nHost: a\nMax-Forwards: 0\n\n";
        Wire first = ask(selfAnswered);
        assertThat(first.answer()).isEqualTo("200 ");
        assertThat(ask(selfAnswered).head())
                .startsWith("HTTP/1.1 503 Service Unavailable")
                .contains("Retry-After: 1", "Refused: yes", "Connection: close");
        first.close();
        await().untilAsserted(() -> assertThat(ask(selfAnswered).answer()).isEqualTo("200 "));
    }

    @Test
    void aSilentClientIsClosed() throws IOException {
        settings.idleTimeout = Duration.ofMillis(200);
        assertThat(ask("").rest()).isEmpty();
    }

    @Test
    void closingFinishesRunningExchangesAndIgnoresIdleConnections() throws Exception {
        settings.drainTimeout = Duration.ofHours(1);
        Wire idle = ask("");
        Wire client = ask(GET);
        Wire upstream = asked();
        CompletableFuture<Void> closed = CompletableFuture.runAsync(network::close);
        await().untilAsserted(
                        () -> assertThatThrownBy(() -> Wire.to(address).close()).isInstanceOf(ConnectException.class));
        assertThat(closed).isNotDone();
        upstream.ok("finished");
        List<String> head = client.head();
        assertThat(head).contains("Connection: close");
        assertThat(client.body(head)).isEqualTo("finished");
        closed.get(20, TimeUnit.SECONDS);
        assertThat(idle.rest()).isEmpty();
    }

    @Test
    void closingCutsOffWhatOutlastsTheDrainTime() throws IOException {
        settings.drainTimeout = Duration.ofMillis(100);
        Wire client = ask(GET);
        Wire upstream = asked().send("HTTP/1.1 200 OK\nContent-Length: 9\n\n");
        client.head();
        network.close();
        assertThat(client.rest()).isEmpty();
        assertThat(upstream.rest()).isEmpty();
    }

    @Test
    void aPortInUseIsNamed() {
        Network second = closing(new Network("second", settings));
        Port taken = new Port("peer", "--peer-listen", new InetSocketAddress(LOOPBACK, site.port()), allowed, false);
        assertThatThrownBy(() -> second.listen(taken, new Handler.Sequence(), (request, response) -> {}))
                .isInstanceOf(UserError.class)
                .hasMessageStartingWith("cannot listen on " + site.authority() + " (peer): ")
                .hasMessageEndingWith("with --peer-listen");
    }

    @Test
    void aBlockingHandlerDoesNotMakeTheServerBlocking() throws IOException {
        start(new Handler.Abstract() {
            @Override
            public boolean handle(Request request, Response response, Callback callback) {
                Refusals.send(
                        response,
                        callback,
                        200,
                        getServer().getInvocationType() + " " + Invocable.isNonBlockingInvocation());
                return true;
            }
        });
        assertThat(ask(GET).answer()).isEqualTo("200 NON_BLOCKING false\n");
    }

    @Test
    void settingsOutOfRangeAreNamed() {
        settings.originTimeout = Duration.ZERO;
        assertThatThrownBy(this::network).isInstanceOf(UserError.class).hasMessageContaining("--origin-timeout");
    }
}
