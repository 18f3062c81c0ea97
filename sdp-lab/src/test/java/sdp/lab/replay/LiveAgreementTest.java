package sdp.lab.replay;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.util.Callback;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import sdp.common.settings.Options;
import sdp.lab.report.Progress;
import sdp.lab.trace.Trace;
import sdp.proxy.ProxyDaemon;
import sdp.proxy.ProxySettings;

/** A real proxy and replay get the same requests, and must count the same hits and the same bytes. */
class LiveAgreementTest {
    private static final int REQUESTS = 300;
    private static final String CACHE_SIZE = "100000";

    private static final Server ORIGIN = new Server(new InetSocketAddress("127.0.0.1", 0));
    private static final HttpClient CLIENT =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    @TempDir
    Path folder;

    /** Serves {@code /id/size}. */
    @BeforeAll
    static void startOrigin() throws Exception {
        ORIGIN.setHandler(new Handler.Abstract() {
            @Override
            public boolean handle(Request request, Response response, Callback callback) {
                String path = request.getHttpURI().getPath();
                response.getHeaders().put(HttpHeader.CACHE_CONTROL, "max-age=3600");
                response.write(
                        true,
                        ByteBuffer.allocate(Integer.parseInt(path.substring(path.lastIndexOf('/') + 1))),
                        callback);
                return true;
            }
        });
        ORIGIN.start();
    }

    @AfterAll
    static void stopOrigin() throws Exception {
        ORIGIN.stop();
    }

    /** Measured times and expiry are switched off, since the log holds neither. */
    @ParameterizedTest
    @ValueSource(strings = {"default:cost=off", "lru", "gdsf:thresholds", "pss:cost=off:expiry=off"})
    void theProxyHitsWhereReplayDoes(String policy) throws Exception {
        StringBuilder log = new StringBuilder("url,size\n");
        Tally live = new Tally();
        Random random = new Random(5);
        try (ProxyDaemon proxy = startProxy(policy)) {
            for (int i = 0; i < REQUESTS; i++) {
                int id = (int) (60 * Math.pow(random.nextDouble(), 2));
                int size = 100 + id * 7919 % 15_000;
                String path = "/" + id + "/" + size;
                log.append(path).append(',').append(size).append('\n');
                live.add(isHit(proxy, path), size, 0);
            }
        }
        Trace trace = Trace.of(Files.writeString(folder.resolve("log"), log).toString());

        Result replayed = Replay.ofLogs(List.of(trace), ReplayTest.plan(policy, CACHE_SIZE), Progress.silent())
                .results()
                .get(0);

        assertThat(replayed.relativeHitRate())
                .as("the policy has choices to make")
                .isBetween(0.2, 0.8);
        assertThat(live.hitRate()).isEqualTo(replayed.hitRate());
        assertThat(live.byteHitRate()).isEqualTo(replayed.byteHitRate());
    }

    private ProxyDaemon startProxy(String policy) {
        return ProxyDaemon.start(Options.parse(
                new ProxySettings(),
                "--listen=127.0.0.1:0",
                "--admin=127.0.0.1:0",
                "--no-mesh",
                "--upstream=http://127.0.0.1:" + ORIGIN.getURI().getPort(),
                "--cache-dir=" + folder.resolve("cache"),
                "--cache-size=" + CACHE_SIZE,
                "--policy=" + policy));
    }

    private static boolean isHit(ProxyDaemon proxy, String path) throws IOException, InterruptedException {
        URI uri = URI.create("http://127.0.0.1:" + proxy.clientAddress().getPort() + path);
        HttpResponse<Void> response =
                CLIENT.send(HttpRequest.newBuilder(uri).build(), HttpResponse.BodyHandlers.discarding());
        assertThat(response.statusCode()).isEqualTo(200);
        // Otherwise the next request might join this fetch instead of asking the store.
        await().pollInSameThread()
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(1))
                .until(() -> proxy.bytesInTransit() == 0);
        return response.headers().firstValue("Cache-Status").orElseThrow().contains("; hit");
    }
}
