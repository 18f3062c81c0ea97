package sdp.tests.clients;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import sdp.cli.Printed;
import sdp.proxy.ProxyDaemon;
import sdp.tests.support.Outside;

/** The module proxy redirects to an expiring link for each module, as the public one does for large ones. */
class GoTest extends RealClient {
    private static final String MODULE = "example.org/widget";

    @Test
    void aModuleCrossesAGatewayOnceAndItsNextVersionIsSeen() throws Exception {
        Outside.program("go");
        List<ProxyDaemon> proxies = gateway("go", "", ".*\\.zip");
        // With no version control allowed, and no proxy that works, go cannot turn to the module's own host.
        Map<String, String> isolated = Map.of(
                "GOSUMDB", "off", "GOVCS", "*:off", "GOFLAGS", "-modcacherw", "HTTPS_PROXY", site, "HTTP_PROXY", site);

        for (int version = 1; version <= 2; version++) {
            release(version);
            for (ProxyDaemon proxy : proxies) {
                Path home = folder.resolve("home" + proxies.indexOf(proxy));
                run(home, isolated, "sh", "-ec", Printed.setup("go", proxy) + "go mod download " + MODULE + "@latest");

                assertThat(home.resolve("go/pkg/mod/" + MODULE + "@v1." + version + ".0/payload.bin"))
                        .hasBinaryContent(payload(version));
            }
        }
        assertCrossedOnce(2);
    }

    private void release(int version) throws IOException {
        String name = "v1." + version + ".0";
        String stem = MODULE + "/@v/" + name;
        byte[] mod = ("module " + MODULE + "\n").getBytes(UTF_8);
        publish(
                stem + ".zip",
                zip(Map.of(
                        MODULE + "@" + name + "/go.mod", mod, MODULE + "@" + name + "/payload.bin", payload(version))),
                version);
        publish(stem + ".mod", mod, version);
        publish(stem + ".info", ("{\"Version\":\"" + name + "\"}").getBytes(UTF_8), version);
        publish(MODULE + "/@v/list", (name + "\n").getBytes(UTF_8), version);
    }
}
