package sdp.tests.gateway;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import sdp.cli.Printed;
import sdp.common.address.Addresses;
import sdp.proxy.ProxyDaemon;
import sdp.tests.admin.AdminApi;
import sdp.tests.support.ScriptedOrigin;

/** Warming, pinning and listing, through a gateway's admin port. */
class WarmTest extends GatewayScenario {
    private static final String FOR_GOOD = "Cache-Control: public, max-age=31536000, immutable";
    private static final ObjectMapper JSON = new ObjectMapper();

    private AdminApi admin() {
        return new AdminApi(shim.adminAddress());
    }

    private JsonNode warm(String target, Object... options) throws Exception {
        Map<Object, Object> fields = new HashMap<>(Map.of("target", target));
        for (int index = 0; index < options.length; index += 2) {
            fields.put(options[index], options[index + 1]);
        }
        String lines = admin().postTo("warm", JSON.writeValueAsString(fields), "Content-Type", "application/json")
                .body();
        return JSON.readTree(lines.lines().reduce((earlier, later) -> later).orElseThrow());
    }

    private List<JsonNode> ls(String pattern) throws Exception {
        return admin().act("ls", Map.of("pattern", pattern))
                .path("objects")
                .valueStream()
                .toList();
    }

    private byte[] publish(String path, int size) {
        byte[] body = ScriptedOrigin.randomBytes(size, path.hashCode() + size);
        origin.file(path, body, FOR_GOOD);
        return body;
    }

    private void churn(int round) throws Exception {
        for (int index = 0; index < 6; index++) {
            publish("/churn" + round + index, 1_000_000);
            assertThat(warm("/s/churn" + round + index).has("error")).isFalse();
        }
    }

    private boolean isStored(String path) throws Exception {
        return ls("/s" + path).stream()
                .anyMatch(row -> row.path("stored").asText().equals("whole"));
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 100, 5_000_000})
    void whatIsWarmedIsServedWithTheSiteStopped(int size) throws Exception {
        byte[] body = publish("/file", size);
        gateway(site("s", ""), KEY);

        for (String name : List.of(origin.url() + "/file", "/s/file", "s/file", "http://127.0.0.1:3128/s/file")) {
            assertThat(warm(name).path("bytes").asLong(-1)).as(name).isEqualTo(size);
        }

        assertThat(origin.bodyBytes()).isEqualTo(size);
        origin.close();
        assertBody(get(member(KEY), "/s/file"), body);
    }

    @Test
    void whatCannotBeWarmedSaysWhy() throws Exception {
        origin.on("/missing", call -> call.respond(404, ""));
        origin.file("/private", BODY, "Cache-Control: private");
        publish("/huge", 9_000_000);
        publish("/blocked", 10);
        gateway(site("s", ""), "--cache-size=4MB");
        admin().act("block", Map.of("pattern", "/s/blocked"));

        assertThat(warm("/s/missing").path("error").asText()).endsWith("/missing gave 404");
        assertThat(warm("/s/private").path("error").asText()).contains("may not be shared");
        assertThat(warm("/s/huge").path("error").asText()).contains("does not fit");
        assertThat(warm("/s/blocked").path("error").asText()).contains("403");
        assertThat(warm(cdn.url() + "/file").path("error").asText()).contains("sites, which are s");
        assertThat(cdn.bodyBytes()).isZero();
    }

    @Test
    void theCommandNamesATargetThatFailsOnce() {
        origin.on("/missing", call -> call.respond(404, ""));
        gateway(site("s", ""));
        String url = origin.url() + "/missing";

        assertThat(Printed.by("warm", url, "/s/missing", "--admin", Addresses.format(shim.adminAddress()))
                        .err()
                        .lines())
                .contains("sdp warm: " + url + " gave 404", "sdp warm: /s/missing: " + url + " gave 404");
    }

    @ParameterizedTest
    @ValueSource(ints = {1000, 2_000_000})
    void aPinOutlastsEvictionAndARestartUntilItIsLifted(int size) throws Exception {
        byte[] body = publish("/pinned", size);
        publish("/plain", size);
        gateway(site("s", ""), "--cache-size=5MB");
        warm("/s/pinned", "pin", true);
        warm("/s/plain");

        churn(1);
        shim.close();
        startShim();
        churn(2);

        assertThat(isStored("/plain")).isFalse();
        assertThat(admin().number("/storedBytes")).isLessThanOrEqualTo(5_000_000);
        assertThat(ls("pinned"))
                .singleElement()
                .satisfies(row -> assertThat(row.path("pinned").asBoolean()).isTrue());
        long before = origin.bodyBytes();
        assertBody(get(member(), "/s/pinned"), body);
        assertThat(origin.bodyBytes()).isEqualTo(before);

        admin().act("unpin", Map.of("target", "/s/pinned"));
        churn(3);
        assertThat(isStored("/pinned")).isFalse();
    }

    @Test
    void pinsThatWouldOverfillTheStoreAreRefused() throws Exception {
        publish("/first", 3_000_000);
        publish("/second", 3_000_000);
        gateway(site("s", ""), "--cache-size=5MB");
        warm("/s/first", "pin", true);

        assertThat(warm("/s/first", "pin", true).has("error")).isFalse();
        assertThat(warm("/s/second", "pin", true).path("error").asText()).contains("would overfill");
        assertThat(admin().number("/pinnedBytes")).isEqualTo(3_000_000);
        assertThat(isStored("/first")).isTrue();
    }

    @Test
    void aPinMovesToTheNextVersionAfterAPurge() throws Exception {
        publish("/file", 1_000_000);
        gateway(site("s", ""), "--cache-size=5MB");
        warm("/s/file", "pin", true);
        byte[] next = publish("/file", 1_500_000);

        admin().purge("/s/file", false);
        assertBody(get(member(), "/s/file"), next);

        await().until(() -> admin().number("/pinnedBytes") == next.length);
        churn(1);
        assertThat(isStored("/file")).isTrue();
    }

    @Test
    void anImageIsWarmedForOnePlatformAndPulledInAnOutage() throws Exception {
        ScriptedRegistry registry = new ScriptedRegistry(origin, cdn);
        Map<String, String> layers = new TreeMap<>();
        Map<String, String> manifests = new TreeMap<>();
        List<String> entries = new ArrayList<>();
        for (String arch : List.of("amd64", "arm64")) {
            layers.put(
                    arch,
                    registry.blob("team/app", ScriptedOrigin.randomBytes(300_000, arch.hashCode()))
                            .replace("team/app/blobs/", ""));
            manifests.put(
                    arch,
                    registry.tag(
                            "team/app",
                            arch,
                            "{\"layers\": [{\"digest\": \"" + layers.get(arch) + "\", \"size\": 300000}]}"));
            entries.add("{\"digest\": \"%s\", \"platform\": {\"os\": \"linux\", \"architecture\": \"%s\"}}"
                    .formatted(manifests.get(arch), arch));
        }
        String index = registry.tag("team/app", "1", "{\"manifests\": " + entries + "}");
        gateway(site("hub", "kind=oci " + followCdn()));

        assertThat(warm("hub/team/app:1", "platforms", List.of("linux/s390x"))
                        .path("error")
                        .asText())
                .contains("only for linux/amd64, linux/arm64");
        assertThat(warm("hub/team/app:1", "platforms", List.of("linux/arm64"), "pin", true)
                        .path("objects")
                        .asInt())
                .isEqualTo(4);
        assertThat(warm(Addresses.format(origin.address()) + "/team/app@" + index, "platforms", List.of("linux/arm64"))
                        .path("objects")
                        .asInt())
                .isEqualTo(3);

        assertThat(cdn.requests())
                .filteredOn(request ->
                        request.method().equals("GET") && request.target().startsWith("/sha256:"))
                .singleElement()
                .satisfies(request -> assertThat(request.target()).contains(layers.get("arm64")));
        origin.close();
        cdn.close();
        ProxyDaemon member = member();
        for (String path : List.of(
                "manifests/1",
                "manifests/" + index,
                "manifests/" + manifests.get("arm64"),
                "blobs/" + layers.get("arm64"))) {
            assertThat(get(member, "/v2/hub/team/app/" + path).status())
                    .as(path)
                    .isEqualTo(200);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {KEY, "--log-level=warn"})
    void everyMemberFetchesItToo(String flag) throws Exception {
        byte[] body = publish("/file", 3_000_000);
        gateway(site("s", ""), flag);
        List<ProxyDaemon> members = List.of(member(flag), member(flag), member(flag));
        await().until(() -> admin().number("/members") == 3);

        JsonNode tally = warm("/s/file", "members", true).path("members");

        assertThat(tally.path("done").asInt()).isEqualTo(3);
        assertThat(ls("/s/file").get(0).path("holderCount").asInt()).isPositive();
        for (ProxyDaemon member : members) {
            assertThat(new AdminApi(member.adminAddress())
                            .act("ls", Map.of("pattern", "/s/file"))
                            .at("/objects/0/bytes")
                            .asInt())
                    .isEqualTo(body.length);
            assertFrom("hit", get(member, "/s/file"), body);
        }
        assertThat(origin.bodyBytes()).isEqualTo(body.length);
    }

    @Test
    void pagesGiveEachObjectOnceAfterARestart() throws Exception {
        gateway(site("s", ""));
        for (int index = 0; index < 25; index++) {
            publish("/" + (index < 20 ? "a" : "b") + index + ".tgz", 10);
            warm("/s/" + (index < 20 ? "a" : "b") + index + ".tgz");
        }
        shim.close();
        startShim();

        List<String> urls = new ArrayList<>();
        Map<String, Object> query = new HashMap<>(Map.of("pattern", "s/a*.tgz", "limit", 7));
        do {
            JsonNode page = admin().act("ls", query);
            assertThat(page.path("objects").size()).isLessThanOrEqualTo(7);
            page.path("objects").forEach(row -> urls.add(row.path("url").asText()));
            query.put("after", page.path("next").textValue());
        } while (query.get("after") != null);

        assertThat(urls).hasSize(20).doesNotHaveDuplicates().allMatch(url -> url.startsWith(origin.url() + "/a"));
    }

    @Test
    void aListingNeitherShowsNorConfirmsAToken() throws Exception {
        publish("/file?token=sesame", 10);
        publish("/file", 10);
        gateway(site("s", ""));
        warm("/s/file?token=sesame", "pin", true);

        assertThat(ls("file").toString()).contains("/file").doesNotContain("sesame");
        assertThat(admin().get("pins").toString()).doesNotContain("sesame");
        assertThat(ls("token=ses")).isEmpty();
    }
}
