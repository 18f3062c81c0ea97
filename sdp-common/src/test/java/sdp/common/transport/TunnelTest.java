package sdp.common.transport;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.time.Duration;
import java.util.Random;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import sdp.common.address.Reach;

class TunnelTest extends Scenario {
    private static final String UPGRADE = "GET /ws HTTP/1.1\nHost: a\nConnection: Upgrade\nUpgrade: websocket\n\n";

    private String connect() {
        return "CONNECT " + site.authority() + " HTTP/1.1\nHost: " + site.authority() + "\n\n";
    }

    @Test
    void connectCarriesEarlyBytesAndHalfCloses() throws IOException {
        Wire client = ask(connect() + "early");
        Wire upstream = accept();
        assertThat(client.head())
                .startsWith("HTTP/1.1 200 OK")
                .contains("Via: 1.1 sdp-test")
                .noneMatch(line -> line.startsWith("Transfer-Encoding"));
        client.send(" late").socket.shutdownOutput();
        assertThat(upstream.rest()).isEqualTo("early late");
        upstream.send("reply").close();
        assertThat(client.rest()).isEqualTo("reply");
    }

    @Test
    void aLargeTransferArrivesWhole() throws Exception {
        String data = new Random(1)
                .ints(8_000_000, 'a', 'z')
                .collect(StringBuilder::new, StringBuilder::appendCodePoint, StringBuilder::append)
                .toString();
        Wire client = ask("CONNECT " + site.authority() + " HTTP/1.0\n\n");
        Wire upstream = accept();
        client.head();
        network.executor().execute(new FutureTask<>(() -> upstream.send(data)));
        assertThat(client.read(data.length()).equals(data)).isTrue();
    }

    @Test
    void aSilentTunnelIsClosedAtBothEnds() throws IOException {
        settings.tunnelTimeout = Duration.ofSeconds(2);
        Wire client = ask(connect());
        assertThat(accept().rest()).isEmpty();
        assertThat(client.rest()).startsWith("HTTP/1.1 200").endsWith("\r\n\r\n");
    }

    @Test
    void connectObeysTheReach() throws IOException {
        reach = Reach.NOT_LOOPBACK;
        Wire client = ask(connect() + GET);
        assertThat(client.answer()).startsWith("403 ");
        assertThat(client.rest()).isEmpty();
    }

    @Test
    void aWebSocketWorksBothWays() throws IOException {
        Wire client = ask(UPGRADE);
        Wire upstream = accept();
        assertThat(upstream.head()).contains("Upgrade: websocket", "Connection: Upgrade");
        upstream.send(
                "HTTP/1.1 101 Switching\nConnection: Upgrade\nUpgrade: websocket\nSec-WebSocket-Accept: k\n\nhello");
        assertThat(client.head())
                .startsWith("HTTP/1.1 101 Switching Protocols")
                .contains("Upgrade: websocket", "Connection: Upgrade", "Sec-WebSocket-Accept: k");
        assertThat(client.read(5)).isEqualTo("hello");
        client.send("bye").close();
        assertThat(upstream.rest()).isEqualTo("bye");
    }

    @Test
    void aDeclinedUpgradeIsAnOrdinaryExchange() throws IOException {
        Wire client = ask(UPGRADE);
        asked().ok("plain");
        assertThat(client.answer()).isEqualTo("200 plain");
    }

    @Test
    void h2cIsNotOffered() throws IOException {
        ask("GET / HTTP/1.1\nHost: a\nConnection: Upgrade, HTTP2-Settings\nUpgrade: h2c\nHTTP2-Settings: x\n\n");
        assertThat(accept().head()).containsExactly("GET / HTTP/1.1", "Host: " + site.authority(), "Via: 1.1 sdp-test");
    }
}
