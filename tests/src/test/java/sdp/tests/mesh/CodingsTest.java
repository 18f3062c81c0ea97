package sdp.tests.mesh;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import sdp.proxy.ProxyDaemon;
import sdp.tests.support.ScriptedOrigin;

/** One URL under {@code Vary: Accept-Encoding}, and clients that accept different codings. */
class CodingsTest extends MeshScenario {
    private static final String VARY = "Vary: Accept-Encoding";
    private static final String GZIP = "Accept-Encoding: gzip";

    @Test
    void aBodyThatIsTheSameForAllCrossesOnce() throws IOException {
        byte[] body = file("/f", LARGE, FRESH, VARY);
        ProxyDaemon first = proxy(PATIENT);

        assertFrom("origin", get(first, "/f"), body);
        assertFrom("peer", get(proxy(PATIENT), "/f", GZIP), body);
        assertFrom("peer", get(proxy(PATIENT), "/f", "Accept-Encoding: br, gzip"), body);
        assertBody(get(first, "/f", GZIP), body);

        assertThat(origin.bodyBytes()).isEqualTo(LARGE);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aBodyThatDiffersIsNotMistakenForItThoughItHasTheSameTagAndSize(boolean answersHead) throws IOException {
        byte[] plain = ScriptedOrigin.randomBytes(LARGE, 1);
        byte[] coded = ScriptedOrigin.randomBytes(LARGE, 2);
        origin.on("/f", call -> {
            if (call.request.method().equals("HEAD") && !answersHead) {
                call.hangUp();
            } else if (call.request.header("Accept-Encoding") == null) {
                call.respond(200, plain, FRESH, VARY, "ETag: \"1\"");
            } else {
                call.respond(200, coded, FRESH, VARY, "ETag: \"1\"", "Content-Encoding: gzip");
            }
        });

        assertBody(get(proxy(PATIENT), "/f", GZIP), coded);
        assertBody(get(proxy(PATIENT), "/f"), plain);
    }
}
