package sdp.tests.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.api.Test;
import sdp.cli.Printed;
import sdp.common.address.Addresses;
import sdp.proxy.ProxyDaemon;

/** What {@code sdp setup} chooses. The tests of real clients show that what it prints works. */
class SetupTest extends GatewayScenario {
    private static Printed setup(ProxyDaemon proxy, String words) {
        return Printed.by(("setup " + words + " --admin " + Addresses.format(proxy.adminAddress())).split(" "));
    }

    @Test
    void itNamesTheSitesOfTheClientsKind() throws IOException {
        gateway(
                "--site=pypi " + origin.url() + " kind=pypi",
                "--site=ours " + origin.url() + "/x/simple/ kind=pypi",
                "--site=debian https://localhost/debian kind=apt",
                site("registry.example.org", "kind=oci"));
        ProxyDaemon proxy = member();
        String front = url(proxy.clientAddress());

        assertThat(setup(proxy, "pip").out()).contains("index-url = " + front + "/pypi/simple/\n");
        assertThat(setup(proxy, "PIP --site ours --url https://sdp.example.org").out())
                .isEqualTo("[global]\nindex-url = https://sdp.example.org/ours/\n");
        assertThat(setup(proxy, "apt").out()).contains(front + "/debian in place of https://localhost/debian");
        assertThat(setup(proxy, "containerd").err()).contains("certs.d/registry.example.org/hosts.toml");
        assertThat(setup(proxy, "docker").out()).contains("insecure-registries").doesNotContain("registry-mirrors");
    }

    @Test
    void whatItCannotSetUpIsAnErrorThatSaysWhy() throws IOException {
        gateway(site("s", ""));
        ProxyDaemon proxy = member();

        assertThat(setup(proxy, "npm"))
                .matches(printed -> printed.status() == 1
                        && printed.out().isEmpty()
                        && printed.err().contains("no site with kind=npm"));
        assertThat(setup(proxy, "pipp"))
                .matches(printed -> printed.status() == 2 && printed.err().contains("the nearest is 'pip'"));
        assertThat(setup(proxy(), "pip").err()).contains("started with --gateway");
        proxy.close();
        assertThat(setup(proxy, "pip").err()).contains("no proxy is listening");
    }
}
