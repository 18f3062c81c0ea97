package sdp.tests.admin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import sdp.common.address.Addresses;
import sdp.proxy.ProxyDaemon;
import sdp.server.ShimDaemon;
import sdp.server.ShimSettings;
import sdp.tests.support.Answer;
import sdp.tests.support.Child;
import sdp.tests.support.Daemons;
import sdp.tests.support.Outside;
import sdp.tests.support.ScriptedOrigin;

class MonitoringTest extends TwoProxies {
    @Test
    void bytesAreCountedWhereTheyCameFrom() throws Exception {
        publish("/a", 1);
        get(first, "/a");
        get(second, "/a");
        get(second, "/a");
        new Answer(second.clientAddress(), "HEAD", site + "/a").readAll();

        await().untilAsserted(() -> {
            JsonNode status = admin(second).get("status");
            assertThat(status.at("/requests/from_peer").asInt()).isOne();
            assertThat(status.at("/requests/memory_hit").asInt()).isEqualTo(2);
            assertThat(status.at("/bytesFrom/memory").asInt()).isEqualTo(SIZE);
            assertThat(status.at("/bytesFrom/peers").asInt()).isEqualTo(SIZE);
            assertThat(status.at("/bytesFrom/origin").asInt())
                    .as("the list and seal")
                    .isBetween(1, 2000);
            assertThat(status.at("/bytesToClients").asInt()).isEqualTo(2 * SIZE);
            assertThat(admin(first).number("/bytesFrom/origin")).isGreaterThan(SIZE);
            assertThat(admin(first).number("/bytesToPeers")).isEqualTo(SIZE);
            assertThat(shimAdmin().number("/bytesSaved")).isEqualTo(SIZE);
            assertThat(shimAdmin().number("/bytesFromOrigin")).isEqualTo(SIZE);
        });
    }

    @Test
    void whatTheShimSendsAfterAllIsNotCountedAsSaved() throws Exception {
        publish("/a", 1);
        get(first, "/a");
        admin(first).purge(site + "/a", false);

        assertThat(get(second, "/a").cacheStatus()).contains("detail=origin");

        await().untilAsserted(
                        () -> assertThat(shimAdmin().number("/requests/pieces")).isOne());
        assertThat(shimAdmin().number("/replies/list")).isOne();
        assertThat(shimAdmin().number("/bytesSaved")).isZero();
        assertThat(admin(second).number("/bytesFrom/peers")).isZero();
        assertThat(admin(second).number("/bytesFrom/origin")).isGreaterThan(SIZE);
    }

    @Test
    void aValidatedCopyOnDiskCountsAsDisk() throws Exception {
        ProxyDaemon proxy = proxy("--memory-size", "0");
        byte[] large =
                origin.file("/large", ScriptedOrigin.randomBytes(3 << 20, 1), ScriptedOrigin.FRESH, "ETag: \"1\"");
        get(proxy, "/large");

        assertThat(get(proxy, "/large", "Cache-Control: no-cache").cacheStatus())
                .contains("fwd-status=304");

        await().untilAsserted(
                        () -> assertThat(admin(proxy).number("/bytesFrom/disk")).isEqualTo(large.length));
    }

    @Test
    void theTablesNameWhoHoldsWhat() throws Exception {
        publish("/a", 1);
        get(first, "/a");
        get(first, "/a");
        get(second, "/a");
        String holder = Addresses.format(first.peerAddress());

        JsonNode peer = admin(second).get("peers").required(0);
        assertThat(peer.get("address").asText()).isEqualTo(holder);
        assertThat(peer.get("bytes").asInt()).isEqualTo(SIZE);
        assertThat(peer.get("rttMillis").isNumber()).isTrue();
        JsonNode popular = admin(first).get("popular").required(0);
        assertThat(popular.get("url").asText()).isEqualTo(site + "/a");
        assertThat(popular.get("requests").asInt()).isEqualTo(2);
        JsonNode heard = admin(second).get("directory").required(0);
        assertThat(heard.get("id")).isEqualTo(popular.get("id"));
        assertThat(heard.at("/holders/0").asText()).isEqualTo(holder);
        JsonNode row = shimAdmin().get("table").required(0);
        assertThat(row.get("url").asText()).isEqualTo(site + "/a");
        assertThat(row.get("holders"))
                .extracting(JsonNode::asText)
                .containsExactly(holder, Addresses.format(second.peerAddress()));
        assertThat(shimAdmin().get("proxies")).hasSize(2);
    }

    @Test
    void metricsPassPromtoolAreDocumentedAndDoNotGrowWithUrls() throws Exception {
        String promtool = Outside.program("promtool").toString();
        ProxyDaemon logging = proxy("--access-log", folder.resolve("log").toString());
        long linesWhenIdle = metrics(logging.adminAddress()).lines().count();
        for (int i = 0; i < 5; i++) {
            publish("/" + i, i);
            get(logging, "/" + i);
        }
        await().untilAsserted(() -> assertThat(metrics(logging.adminAddress()))
                .contains(
                        "sdp_requests_total{outcome=\"from_origin\"} 5",
                        "_bucket{outcome=\"from_origin\",le=\"+Inf\"} 5")
                .hasLineCount((int) linesWhenIdle));

        Set<String> declared = new TreeSet<>();
        ShimDaemon gateway = cleanup.add(ShimDaemon.start(ShimSettings.parse(
                "--site=s " + origin.url(),
                "--listen",
                Daemons.ANY_PORT,
                "--admin",
                Daemons.ANY_PORT,
                "--state-dir",
                folder.resolve("gateway").toString())));
        for (InetSocketAddress admin : List.of(logging.adminAddress(), shim.adminAddress(), gateway.adminAddress())) {
            String text = metrics(admin);
            Path file = Files.writeString(folder.resolve("metrics"), text);
            Child check = cleanup.add(new Child(
                    folder, Map.of(), List.of("sh", "-c", "\"$0\" check metrics < \"$1\"", promtool, file.toString())));
            assertThat(check.exitStatus()).as(check.err()).isZero();
            declared.addAll(found("# TYPE (\\w+)", text));
        }
        assertThat(found("(?m)^\\| `(sdp_\\w+)", Files.readString(Child.ROOT.resolve("docs/monitoring.md"))))
                .containsExactlyInAnyOrderElementsOf(declared);
    }

    private static String metrics(InetSocketAddress admin) throws IOException {
        return Answer.get(admin, "/metrics").text();
    }

    private static List<String> found(String pattern, String text) {
        return Pattern.compile(pattern)
                .matcher(text)
                .results()
                .map(match -> match.group(1))
                .toList();
    }
}
