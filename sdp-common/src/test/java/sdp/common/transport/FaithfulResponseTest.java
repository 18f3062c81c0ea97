package sdp.common.transport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.EOFException;
import java.io.IOException;
import java.net.SocketException;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The client gets what the origin sent, or a clear sign that it did not. */
class FaithfulResponseTest extends Scenario {
    private static final String CHUNKED = "HTTP/1.1 200 OK\nTransfer-Encoding: chunked\n\n";

    @Test
    void fieldsAreNeitherDoubledNorActedOn() throws IOException {
        Wire client = ask(GET);
        asked().send(
                        "HTTP/1.1 302 Found\nDate: then\nServer: theirs\nLocation: /next\nContent-Encoding: gzip\nConnection: X-Hop\nX-Hop: 1\nKeep-Alive: 5\nContent-Length: 3\n\nraw");
        assertThat(client.head())
                .containsExactly(
                        "HTTP/1.1 302 Found",
                        "Date: then",
                        "Server: theirs",
                        "Location: /next",
                        "Content-Encoding: gzip",
                        "Via: 1.1 sdp-test",
                        "Content-Length: 3");
        assertThat(client.read(3)).isEqualTo("raw");
    }

    @Test
    void a401WithNoChallengeAndALargeHeadPassesWhole() throws IOException {
        String cookie = "Set-Cookie: c=" + "x".repeat(30_000);
        String body = "y".repeat(40_000);
        Wire client = ask(GET);
        asked().send("HTTP/1.1 401 Unauthorized\n" + cookie + "\nContent-Length: 40000\n\n" + body);
        List<String> head = client.head();
        assertThat(head).startsWith("HTTP/1.1 401 Unauthorized", cookie).anyMatch(line -> line.startsWith("Date: "));
        assertThat(client.body(head)).isEqualTo(body);
    }

    @Test
    void interimResponsesComeBeforeTheFinalOne() throws IOException {
        Wire client = ask(GET);
        asked().send(
                        "HTTP/1.1 103 Early Hints\nLink: </a>\n\nHTTP/1.1 104 Odd\n\nHTTP/1.1 200 OK\nContent-Length: 2\n\nok");
        assertThat(client.head()).containsExactly("HTTP/1.1 103 Early Hints", "Link: </a>");
        assertThat(Wire.status(client.head())).isEqualTo(104);
        List<String> head = client.head();
        assertThat(head).startsWith("HTTP/1.1 200 OK").doesNotContain("Link: </a>");
        assertThat(client.body(head)).isEqualTo("ok");
    }

    @Test
    void anHttp10ClientGetsNoInterimAndNoChunks() throws IOException {
        Wire client = ask("GET / HTTP/1.0\n\n");
        Wire upstream = accept();
        assertThat(upstream.head()).contains("Via: 1.0 sdp-test");
        upstream.send("HTTP/1.1 103 Early Hints\n\n" + CHUNKED + "2\nok\n0\n\n");
        assertThat(Wire.status(client.head())).isEqualTo(200);
        assertThat(client.rest()).isEqualTo("ok");
    }

    @Test
    void aBodyEndedByClosingIsChunkedForTheClient() throws IOException {
        Wire client = ask(GET);
        asked().send("HTTP/1.0 200 OK\n\nold").close();
        assertThat(client.answer()).isEqualTo("200 old");
    }

    @Test
    void eventsArriveOneByOneAndTrailersLast() throws IOException {
        Wire client = ask(GET);
        Wire upstream = asked().send("HTTP/1.1 200 OK\nTrailer: Sum\nTransfer-Encoding: chunked\n\n");
        assertThat(client.head()).contains("Transfer-Encoding: chunked");
        for (String event : List.of("one", "two")) {
            upstream.send("3\n" + event + "\n");
            assertThat(client.chunk()).isEqualTo(event);
        }
        upstream.send("0\nSum: 6\n\n");
        assertThat(client.chunk()).isEmpty();
        assertThat(client.head()).containsExactly("Sum: 6");
    }

    @ParameterizedTest
    @CsvSource({"HEAD, 200, 9, 9", "HEAD, 200,,", "GET, 304, 9, 9", "GET, 304,,", "GET, 204, 9,", "GET, 204,,"})
    void anAbsentBodyGetsNoInventedLength(String method, int status, String given, String expected) throws IOException {
        Wire client = ask(method + " / HTTP/1.1\nHost: a\n\n");
        Wire upstream = asked().send("HTTP/1.1 " + status + " X\n"
                + (given == null ? "" : "Content-Length: " + given + "\n") + "\n");
        List<String> head = client.head();
        assertThat(Wire.status(head)).isEqualTo(status);
        assertThat(Wire.values(head, "Content-Length"))
                .isEqualTo(Stream.ofNullable(expected).toList());
        awaitPooledConnection();
        client.send(GET);
        upstream.head();
        upstream.ok("next");
        assertThat(client.answer()).isEqualTo("200 next");
    }

    @ParameterizedTest
    @ValueSource(strings = {"keep-alive", "close"})
    void aMissingLastChunkIsAnError(String connection) throws IOException {
        Wire client = ask("GET / HTTP/1.1\nHost: a\nConnection: " + connection + "\n\n");
        Wire upstream = asked().send(CHUNKED + "4\npart\n");
        assertThat(client.head()).contains("Transfer-Encoding: chunked");
        assertThat(client.chunk()).isEqualTo("part");
        upstream.close();
        assertThatThrownBy(client::chunk).isInstanceOf(EOFException.class);
    }

    @Test
    void anHttp10ClientLearnsOfTruncationByAReset() throws IOException {
        Wire client = ask("GET / HTTP/1.0\n\n");
        Wire upstream = asked().send(CHUNKED + "4\npart\n");
        client.head();
        assertThat(client.read(4)).isEqualTo("part");
        upstream.close();
        assertThatThrownBy(client::rest).isInstanceOf(SocketException.class);
    }

    @Test
    void theOriginIsDroppedWhenTheClientGoes() throws IOException {
        Wire client = ask(GET);
        Wire upstream = asked().send(CHUNKED);
        client.head();
        client.close();
        await().pollInterval(Duration.ofMillis(10))
                .untilAsserted(
                        () -> assertThatThrownBy(() -> upstream.send("1\nx\n")).isInstanceOf(SocketException.class));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "nonsense\n\n",
                "HTTP/1.1 200 OK\nContent-Length: 1\nContent-Length: 2\n\nxx",
                "HTTP/1.1 200 OK\nContent-Length: 1\nTransfer-Encoding: chunked\n\n0\n\n",
                "HTTP/1.1 101 Switching\nUpgrade: x\n\n",
                "HTTP/1.1 103 Hints\nLink"
            })
    void aBadResponseIsA502(String response) throws IOException {
        Wire client = ask(GET);
        asked().send(response).close();
        List<String> head = client.head();
        assertThat(head)
                .startsWith("HTTP/1.1 502 Bad Gateway")
                .contains("Via: 1.1 sdp-test", "Cache-Control: no-store");
        assertThat(client.body(head)).startsWith(site.toString()).hasLineCount(1);
    }

    @Test
    void anOriginThatStopsAfterAHintIsA502() throws IOException {
        Wire client = ask(GET);
        asked().send("HTTP/1.1 103 Hints\n\n").close();
        assertThat(Wire.status(client.head())).isEqualTo(103);
        assertThat(client.answer()).startsWith("502 ");
    }

    @Test
    void aSilentOriginIsA504EvenAfterTheClientsIdleTime() throws IOException {
        settings.idleTimeout = Duration.ofMillis(2000);
        settings.originTimeout = Duration.ofMillis(3000);
        assertThat(ask(GET).answer()).isEqualTo("504 " + site + " did not answer in time\n");
    }
}
