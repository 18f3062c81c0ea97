package sdp.tests.clients;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import sdp.cli.Printed;
import sdp.proxy.ProxyDaemon;

class NpmTest extends RealClient {
    private static final String DOCUMENT = """
            {"name": "@acme/widget", "dist-tags": {"latest": "%1$d.0.0"}, "versions": {"%1$d.0.0": {
              "name": "@acme/widget", "version": "%1$d.0.0",
              "dist": {"tarball": "%2$s/files/widget-%1$d.tgz", "integrity": "sha512-%3$s"}}}}
            """;

    @Test
    void aScopedPackageIsInstalledAndItsNextVersionIsSeen() throws Exception {
        startSite();
        List<ProxyDaemon> proxies =
                proxies("--upstream", site, "--rule", "*.tgz default-lifetime=30d", "--rule", "/* max-lifetime=0");
        installTwoVersions(proxies, proxy -> "registry=" + url(proxy) + "\nreplace-registry-host=always\n");

        assertSharedBetween(proxies, "/files/widget-1.tgz", "/files/widget-2.tgz");
    }

    @Test
    void theSameThroughAGateway() throws Exception {
        installTwoVersions(gateway("npm", "", ""), proxy -> Printed.setup("npm", proxy));

        assertCrossedOnce(2);
        assertThat(folder.resolve("project0/package-lock.json"))
                .content()
                .contains("2.0.0")
                .doesNotContain("127.0.0.1");
    }

    private void installTwoVersions(List<ProxyDaemon> proxies, Function<ProxyDaemon, String> settings)
            throws Exception {
        for (int version = 1; version <= 2; version++) {
            release(version);
            for (ProxyDaemon proxy : proxies) {
                Path project = folder.resolve("project" + proxies.indexOf(proxy));
                write(project.resolve("package.json"), "{}");
                write(project.resolve(".npmrc"), settings.apply(proxy));
                run(
                        project,
                        Map.of(),
                        "npm",
                        "install",
                        "@acme/widget@latest",
                        "--prefer-online",
                        "--globalconfig=" + project.resolve("none"),
                        "--no-audit",
                        "--no-fund",
                        "--no-update-notifier");
                assertThat(project.resolve("node_modules/@acme/widget/payload.bin"))
                        .hasBinaryContent(payload(version));
            }
        }
    }

    private void release(int version) throws Exception {
        write(
                folder.resolve("package/package.json"),
                "{\"name\": \"@acme/widget\", \"version\": \"" + version + ".0.0\"}");
        write(folder.resolve("package/payload.bin"), payload(version));
        run(folder, Map.of(), "tar", "czf", "widget.tgz", "package");
        byte[] tarball = Files.readAllBytes(folder.resolve("widget.tgz"));
        String integrity = Base64.getEncoder().encodeToString(digest("SHA-512", tarball));
        publish("files/widget-" + version + ".tgz", tarball, version);
        publish("@acme/widget", DOCUMENT.formatted(version, site, integrity).getBytes(UTF_8), version);
    }
}
