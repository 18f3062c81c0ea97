package sdp.tests.gateway;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import sdp.proxy.ProxyDaemon;
import sdp.server.ShimSettings;
import sdp.tests.support.Answer;
import sdp.tests.support.ScriptedOrigin;

class ReloadedSitesTest extends GatewayScenario {
    @Test
    void aSiteWithANewUrlIsNeverKeptUnderItsOldOne() throws IOException {
        byte[] other = cdn.file("/a", ScriptedOrigin.randomBytes(BODY.length, 2), ScriptedOrigin.FRESH);
        origin.file("/a", BODY, ScriptedOrigin.FRESH);
        gateway(site("s", ""));
        ProxyDaemon proxy = member();

        shim.reload(ShimSettings.parse("--site=s " + cdn.url(), site("former", "")));
        assertBody(get(proxy, origin.url() + "/a"), BODY);
        assertBody(get(proxy, "/s/a"), other);
        assertBody(get(proxy, "/former/a"), BODY);
    }

    @Test
    void aNewSiteIsServedAtOnceAndARefusedReloadChangesNothing() throws IOException {
        origin.file("/a", BODY, ScriptedOrigin.FRESH);
        gateway(site("old", ""));
        ProxyDaemon proxy = member();
        assertThat(get(proxy, "/new/a").status()).isEqualTo(404);

        shim.reload(ShimSettings.parse(site("new", "")));
        assertBody(get(proxy, "/new/a"), BODY);
        assertThat(get(proxy, "/old/a").status()).isEqualTo(404);

        Path account = Files.writeString(folder.resolve("account"), "user:password");
        assertThatThrownBy(() -> shim.reload(ShimSettings.parse(KEY, site("own", "account=" + account))))
                .hasMessageContaining("a new key needs a restart");
        assertThatThrownBy(() -> shim.reload(ShimSettings.parse("--origin", origin.url())))
                .hasMessageContaining("needs a restart");
        assertThatThrownBy(() -> shim.reload(ShimSettings.parse(site("own", ""), "--upstream-ca", account.toString())))
                .hasMessageContaining("holds no certificate");
        assertBody(Answer.get(shim.address(), "/new/a"), BODY);
    }
}
