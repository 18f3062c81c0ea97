package sdp.tests.cache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static sdp.tests.support.ScriptedOrigin.FRESH;

import java.io.IOException;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.Test;
import sdp.common.address.Addresses;
import sdp.proxy.ProxyDaemon;
import sdp.proxy.ProxySettings;
import sdp.tests.support.Answer;
import sdp.tests.support.ScriptedOrigin;

class AccessAndLimitsTest extends OneProxy {
    /** The connection stays on the loopback interface, but comes from another of this machine's addresses. */
    private Answer getAsRemoteClient(String path) throws IOException {
        Optional<InetAddress> own = NetworkInterface.networkInterfaces()
                .flatMap(NetworkInterface::inetAddresses)
                .filter(address -> address instanceof Inet4Address
                        && !address.isLoopbackAddress()
                        && !address.isLinkLocalAddress())
                .findFirst();
        Assumptions.assumeTrue(own.isPresent(), "this machine has no IPv4 address besides loopback");
        InetSocketAddress proxy = daemon.clientAddress();
        Socket socket = new Socket(proxy.getAddress(), proxy.getPort(), own.orElseThrow(), 0);
        return new Answer(socket, Answer.request(proxy, "GET", site + path)).readAll();
    }

    @BothRoutes
    void aRemoteClientGetsNothingFromLoopbackNotEvenACachedCopy(Route route) throws IOException {
        start(route, "--client-allow", "all");
        origin.on("*", call -> call.respond(200, "secret", FRESH));
        get("/cached");

        assertThat(getAsRemoteClient("/uncached").status()).isEqualTo(403);
        assertThat(getAsRemoteClient("/cached").status()).isEqualTo(403);
        assertThat(get("/cached").cacheStatus()).contains("hit");
        assertThat(origin.requests()).hasSize(1);
    }

    @Test
    void eachPortHasItsOwnAllowList() throws IOException {
        start(Route.DIRECT, "--client-allow", "private");
        ProxyDaemon other = proxy("--peer-allow", "none", "--admin-allow", "10.0.0.0/8");

        Answer refused = get("/a");

        assertThat(refused.status()).isEqualTo(403);
        assertThat(refused.cacheStatus()).isEqualTo("sdp; detail=refused");
        assertThat(Answer.get(daemon.adminAddress(), "/healthz").status()).isEqualTo(200);
        assertThat(Answer.get(other.adminAddress(), "/healthz").status()).isEqualTo(403);
        assertThat(Answer.get(other.peerAddress(), "/").status()).isEqualTo(403);
        assertThat(origin.requests()).isEmpty();
    }

    @Test
    void byDefaultOnlyThisMachineCanBeAClient() {
        assertThat(ProxySettings.parse().listen.getAddress().isLoopbackAddress())
                .isTrue();
        assertThat(ProxySettings.parse().clientAllow.allows(Addresses.literal("198.51.100.7")))
                .isFalse();
    }

    @Test
    void aMirrorServesItsOwnSiteWhateverTheTargetNames() throws IOException {
        ScriptedOrigin another = cleanup.add(new ScriptedOrigin());
        origin.on("/a", call -> call.respond(200, "mirrored"));
        InetSocketAddress mirror = proxy("--upstream", origin.url()).clientAddress();

        assertThat(Answer.get(mirror, another.url() + "/a").text()).isEqualTo("mirrored");
        assertThat(another.requests()).isEmpty();
    }

    @BothRoutes
    void largeRequestsPassAndExcessiveOrAmbiguousOnesAreRefused(Route route) throws IOException {
        start(route);
        origin.on("*", call -> call.respond(200, "body", FRESH));
        origin.on("/huge", call -> call.respond(200, "body", "Big: " + "x".repeat(70_000)));
        origin.on("/twice", call -> call.respond(200, "body", FRESH, "Content-Length: 3"));

        assertThat(get("/" + "x".repeat(16_000), "Big: " + "x".repeat(40_000)).status())
                .isEqualTo(200);
        assertThat(get("/" + "x".repeat(17_000)).status()).isEqualTo(414);
        assertThat(get("/a", "Big: " + "x".repeat(66_000)).status()).isEqualTo(431);
        assertThat(send("POST", "/a", "Content-Length: 5", "Transfer-Encoding: chunked")
                        .status())
                .isEqualTo(400);
        assertThat(get("/huge").status()).isEqualTo(502);
        assertThat(get("/twice").status()).isEqualTo(502);
        assertThat(asked("/a")).isZero();
    }

    @Test
    void aHeadThatTricklesInIsGivenUp() throws IOException {
        start(Route.DIRECT, "--idle-timeout", "500ms");
        Answer client = raw("GET " + site + "/a HTTP/1.1\r\nSlow: ");

        // Writing fails once the proxy has closed the connection.
        eventually()
                .untilAsserted(() -> assertThatThrownBy(() -> client.send("x")).isInstanceOf(IOException.class));
    }

    @Test
    void anUploadMayTakeLongerThanAHeadMay() throws IOException {
        start(Route.DIRECT, "--idle-timeout", "2s");
        origin.on("/a", call -> call.respond(200, "got " + call.upload.readAllBytes().length));
        Answer client = send("PUT", "/a", "Content-Length: 50");
        AtomicInteger sent = new AtomicInteger();

        eventually().pollInterval(Duration.ofMillis(50)).until(() -> {
            client.send("x");
            return sent.incrementAndGet() == 50;
        });

        assertThat(client.text()).isEqualTo("got 50");
    }

    @Test
    void aSilentOriginIsA504() throws IOException {
        start(Route.DIRECT, "--origin-timeout", "200ms");
        origin.on("/a", ScriptedOrigin.Call::stall);

        for (String method : List.of("GET", "HEAD", "DELETE")) {
            Answer answer = send(method, "/a");
            assertThat(answer.status()).isEqualTo(504);
            assertThat(answer.cacheStatus()).endsWith("detail=failed");
        }
    }

    @BothRoutes
    void aFolderThatTakesNoWritesLeavesEveryResponseRight(Route route) throws IOException {
        Path cache = folder.resolve("cache");
        start(route, "--cache-dir", cache.toString());
        byte[] held = origin.file("/held", ScriptedOrigin.randomBytes(3 * MIB, 1), FRESH);
        byte[] large = origin.file("/large", ScriptedOrigin.randomBytes(3 * MIB, 2), FRESH);
        byte[] small = origin.file("/small", ScriptedOrigin.randomBytes(1000, 3), FRESH);
        get("/held");
        // Permissions do not stop root, but a file in place of the folder for new objects stops anyone.
        Path temporaries = cache.resolve("sdp-store-v1/tmp");
        Files.delete(temporaries);
        Files.createFile(temporaries);

        for (int round = 0; round < 2; round++) {
            assertThat(get("/held").bytes()).isEqualTo(held);
            assertThat(get("/large").bytes()).isEqualTo(large);
            assertThat(get("/small").bytes()).isEqualTo(small);
        }
        assertThat(asked("/held")).isOne();
        assertThat(get("/large").cacheStatus()).contains("uri-miss");
    }
}
