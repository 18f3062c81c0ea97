package sdp.tests.lab;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.HttpURLConnection;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The demo runs once, and is then left up as {@code --keep-running} leaves it. */
class DemoIT {
    private static LabRun demo;
    private static Map<String, JsonNode> runs;

    @BeforeAll
    static void runTheDemo(@TempDir Path folder) throws IOException {
        demo = new LabRun(folder, "demo --format json --keep-running");
        demo.awaitProgress("Ctrl-C");
        runs = demo.runs();
    }

    @AfterAll
    static void stoppingLeavesNoFiles() throws InterruptedException {
        try (LabRun run = demo) {
            run.child.process().destroy();
            run.awaitExit();
            assertThat(run.temporaryFolder).isEmptyDirectory();
        }
    }

    @Test
    void theJsonHasBothWorkloadsInBothModes() {
        assertThat(runs.keySet()).containsExactly("pages/plain", "pages/sdp", "crowd/plain", "crowd/sdp");
        for (JsonNode run : runs.values()) {
            for (String field : List.of("originBytes", "originRequests", "meanMillis", "p95Millis")) {
                assertThat(run.get(field).doubleValue()).as(field).isPositive();
            }
            assertThat(run.get("failures").longValue()).isZero();
        }
    }

    @Test
    void eightProxiesDrawAtMostOneAndAHalfCopiesOfASite() {
        assertThat(runs.get("pages/sdp").get("proxies").intValue()).isEqualTo(8);
        assertThat(runs.get("pages/sdp").get("requests").intValue()).isEqualTo(8 * 30 * 9);
        assertThat(copies("pages/sdp")).isBetween(1.0, 1.5);
        assertThat(copies("pages/plain")).isGreaterThan(3);
    }

    @Test
    void aCrowdDrawsFarLessThanACopyEach() {
        assertThat(copies("crowd/plain")).isBetween(8.0, 8.01);
        assertThat(copies("crowd/sdp")).isBetween(1.0, 4.0);
    }

    @Test
    void thePrintedLinesWork() throws IOException {
        List<String> statuses = new ArrayList<>();
        for (MatchResult curl : printed("curl .* -x http://127.0.0.1:(\\d+) (\\S+)")) {
            InetSocketAddress proxy =
                    new InetSocketAddress(InetAddress.getLoopbackAddress(), Integer.parseInt(curl.group(1)));
            statuses.add(get(curl.group(2), new Proxy(Proxy.Type.HTTP, proxy)).getHeaderField("Cache-Status"));
        }
        assertThat(statuses).hasSize(3);
        assertThat(statuses.get(0)).contains("detail=origin");
        assertThat(statuses.get(1)).contains("detail=peer");

        List<MatchResult> pages = printed("(?:shim|proxy \\d) +(http\\S+)");
        assertThat(pages).hasSize(9);
        for (MatchResult page : pages) {
            assertThat(get(page.group(1) + "healthz", Proxy.NO_PROXY).getResponseCode())
                    .isEqualTo(200);
        }
    }

    private static double copies(String run) {
        return runs.get(run).get("originBytes").doubleValue()
                / runs.get(run).get("distinctBytes").doubleValue();
    }

    private static List<MatchResult> printed(String pattern) {
        return Pattern.compile(pattern).matcher(demo.child.err()).results().toList();
    }

    private static HttpURLConnection get(String url, Proxy proxy) throws IOException {
        HttpURLConnection connection =
                (HttpURLConnection) URI.create(url).toURL().openConnection(proxy);
        try (InputStream body = connection.getInputStream()) {
            body.transferTo(OutputStream.nullOutputStream());
        }
        return connection;
    }
}
