package sdp.tests.gateway;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.SocketTimeoutException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import sdp.proxy.ProxyDaemon;
import sdp.tests.support.Answer;
import sdp.tests.support.ScriptedOrigin;

/** Clients that take an object in ranges, as containerd, aria2 and the clients of object stores do. */
class GatewayRangesTest extends GatewayScenario {
    private static final int MIB = 1 << 20;
    private static final byte[] LARGE = ScriptedOrigin.randomBytes(12 * MIB, 5);

    private static void assertInParallelRanges(ProxyDaemon proxy, String path) throws IOException {
        List<Answer> parts = new ArrayList<>();
        for (int from = 0; from < LARGE.length; from += 3 * MIB) {
            parts.add(new Answer(
                    proxy.clientAddress(), "GET", path, "Range: bytes=" + from + "-" + (from + 3 * MIB - 1)));
        }
        ByteArrayOutputStream whole = new ByteArrayOutputStream();
        for (Answer part : parts) {
            assertThat(part.status()).isEqualTo(206);
            whole.write(part.bytes());
        }
        assertThat(Arrays.mismatch(whole.toByteArray(), LARGE)).isEqualTo(-1);
    }

    private void assertCrossesOnce(String path) throws IOException {
        assertInParallelRanges(member(), path);
        assertInParallelRanges(member(), path);
        assertBody(get(member(), path), LARGE);

        assertThat(cdn.bodyBytes() / (double) LARGE.length).isBetween(1.0, 1.05);
    }

    @ParameterizedTest
    @CsvSource({"files, /tool.bin", "go, /example.org/lib/@v/v1.0.0.zip", "huggingface, /org/model/resolve/main/weights"
    })
    void aFileBehindARedirectCrossesOnce(String kind, String path) throws IOException {
        redirect(
                path,
                cdn.url() + "/f",
                "Cache-Control: no-cache",
                "X-Linked-Etag: \"abc\"",
                "X-Linked-Size: " + LARGE.length);
        cdn.file("/f", LARGE);
        gateway(site("s", "kind=" + kind + " " + followCdn()));

        assertCrossesOnce("/s" + path);
    }

    @Test
    void aLayerCrossesOnce() throws IOException {
        String path = "/v2/hub/" + new ScriptedRegistry(origin, cdn).blob("app", LARGE);
        gateway(site("hub", "kind=oci " + followCdn()));

        assertCrossesOnce(path);
    }

    @Test
    void aLargeLayerWithWrongBytesIsNotCompletedByRangesNorKept() throws IOException {
        ScriptedRegistry registry = new ScriptedRegistry(origin, cdn);
        String path = "/v2/hub/" + registry.blob("app", LARGE);
        cdn.file("/" + ScriptedRegistry.digest(LARGE), ScriptedOrigin.randomBytes(LARGE.length, 6));
        gateway(site("hub", "kind=oci " + followCdn()));
        List<ProxyDaemon> proxies = List.of(member(), member());

        for (ProxyDaemon proxy : List.of(proxies.get(0), proxies.get(0), proxies.get(1))) {
            assertThatThrownBy(() -> get(proxy, path))
                    .isInstanceOf(IOException.class)
                    .isNotInstanceOf(SocketTimeoutException.class);
        }
        registry.blob("app", LARGE);

        for (ProxyDaemon proxy : proxies) {
            assertBody(get(proxy, path), LARGE);
        }
    }

    @Test
    void rangesAreCachedWithTheShimDown() throws IOException {
        String path = "/v2/hub/" + new ScriptedRegistry(origin, cdn).blob("app", LARGE);
        gateway(site("hub", "kind=oci " + followCdn()));
        ProxyDaemon proxy = member();
        shim.close();

        assertInParallelRanges(proxy, path);
        assertInParallelRanges(proxy, path);

        assertThat(cdn.bodyBytes() / (double) LARGE.length).isBetween(1.0, 1.05);
    }
}
