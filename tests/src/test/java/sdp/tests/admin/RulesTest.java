package sdp.tests.admin;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import sdp.proxy.ProxyDaemon;
import sdp.proxy.ProxySettings;
import sdp.server.ShimDaemon;
import sdp.tests.support.Answer;
import sdp.tests.support.Scenario;
import sdp.tests.support.ScriptedOrigin;

class RulesTest extends Scenario {
    @Test
    void rulesGiveALifetimeCapOneAndForbidCaching() throws Exception {
        ProxyDaemon proxy = proxy(
                "--rule",
                "/capped max-lifetime=1m",
                "--rule",
                "/never cache=false",
                "--rule",
                "/* default-lifetime=10m");
        origin.on("/silent", call -> call.respond(200, "x"));
        Stream.of("/capped", "/never", "/usual").forEach(path -> origin.file(path, new byte[1], ScriptedOrigin.FRESH));
        List<String> paths = List.of("/silent", "/capped", "/never", "/usual");

        for (int minutes : new int[] {0, 0, 5, 10}) {
            clock.advance(Duration.ofMinutes(minutes));
            for (String path : paths) {
                Answer.get(proxy.clientAddress(), origin.url() + path);
            }
        }

        assertThat(paths).extracting(path -> origin.requests(path).size()).containsExactly(2, 3, 4, 1);
        assertThat(origin.requests("/capped").get(0).header("Cache-Control"))
                .as("for a shim to obey")
                .isEqualTo("max-age=60");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void whatEitherDaemonMayNotShareIsCachedButNeverListed(boolean atShim) throws Exception {
        String[] rule = {"--rule", "/members/* share=false"};
        ShimDaemon shim = atShim ? shim(rule) : shim();
        ProxyDaemon holder = atShim ? proxy() : proxy(rule);
        origin.file("/members/a", ScriptedOrigin.randomBytes(20_000, 1), ScriptedOrigin.FRESH);
        String url = url(shim.address()) + "/members/a";

        Answer.get(holder.clientAddress(), url);

        assertThat(Answer.get(holder.clientAddress(), url).cacheStatus()).contains("hit");
        assertThat(new AdminApi(shim.adminAddress()).number("/tableEntries")).isZero();
        assertThat(Answer.get(proxy().clientAddress(), url).cacheStatus()).contains("detail=origin");
    }

    @ParameterizedTest
    @CsvSource({
        "/a/*, http://h/a/b/c?q, true",
        "/a/*, http://h/%61//b, true",
        "/a/*, http://h/x/../a/b, true",
        "/caf\u00e9/*, http://h/caf%C3%A9/b, true",
        "/caf%C3%A9/*, http://h/caf%c3%a9/b, true",
        "/caf%C3%A9/*, http://h/caf\u00c3\u00a9/b, true",
        "/caf\u00e9/*, http://h/caf%C3%A8/b, false",
        "/a/*, http://h/ab, false",
        "/a, http://h/a/, false",
        "*.iso, http://h/d/x.iso?v=2, true",
        "*.iso, http://h/x?f=.iso, false",
        "/a*a, http://h/a, false",
        "/*/pool/*.deb, http://h/debian/pool/m/x.deb, true",
        "http://*.Example.org:80, http://www.example.org/x, true",
        "http://*.example.org/*, http://other.test/.example.org/x, false",
        "https://h/*, http://h/x, false"
    })
    void patterns(String pattern, String url, boolean matches) {
        assertThat(ProxySettings.parse("--rule", pattern + " cache=no")
                        .urlRules
                        .forUrl(url)
                        .cache())
                .isEqualTo(!matches);
    }
}
