package sdp.tests.mesh;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import sdp.proxy.ProxyDaemon;
import sdp.tests.support.Answer;
import sdp.tests.support.Daemons;
import sdp.tests.support.ScriptedOrigin;

/** One file, and two proxies that ask for ranges of it. */
abstract class RangesScenario extends MeshScenario {
    static final int MIB = 1 << 20;
    static final int PIECE = 256 << 10;
    static final int SIZE = 6 * MIB + 1234;

    final byte[] body = ScriptedOrigin.randomBytes(SIZE, 1);
    String site;
    ProxyDaemon first;
    ProxyDaemon second;

    /** Without a mesh, one proxy is both. */
    void start(boolean mesh, String... flags) throws IOException {
        site = mesh ? url(entrance.address()) : origin.url();
        first = proxy(
                Daemons.withDefaults(Map.of("--peer-patience", "30s"), flags).toArray(String[]::new));
        second = mesh ? proxy(PATIENT) : first;
        origin.file("/a", body, ScriptedOrigin.FRESH);
    }

    Answer request(ProxyDaemon proxy, String... headers) throws IOException {
        return cleanup.add(new Answer(proxy.clientAddress(), "GET", site + "/a", headers));
    }

    static String range(int from, int to) {
        return "Range: bytes=" + from + "-" + (to - 1);
    }

    Answer fetch(ProxyDaemon proxy, int from, int to, String... more) throws IOException {
        String[] headers = Arrays.copyOf(more, more.length + 1);
        headers[more.length] = range(from, to);
        return assertRange(request(proxy, headers), from, to);
    }

    Answer assertRange(Answer answer, int from, int to) throws IOException {
        assertThat(answer.status()).isEqualTo(206);
        assertThat(answer.header("Content-Range")).isEqualTo("bytes %d-%d/%d".formatted(from, to - 1, SIZE));
        assertThat(Arrays.mismatch(answer.bytes(), Arrays.copyOfRange(body, from, to)))
                .isEqualTo(-1);
        return answer;
    }

    /** The first answer stops after some bytes, and goes on as {@code then} says. */
    void firstAnswerStopsAt(int bytes, ScriptedOrigin.Script then) {
        AtomicBoolean stopped = new AtomicBoolean();
        origin.on("/a", call -> {
            if (stopped.getAndSet(true)) {
                call.file(body, ScriptedOrigin.FRESH);
                return;
            }
            call.head(200, ScriptedOrigin.FRESH, "ETag: " + ScriptedOrigin.etagOf(body), "Content-Length: " + SIZE);
            call.write(body, 0, bytes);
            then.answer(call);
        });
    }
}
