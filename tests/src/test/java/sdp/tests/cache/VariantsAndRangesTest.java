package sdp.tests.cache;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static sdp.tests.support.ScriptedOrigin.FRESH;

import java.io.IOException;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import sdp.common.wire.Pieces;
import sdp.tests.support.Answer;
import sdp.tests.support.ScriptedOrigin;

class VariantsAndRangesTest extends OneProxy {
    private void echo(String field) {
        origin.on("/a", call -> call.respond(200, "" + call.request.header(field), FRESH, "Vary: " + field));
    }

    @BothRoutes
    void eachClientGetsItsOwnVariant(Route route) throws IOException {
        start(route);
        echo("Accept");

        for (int round = 0; round < 2; round++) {
            assertThat(get("/a", "Accept: application/json").text()).isEqualTo("application/json");
            assertThat(get("/a", "Accept: text/html").text()).isEqualTo("text/html");
            assertThat(get("/a").text()).isEqualTo("null");
        }

        assertThat(asked("/a")).isEqualTo(3);
    }

    @Test
    void orderCaseAndSpaceInAcceptEncodingMakeNoNewVariant() throws IOException {
        start(Route.DIRECT);
        echo("Accept-Encoding");
        get("/a", "Accept-Encoding: gzip, br");

        assertThat(get("/a", "Accept-Encoding: BR,gzip").cacheStatus()).contains("hit");
        assertThat(get("/a", "Accept-Encoding: identity").cacheStatus()).contains("vary-miss");
    }

    @Test
    void aCopyInTheClientsFirstChoiceOfLanguageIsUsed() throws IOException {
        start(Route.DIRECT);
        origin.on("/a", call -> call.respond(200, "Hallo", FRESH, "Vary: Accept-Language", "Content-Language: de"));
        get("/a", "Accept-Language: de");

        assertThat(get("/a", "Accept-Language: fr;q=0.5, DE").cacheStatus()).contains("hit");
        assertThat(get("/a", "Accept-Language: fr, de;q=0.5").cacheStatus()).contains("vary-miss");
        assertThat(get("/a", "Accept-Language: de, fr").cacheStatus()).contains("vary-miss");
    }

    @Test
    void beyondTheLimitTheOldestVariantGoes() throws IOException {
        start(Route.DIRECT, "--max-variants", "2");
        echo("Kind");
        for (int kind = 0; kind < 3; kind++) {
            get("/a", "Kind: " + kind);
        }

        assertThat(get("/a", "Kind: 2").cacheStatus()).contains("hit");
        assertThat(get("/a", "Kind: 1").cacheStatus()).contains("hit");
        assertThat(get("/a", "Kind: 0").cacheStatus()).contains("vary-miss");
    }

    @ParameterizedTest
    @ValueSource(ints = {1000, 3 * MIB})
    void rangesAreCutFromACopyInMemoryOrOnDisk(int size) throws IOException {
        start(Route.DIRECT);
        byte[] body = origin.file("/a", ScriptedOrigin.randomBytes(size, 1), FRESH);
        String tag = get("/a").header("ETag");

        Answer tail = get("/a", "Range: bytes=-10", "If-Range: " + tag);
        assertThat(tail.header("Content-Range")).isEqualTo("bytes %d-%d/%d".formatted(size - 10, size - 1, size));
        assertThat(tail.bytes()).isEqualTo(Arrays.copyOfRange(body, size - 10, size));
        assertThat(get("/a", "Range: bytes=0-1", "If-Range: \"other\"").bytes()).isEqualTo(body);
        assertThat(get("/a", "Range: bytes=" + size + "-").status()).isEqualTo(416);
        Answer two = get("/a", "Range: bytes=0-4,500-509");
        assertThat(two.header("Content-Type")).startsWith("multipart/byteranges");
        assertThat(new String(two.bytes(), ISO_8859_1))
                .contains("0-4/" + size + "\r\n\r\n" + new String(body, 0, 5, ISO_8859_1) + "\r\n--")
                .contains("500-509/" + size + "\r\n\r\n" + new String(body, 500, 10, ISO_8859_1) + "\r\n--");
        assertThat(asked("/a")).isOne();
    }

    @BothRoutes
    void aRangeNearTheEndOfAnUncachedFileCostsAtMostAPieceMore(Route route) throws IOException {
        start(route);
        byte[] body = origin.file("/a", ScriptedOrigin.randomBytes(4 * MIB, 2), FRESH);

        assertThat(get("/a", "Range: bytes=-100").bytes())
                .isEqualTo(Arrays.copyOfRange(body, body.length - 100, body.length));
        assertThat(origin.bodyBytes()).isBetween(100L, 100L + Pieces.SINGLE_BYTES);

        assertThat(get("/a", "Range: bytes=0-").bytes()).isEqualTo(body);
        assertThat(get("/a").cacheStatus()).contains("hit");
    }
}
