package sdp.tests.mesh;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import sdp.proxy.ProxyDaemon;
import sdp.tests.support.Answer;
import sdp.tests.support.ScriptedOrigin;

/** A proxy whose one place at the origin is taken by a request that is never answered. */
class OverloadedOriginTest extends MeshScenario {
    private ProxyDaemon proxy;

    @BeforeEach
    void start() throws IOException {
        proxy = proxy("--max-pending=1", "--queue-timeout=500ms");
        origin.on("/stuck", ScriptedOrigin.Call::stall);
    }

    @Test
    void hitsAreServedAndStaleCopiesOnlyWhereTheOriginAllowsIt() throws IOException {
        byte[] fresh = file("/fresh", IMAGE, "Cache-Control: max-age=3600");
        byte[] lenient = file("/lenient", IMAGE, "Cache-Control: max-age=10, stale-if-error=3600");
        file("/strict", IMAGE, "Cache-Control: max-age=10");
        for (String path : List.of("/fresh", "/lenient", "/strict")) {
            assertThat(get(proxy, path).status()).isEqualTo(200);
        }
        clock.advance(Duration.ofMinutes(1));
        takeThePlace();

        assertBody(get(proxy, "/fresh"), fresh);
        assertBody(get(proxy, "/lenient"), lenient);
        Answer refused = get(proxy, "/strict");
        assertThat(refused.status()).isEqualTo(503);
        assertThat(refused.header("Retry-After")).isEqualTo("1");
    }

    private void takeThePlace() throws IOException {
        ask(proxy, "/stuck");
        await().until(() -> !origin.requests("/stuck").isEmpty());
    }
}
