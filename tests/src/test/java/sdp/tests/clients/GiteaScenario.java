package sdp.tests.clients;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;
import org.apache.commons.compress.compressors.CompressorStreamFactory;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import sdp.common.address.Addresses;
import sdp.proxy.ProxyDaemon;
import sdp.tests.admin.AdminApi;

/** Real clients install from a real registry through two proxies in turn, and once more when it has stopped. */
abstract class GiteaScenario extends RealClient {
    static Gitea gitea;

    interface Publisher {
        void publish(int version) throws Exception;
    }

    /** Installs the newest version on a new machine, and gives the payload's file. */
    interface Installer {
        Path install(Path home, String url, int version) throws Exception;
    }

    @BeforeAll
    static void setUpGitea(@TempDir Path data) throws Exception {
        gitea = new Gitea(data);
    }

    @AfterAll
    static void closeGitea() {
        if (gitea != null) {
            gitea.close();
        }
    }

    void check(String kind, String registry, Publisher publisher, Installer installer) throws Exception {
        checkAt(gitea.url(registry) + " kind=" + kind, List.of(), publisher, installer);
    }

    void checkAt(String listed, List<String> shimFlags, Publisher publisher, Installer installer) throws Exception {
        cleanup.add(gitea::stop);
        gitea.start();
        gatewayShim = startShim(Stream.concat(Stream.of("--site=s " + listed), shimFlags.stream())
                .toArray(String[]::new));
        List<ProxyDaemon> proxies = proxies("--gateway", "http://" + Addresses.format(gatewayShim.address()));
        for (int version = 1; version <= 2; version++) {
            publisher.publish(version);
            for (ProxyDaemon proxy : proxies) {
                install(installer, proxy, version);
            }
        }
        assertThat(new AdminApi(gatewayShim.adminAddress()).number("/sites/0/bytesFetched") / (2.0 * PAYLOAD_BYTES))
                .isBetween(1.0, 1.1);
        gitea.stop();
        install(installer, proxies.get(0), 2);
    }

    private void install(Installer installer, ProxyDaemon proxy, int version) throws Exception {
        assertThat(installer.install(Files.createTempDirectory(folder, "home"), url(proxy) + "/s", version))
                .hasBinaryContent(payload(version));
    }

    /** A compressed tar of one version's payload and some texts. */
    static byte[] archive(String packing, String payloadName, int version, Map<String, String> texts)
            throws IOException {
        Map<String, byte[]> files = new TreeMap<>(Map.of(payloadName, payload(version)));
        texts.forEach((name, text) -> files.put(name, text.formatted(version).getBytes(UTF_8)));
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (TarArchiveOutputStream tar = new TarArchiveOutputStream(
                new CompressorStreamFactory().createCompressorOutputStream(packing, bytes))) {
            for (Map.Entry<String, byte[]> file : files.entrySet()) {
                TarArchiveEntry entry = new TarArchiveEntry(file.getKey());
                entry.setSize(file.getValue().length);
                tar.putArchiveEntry(entry);
                tar.write(file.getValue());
                tar.closeArchiveEntry();
            }
        }
        return bytes.toByteArray();
    }

    static Path payloadUnder(Path home) throws IOException {
        try (Stream<Path> files = Files.walk(home)) {
            return files.filter(file -> file.endsWith("payload.bin"))
                    .findFirst()
                    .orElseThrow();
        }
    }
}
