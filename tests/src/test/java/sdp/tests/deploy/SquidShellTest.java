package sdp.tests.deploy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static sdp.tests.support.ScriptedOrigin.FRESH;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import sdp.proxy.ProxyDaemon;
import sdp.tests.support.Answer;
import sdp.tests.support.Scenario;
import sdp.tests.support.ScriptedOrigin;

/** Two real Squids, each with its shell, and one shim. */
class SquidShellTest extends Scenario {
    private static final int LARGE = 3 << 20;

    private String site;
    private Campus first;
    private Campus second;

    private final class Campus {
        final Path cache = Files.createTempDirectory(folder, "shell");
        final int squidPort = reservePort();
        final String clients = "127.0.0.1:" + reservePort();
        final String peers = "127.0.0.1:" + reservePort();
        final Squid squid;
        ProxyDaemon shell;

        Campus() throws Exception {
            shell = startShell();
            squid = cleanup.add(new Squid(folder, squidPort, shell.clientAddress()));
            // Squid goes direct until it has found its parent alive.
            await().atMost(Duration.ofSeconds(60))
                    .until(() -> new Answer(squid.address, "HEAD", site + "/")
                                    .readAll()
                                    .cacheStatus()
                            != null);
        }

        ProxyDaemon startShell() throws IOException {
            return proxy(
                    "--squid=http://127.0.0.1:" + squidPort,
                    "--peer-patience=20s",
                    "--listen",
                    clients,
                    "--peer-listen",
                    peers,
                    "--cache-dir",
                    cache.toString());
        }

        Answer get(String path, String... headers) throws IOException {
            return Answer.get(squid.address, site + path, headers);
        }
    }

    @BeforeEach
    void start() throws Exception {
        site = url(shim().address());
        first = new Campus();
        second = new Campus();
    }

    @Test
    void aPeerIsSuppliedFromSquidsCacheAndTheShellKeepsNoBody() throws Exception {
        Map<String, byte[]> files = Map.of(
                "/small?a=b%2Fc",
                ScriptedOrigin.randomBytes(50_000, 1), "/large", ScriptedOrigin.randomBytes(LARGE, 2));
        for (Map.Entry<String, byte[]> file : files.entrySet()) {
            origin.file(file.getKey(), file.getValue(), FRESH);
            assertThat(first.get(file.getKey()).cacheStatus()).contains("detail=origin");
            assertFromPeer(second.get(file.getKey()), file.getValue());
        }

        assertThat(origin.bodyBytes()).isEqualTo(50_000 + LARGE);
        await().untilAsserted(() -> assertThat(first.squid.results()).contains("TCP_MEM_HIT/200", "TCP_HIT/206"));
        await().ignoreExceptions().until(() -> bytesIn(first.cache) + bytesIn(second.cache) < 20_000);
        assertThat(second.get("/large").header("X-Cache")).startsWith("HIT");
    }

    @Test
    void eachVariantComesFromItsOwnCopy() throws Exception {
        Map<String, byte[]> variants = Map.of(
                "de, en;q=0.5", ScriptedOrigin.randomBytes(30_000, 1), "fr", ScriptedOrigin.randomBytes(30_000, 2));
        origin.on(
                "/text",
                call -> call.file(
                        variants.get(call.request.header("Accept-Language")), FRESH, "Vary: Accept-Language"));
        for (String language : variants.keySet()) {
            first.get("/text", "Accept-Language: " + language);
        }

        for (String language : variants.keySet()) {
            assertFromPeer(second.get("/text", "Accept-Language: " + language), variants.get(language));
        }
    }

    @Test
    void aBodyOfUnknownLengthIsSuppliedInPieces() throws Exception {
        byte[] body = ScriptedOrigin.randomBytes(LARGE, 1);
        origin.on("/chunked", call -> {
            call.head(200, FRESH, "Transfer-Encoding: chunked");
            if (call.request.method().equals("GET")) {
                call.chunk(body, 0, body.length);
                call.chunk(body, 0, 0);
            }
        });
        first.get("/chunked");

        assertFromPeer(second.get("/chunked"), body);
        assertThat(origin.bodyBytes()).isEqualTo(LARGE);
    }

    @Test
    void whatSquidHasDroppedIsRefusedAndNotFetchedForThePeer() throws Exception {
        byte[] body = origin.file("/gone", ScriptedOrigin.randomBytes(50_000, 1), FRESH);
        first.get("/gone");
        assertThat(new Answer(first.squid.address, "PURGE", site + "/gone")
                        .readAll()
                        .status())
                .isEqualTo(200);

        Answer answer = second.get("/gone");

        assertThat(answer.bytes()).isEqualTo(body);
        assertThat(answer.cacheStatus()).contains("detail=origin");
        await().untilAsserted(() -> assertThat(first.squid.results()).contains("TCP_MISS/504"));
        assertThat(first.squid.results()).containsOnlyOnce("TCP_MISS/200");
    }

    @Test
    void bytesThatAreNotTheSealedOnesAreRefusedSoTheShellIsNotBarred() throws Exception {
        byte[] body = origin.file("/file", ScriptedOrigin.randomBytes(50_000, 1), FRESH);
        first.get("/file");
        // Asked with a credential, the origin gives Squid other bytes, and no shim seals those.
        origin.file("/file", ScriptedOrigin.randomBytes(50_000, 2), "Cache-Control: public, max-age=3600");
        first.get("/file", "Cache-Control: no-cache", "Authorization: Basic dTpw");
        assertThat(first.get("/file").bytes()).isNotEqualTo(body);
        origin.file("/file", body, FRESH);

        Answer refused = second.get("/file");

        assertThat(refused.bytes()).isEqualTo(body);
        assertThat(refused.cacheStatus()).contains("detail=origin");
        byte[] next = origin.file("/next", ScriptedOrigin.randomBytes(50_000, 3), FRESH);
        first.get("/next");
        assertFromPeer(second.get("/next"), next);
    }

    @Test
    void squidsRevalidationsReachTheOriginAndPeersThenGetTheNewVersion() throws Exception {
        byte[] old = origin.file("/file", ScriptedOrigin.randomBytes(50_000, 1), FRESH);
        first.get("/file");
        assertThat(first.get("/file", "Cache-Control: max-age=0").bytes()).isEqualTo(old);
        assertThat(origin.requests("/file")).hasSize(2);
        assertFromPeer(second.get("/file"), old);

        byte[] changed = origin.file("/file", ScriptedOrigin.randomBytes(50_000, 2), FRESH);
        assertThat(first.get("/file", "Cache-Control: max-age=0").bytes()).isEqualTo(changed);

        assertFromPeer(second.get("/file", "Cache-Control: max-age=0"), changed);
        await().untilAsserted(() ->
                assertThat(first.squid.results()).contains("TCP_REFRESH_UNMODIFIED/200", "TCP_REFRESH_MODIFIED/200"));
    }

    @Test
    void aCopyThatSquidThinksStaleIsSuppliedOnceTheShimConfirmsIt() throws Exception {
        byte[] body = origin.file(
                "/file",
                ScriptedOrigin.randomBytes(50_000, 1),
                "Cache-Control: max-age=1",
                "Last-Modified: Thu, 01 Jan 2015 00:00:00 GMT");
        first.get("/file");
        await().atMost(Duration.ofSeconds(30))
                .until(() -> first.get("/file", "Cache-Control: only-if-cached").status() == 504);
        clock.advance(Duration.ofSeconds(5));

        assertFromPeer(second.get("/file"), body);
    }

    @Test
    void rangesWorkWhetherOrNotSquidHasTheBody() throws Exception {
        byte[] body = origin.file("/large", ScriptedOrigin.randomBytes(LARGE, 1), FRESH);
        byte[] part = Arrays.copyOfRange(body, 2_000_000, 2_000_100);
        assertThat(first.get("/large", "Range: bytes=2000000-2000099").bytes()).isEqualTo(part);
        assertThat(second.get("/large").bytes()).isEqualTo(body);
        assertFromPeer(first.get("/large"), body);
        assertThat(first.get("/large", "Range: bytes=2000000-2000099").bytes()).isEqualTo(part);
    }

    @Test
    void squidCarriesOnWithoutItsShellWhichStillKnowsItsSealsAfterARestart() throws Exception {
        byte[] body = origin.file("/text", ScriptedOrigin.randomBytes(50_000, 1), FRESH, "Vary: Accept-Language");
        byte[] other = origin.file("/other", ScriptedOrigin.randomBytes(50_000, 2), FRESH);
        first.get("/text", "Accept-Language: fr");
        first.shell.close();
        assertThat(first.get("/other").bytes()).isEqualTo(other);

        first.shell = first.startShell();

        assertFromPeer(second.get("/text", "Accept-Language: fr"), body);
    }

    private static void assertFromPeer(Answer answer, byte[] body) throws IOException {
        assertThat(answer.cacheStatus()).contains("detail=peer");
        assertThat(answer.bytes()).isEqualTo(body);
    }

    /** Leaves out the record of what the proxy has seen, which has a fixed size and is written on a timer. */
    private static long bytesIn(Path folder) throws IOException {
        try (Stream<Path> tree = Files.walk(folder)) {
            return tree.filter(Files::isRegularFile)
                    .filter(file -> !file.endsWith("ratchet"))
                    .mapToLong(file -> file.toFile().length())
                    .sum();
        }
    }
}
