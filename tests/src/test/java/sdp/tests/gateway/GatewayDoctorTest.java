package sdp.tests.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import sdp.proxy.ProxyDaemon;
import sdp.tests.admin.AdminApi;

/** What the doctor says of a gateway's URLs. It must not blame the site for headers that the gateway wrote. */
class GatewayDoctorTest extends GatewayScenario {
    private static String findings(ProxyDaemon proxy, String url) throws Exception {
        return String.join("\n", new AdminApi(proxy.adminAddress()).doctor(url));
    }

    @ParameterizedTest
    @CsvSource({
        "/m/missing, problem.*the status 404",
        "/f/missing, problem.*the status 404",
        "/f/loop, problem.*redirects more than 10 times",
        "/f/away, problem.*name it in follow=",
        "/f/moved, problem.*crosses the uplink for each use",
        "/m/bare, problem.*crosses the uplink for each use",
        "/m/index, note.*must be validated.*default-lifetime"
    })
    void theRealCauseIsNamed(String path, String expected) throws Exception {
        origin.on("/missing", call -> call.respond(404, "none"));
        origin.on("/bare", call -> call.respond(200, BODY));
        origin.file("/index", BODY);
        redirect("/loop", "/loop");
        redirect("/away", cdn.url() + "/file");
        redirect("/moved", "/bare", "Cache-Control: no-cache");
        gateway(site("f", ""), site("m", "kind=maven"));

        assertThat(findings(member(), path)).containsPattern(expected).doesNotContain("Cache-Control");
    }

    @Test
    void aGatewayThatIsNoShimIsNamedByItsFlag() throws Exception {
        assertThat(findings(proxy("--gateway", origin.url()), null)).containsPattern("problem.*Give --gateway");
    }
}
