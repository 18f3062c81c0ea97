package sdp.common.transport;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EarlyAnswerTest extends Scenario {
    private static final int LARGE = 20_000_000;

    @Test
    void anEarlySuccessDoesNotStopTheUpload() throws IOException {
        Wire client = ask("PUT / HTTP/1.1\nHost: a\nContent-Length: 6\n\none");
        Wire upstream = asked().ok("thanks");
        assertThat(client.answer()).isEqualTo("200 thanks");
        client.send("two" + GET);
        assertThat(upstream.read(6)).isEqualTo("onetwo");
        nextRequest(upstream).ok("next");
        assertThat(client.answer()).isEqualTo("200 next");
    }

    @ParameterizedTest
    @ValueSource(ints = {200, 307, 413})
    void aClientThatSendsEverythingFirstReadsTheAnswerOfAnOriginThatClosedAbruptly(int status) throws Exception {
        for (int round = 0; round < 5; round++) {
            Wire client = ask("PUT / HTTP/1.1\nHost: a\nContent-Length: " + LARGE + "\n\n");
            FutureTask<Wire> upload = new FutureTask<>(() -> client.send("x".repeat(LARGE)));
            network.executor().execute(upload);
            Wire upstream = nextRequest();
            upstream.head();
            upstream.read(1);
            upstream.send("HTTP/1.1 " + status + " X\nContent-Length: 2\n\nno").reset();
            assertThat(upload.get().answer()).isEqualTo(status + " no");
            assertThat(client.rest()).isEmpty();
        }
    }

    @Test
    void anOriginThatResetsAnUploadWithoutAnsweringIsA502() throws Exception {
        Wire client = ask("PUT / HTTP/1.1\nHost: a\nContent-Length: " + LARGE + "\n\n");
        asked().reset();
        assertThat(client.send("x".repeat(LARGE)).answer()).startsWith("502 ");
    }
}
