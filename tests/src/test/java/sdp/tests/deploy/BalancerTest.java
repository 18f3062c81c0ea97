package sdp.tests.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import sdp.common.address.Addresses;
import sdp.common.base.Durations;
import sdp.common.settings.NetworkSettings;
import sdp.common.tls.KeyFile;
import sdp.proxy.ProxyDaemon;
import sdp.server.ShimDaemon;
import sdp.tests.support.Answer;
import sdp.tests.support.Child;
import sdp.tests.support.Message;
import sdp.tests.support.Scenario;
import sdp.tests.support.ScriptedOrigin;

/** Two shims with one key, behind each balancer. */
class BalancerTest extends Scenario {
    /** So many that both shims get some, however their ports hash. */
    private static final int FILES = 40;

    private final List<ShimDaemon> shims = new ArrayList<>();
    private InetSocketAddress front;
    private ProxyDaemon holder;
    private ProxyDaemon asker;

    private void start(Balancer balancer, String trusted) throws IOException {
        Path first = folder.resolve("first");
        Path second = Files.createDirectory(folder.resolve("second"));
        shims.add(shim("--trusted-balancer", trusted, "--state-dir", first.toString()));
        Files.copy(first.resolve(KeyFile.NAME), second.resolve(KeyFile.NAME));
        shims.add(shim("--trusted-balancer", trusted, "--state-dir", second.toString()));
        holder = proxy("--peer-patience=20s");
        asker = proxy("--peer-patience=20s", "--popular=64");
        int port = reservePort();
        List<String> command = balancer.command(
                folder,
                port,
                Addresses.format(shims.get(0).address()),
                Addresses.format(shims.get(1).address()));
        front = Shipped.awaitPort(cleanup.add(new Child(folder, Map.of(), command)), port);
    }

    @ParameterizedTest
    @EnumSource
    void sharingWorksAcrossBothShimsAndSurvivesLosingOne(Balancer balancer) throws IOException {
        start(balancer, Balancer.ADDRESS);
        assertComeFrom("peer", prime("/before/"));
        assertThat(shimsSeen("/before/")).hasSize(2);
        assertThat(origin.bodyBytes()).isEqualTo(FILES * 20_000);

        shims.get(0).close();

        assertComeFrom("peer", prime("/after/"));
        assertThat(shimsSeen("/after/")).hasSize(1);
    }

    @ParameterizedTest
    @EnumSource
    void aKeyLearnedFromOneShimChecksTheSealsOfBoth(Balancer balancer) throws IOException {
        start(balancer, Balancer.ADDRESS);
        Map<String, byte[]> files = prime("/");
        assertThat(shimsSeen("/")).hasSize(2);
        // This reply brings the holder's Popular List, so no shim is needed for the rest.
        assertComeFrom("peer", Map.of("/0", files.remove("/0")));

        shims.forEach(ShimDaemon::close);

        assertComeFrom("peer", files);
    }

    @ParameterizedTest
    @EnumSource
    void anUntrustedBalancerIsNotBelieved(Balancer balancer) throws IOException {
        start(balancer, "none");

        // The holder is listed under the balancer's address, where nothing listens.
        assertComeFrom("origin", prime("/"));
    }

    @ParameterizedTest
    @EnumSource
    void aCallerCannotClaimAnotherAddress(Balancer balancer) throws IOException {
        start(balancer, Balancer.ADDRESS);

        Answer.get(front, "/", "X-Forwarded-For: 127.0.0.9", "X-Real-IP: 127.0.0.9", "Forwarded: for=127.0.0.9");

        Message request = origin.requests().get(0);
        assertThat(request.header("X-Forwarded-For")).isEqualTo("127.0.0.1");
        assertThat(request.header("X-Real-IP")).isNull();
        assertThat(request.header("Forwarded")).doesNotContain("127.0.0.9");
    }

    @ParameterizedTest
    @EnumSource
    void repliesAreNotHeldBack(Balancer balancer) throws IOException {
        start(balancer, Balancer.ADDRESS);
        byte[] start = ScriptedOrigin.randomBytes(100, 1);
        origin.on("/slow", call -> {
            call.head(200, ScriptedOrigin.FRESH, "Content-Length: 1000000");
            call.write(start, 0, start.length);
            call.stall();
        });

        try (Answer answer = new Answer(holder.clientAddress(), "GET", url(front) + "/slow")) {
            assertThat(answer.stream().readNBytes(start.length)).isEqualTo(start);
        }
    }

    private Map<String, byte[]> prime(String prefix) throws IOException {
        Map<String, byte[]> files = new HashMap<>();
        for (int i = 0; i < FILES; i++) {
            byte[] body = origin.file(prefix + i, ScriptedOrigin.randomBytes(20_000, i), ScriptedOrigin.FRESH);
            assertThat(Answer.get(holder.clientAddress(), url(front) + prefix + i)
                            .bytes())
                    .isEqualTo(body);
            files.put(prefix + i, body);
        }
        return files;
    }

    private void assertComeFrom(String source, Map<String, byte[]> files) throws IOException {
        for (Map.Entry<String, byte[]> file : files.entrySet()) {
            Answer answer = Answer.get(asker.clientAddress(), url(front) + file.getKey());
            assertThat(answer.cacheStatus()).as(file.getKey()).contains("detail=" + source);
            assertThat(answer.bytes()).isEqualTo(file.getValue());
        }
    }

    private Set<String> shimsSeen(String prefix) {
        return origin.requests().stream()
                .filter(request -> request.target().startsWith(prefix))
                .map(request -> request.header("Via").replaceAll(".* ", ""))
                .collect(Collectors.toSet());
    }

    @ParameterizedTest
    @CsvSource({"nginx.conf, proxy_read_timeout", "nginx.conf, proxy_send_timeout", "haproxy.cfg, timeout tunnel"})
    void aQuietWebSocketIsLeftForTheShimToClose(String file, String directive) throws IOException {
        Matcher timeout =
                Pattern.compile("(?m)^ *" + directive + " (\\w+)").matcher(Shipped.read("balancer/" + file, Map.of()));
        assertThat(timeout.find()).isTrue();
        assertThat(Durations.parse(timeout.group(1))).isGreaterThan(new NetworkSettings().tunnelTimeout);
    }
}
