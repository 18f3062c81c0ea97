package sdp.common.transport;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.EOFException;
import java.io.IOException;
import java.net.SocketException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import sdp.common.async.Futures;

class CutBodyTest extends Scenario {
    private static final String UNFRAMED = "HTTP/1.1 200 OK\nConnection: close\n\npart";
    private static final String OLD_GET = "GET / HTTP/1.0\n\n";

    @Test
    void aResetCutsABodyThatEndsAtClose() throws IOException {
        Wire client = ask(GET);
        Wire upstream = asked().send(UNFRAMED);
        client.head();
        assertThat(client.chunk()).isEqualTo("part");
        upstream.reset();
        assertThatThrownBy(client::chunk).isInstanceOf(EOFException.class);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "HTTP/1.1 200 OK\nTransfer-Encoding: gzip, chunked",
                "HTTP/1.1 200 OK\nTransfer-Encoding: gzip\nTransfer-Encoding: chunked",
                "HTTP/1.1 200 OK\nTransfer-Encoding: gzip",
                "HTTP/1.0 200 OK\nTransfer-Encoding: chunked"
            })
    void aTransferCodingThatWeCannotUndoIsA502(String head) throws IOException {
        Wire client = ask(GET);
        asked().send(head + "\n\n2\nok\n0\n\n");
        assertThat(client.answer()).startsWith("502 ");
    }

    @ParameterizedTest
    @ValueSource(strings = {"shutdown", "silence", "reset"})
    void anHttp10ClientIsResetWhateverCutsTheBody(String cause) throws IOException {
        if (cause.equals("silence")) {
            settings.originTimeout = Duration.ofSeconds(2);
        }
        Wire client = ask(OLD_GET);
        Wire upstream = asked().send(UNFRAMED);
        client.head();
        assertThat(client.read(4)).isEqualTo("part");
        if (cause.equals("shutdown")) {
            network.close();
        } else if (cause.equals("reset")) {
            upstream.reset();
        }
        assertThatThrownBy(client::rest).isInstanceOf(SocketException.class);
    }

    @Test
    void aHandlerThatWritesByItselfAndFailsIsSeenToFail() throws IOException {
        CompletableFuture<Void> fail = new CompletableFuture<>();
        start(new Handler.Abstract.NonBlocking() {
            @Override
            public boolean handle(Request request, Response response, Callback callback) {
                Runnable failLater = () -> Futures.always(fail, () -> callback.failed(new EOFException()));
                response.write(false, US_ASCII.encode("part"), Callback.from(failLater, callback::failed));
                return true;
            }
        });
        Wire old = ask(OLD_GET);
        Wire closing = ask("GET / HTTP/1.1\nHost: a\nConnection: close\n\n");
        old.head();
        assertThat(closing.head()).contains("Transfer-Encoding: chunked");
        assertThat(List.of(old.read(4), closing.chunk())).containsOnly("part");
        fail.complete(null);
        assertThatThrownBy(old::rest).isInstanceOf(SocketException.class);
        assertThatThrownBy(closing::chunk).isInstanceOf(EOFException.class);
    }

    @ParameterizedTest
    @ValueSource(strings = {"origin", "client", "shutdown"})
    void aTunnelThatBreaksEndsInAReset(String cause) throws IOException {
        Wire client = ask("CONNECT " + site.authority() + " HTTP/1.0\n\nping");
        Wire upstream = accept().send("pong");
        client.head();
        assertThat(upstream.read(4) + client.read(4)).isEqualTo("pingpong");
        switch (cause) {
            case "origin" -> upstream.reset();
            case "client" -> client.reset();
            default -> network.close();
        }
        assertThatThrownBy((cause.equals("client") ? upstream : client)::rest).hasMessageContaining("reset");
    }
}
