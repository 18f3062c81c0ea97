package sdp.lab.live.load;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import sdp.lab.live.site.Resource;

/** The test's own thread plays the proxy. In its answers a ~ ends a line. */
@Timeout(30)
class ProxyConnectionTest {
    private static final String REQUEST = "GET http://site.test/a HTTP/1.1\r\nHost: site.test\r\n\r\n";
    private static final String RIGHT = "HTTP/1.1 200 OK~Content-Length: 5~~hello";

    private ServerSocket proxy;
    private ProxyConnection connection;

    @BeforeEach
    void listen() throws IOException {
        proxy = new ServerSocket(0, 8, InetAddress.getLoopbackAddress());
        proxy.setSoTimeout(20_000);
        connection = new ProxyConnection((InetSocketAddress) proxy.getLocalSocketAddress());
    }

    @AfterEach
    void close() throws IOException {
        connection.close();
        proxy.close();
    }

    private CompletableFuture<Optional<String>> ask() {
        BodyCheck check = new BodyCheck(Resource.html("/a", "hello", 5, new SplittableRandom(1)));
        return CompletableFuture.supplyAsync(() -> {
            connection.exchange(REQUEST, check);
            return check.problem();
        });
    }

    private static void answer(Socket client, String response) throws IOException {
        client.setSoTimeout(20_000);
        assertThat(client.getInputStream().readNBytes(REQUEST.length())).isEqualTo(REQUEST.getBytes(US_ASCII));
        client.getOutputStream().write(response.replace("~", "\r\n").getBytes(US_ASCII));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            HTTP/1.1 200 OK~Transfer-Encoding: chunked~~2~he~3~llo~0~~      |
            HTTP/1.0 200 OK~~hello                                          |
            HTTP/1.1 103 Early Hints~~HTTP/1.1 200 OK~Content-Length: 5~~hello |
            HTTP/1.1 200 OK~Transfer-Encoding: chunked~~5~hello~            | /a: cut off after 5 bytes
            HTTP/1.1 200 OK~Content-Length: 5~~hel                          | /a: cut off after 3 bytes
            HTTP/1.0 200 OK~~hel                                            | /a: 3 bytes instead of 5
            HTTP/1.1 200 OK~Content-Length: 5~~jello                        | /a: wrong bytes after the first 0
            HTTP/1.1 502 Bad Gateway~Content-Length: 0~~                    | /a: status 502
            ''                                                              | /a: cut off after 0 bytes
            """)
    void onlyTheWholeFileIsRightHoweverItIsFramed(String response, String problem) throws IOException {
        var outcome = ask();
        try (Socket client = proxy.accept()) {
            answer(client, response);
        }
        assertThat(outcome.join()).isEqualTo(Optional.ofNullable(problem));
    }

    @Test
    void whatIsNotHttpIsAFailure() throws IOException {
        var outcome = ask();
        try (Socket client = proxy.accept()) {
            answer(client, "220 ready~~");
            assertThat(outcome.join().orElseThrow()).startsWith("/a: a malformed response");
        }
    }

    @Test
    void aConnectionIsKeptUntilTheProxyClosesIt() throws IOException {
        var first = ask();
        try (Socket client = proxy.accept()) {
            answer(client, RIGHT);
            assertThat(first.join()).isEmpty();
            var second = ask();
            answer(client, RIGHT);
            assertThat(second.join()).isEmpty();
        }
        var third = ask();
        try (Socket client = proxy.accept()) {
            answer(client, RIGHT);
            assertThat(third.join()).isEmpty();
        }
    }

    @Test
    void aConnectionThatTheProxySaysItWillCloseIsNotUsedAgain() throws IOException {
        var outcome = ask();
        try (Socket client = proxy.accept()) {
            answer(client, "HTTP/1.1 200 OK~Connection: close~Content-Length: 5~~hello");
            assertThat(outcome.join()).isEmpty();
            assertThat(client.getInputStream().read()).isEqualTo(-1);
        }
    }
}
