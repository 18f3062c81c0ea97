package sdp.tests.cache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static sdp.tests.support.ScriptedOrigin.FRESH;

import java.io.IOException;
import java.io.InputStream;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.StandardCopyOption;
import java.security.KeyStore;
import java.security.cert.CertificateFactory;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import sdp.common.address.Addresses;
import sdp.proxy.ProxySettings;
import sdp.tests.support.Answer;
import sdp.tests.support.Child;
import sdp.tests.support.Outside;
import sdp.tests.support.ScriptedOrigin;

class TlsTest extends OneProxy {
    private static final String NEW_KEY = " req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256";

    @BeforeEach
    void startAShimWithACertificateFromAPrivateCa() throws Exception {
        openssl(" -subj /CN=ca -keyout ca.key -out ca.crt");
        openssl(
                " -subj /CN=site -keyout site.key -out site.crt -CA ca.crt -CAkey ca.key -addext subjectAltName=IP:127.0.0.1");
        site = "https://"
                + Addresses.format(shim("--tls-cert", file("site.crt"), "--tls-key", file("site.key"))
                        .address());
    }

    private void openssl(String arguments) throws Exception {
        List<String> command =
                new ArrayList<>(List.of(Outside.program("openssl").toString()));
        command.addAll(List.of((NEW_KEY + arguments).strip().split(" ")));
        try (Child openssl = new Child(folder, Map.of(), command)) {
            assertThat(openssl.exitStatus()).as(openssl.err()).isZero();
        }
    }

    private String file(String name) {
        return folder.resolve(name).toString();
    }

    private Answer getSecurely(InetSocketAddress server, String path, String... headers) throws Exception {
        KeyStore roots = KeyStore.getInstance(KeyStore.getDefaultType());
        roots.load(null, null);
        try (InputStream pem = Files.newInputStream(folder.resolve("ca.crt"))) {
            roots.setCertificateEntry(
                    "ca", CertificateFactory.getInstance("X.509").generateCertificate(pem));
        }
        TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
        trust.init(roots);
        SSLContext tls = SSLContext.getInstance("TLS");
        tls.init(null, trust.getTrustManagers(), null);
        Socket socket = tls.getSocketFactory().createSocket(server.getAddress(), server.getPort());
        return new Answer(socket, Answer.request(server, "GET", path, headers)).readAll();
    }

    @Test
    void aMirrorSpeaksTlsOnBothSidesAndCaches() throws Exception {
        byte[] body = origin.file("/a", ScriptedOrigin.randomBytes(2 * MIB, 1), FRESH);
        daemon = proxy(
                "--upstream",
                site,
                "--upstream-ca",
                file("ca.crt"),
                "--tls-cert",
                file("site.crt"),
                "--tls-key",
                file("site.key"));

        assertThat(getSecurely(daemon.clientAddress(), "/a").bytes()).isEqualTo(body);
        Answer again = getSecurely(daemon.clientAddress(), "/a");

        assertThat(again.bytes()).isEqualTo(body);
        assertThat(again.cacheStatus()).contains("hit");
    }

    @Test
    void anHttpsOriginIsTrustedOnlyWithItsCa() throws IOException {
        origin.on("/a", call -> call.respond(200, "body", FRESH));

        daemon = proxy();
        Answer refused = get("/a");
        assertThat(refused.status()).isEqualTo(502);
        assertThat(refused.text()).contains("TLS certificate");

        daemon = proxy("--upstream-ca", file("ca.crt"));
        assertThat(get("/a").text()).isEqualTo("body");
    }

    @Test
    void renewedCertificatesAreTakenUpUnaskedAndABrokenPairIsNot() throws Exception {
        origin.on("/a", call -> call.respond(200, "body", "Cache-Control: no-store"));
        String[] flags = {
            "--upstream",
            site,
            "--upstream-ca",
            file("ca.crt"),
            "--tls-cert",
            file("site.crt"),
            "--tls-key",
            file("site.key")
        };
        daemon = proxy(flags);

        Files.copy(folder.resolve("ca.key"), folder.resolve("site.key"), StandardCopyOption.REPLACE_EXISTING);
        assertThatThrownBy(() -> daemon.reload(ProxySettings.parse(flags))).hasMessageContaining("is not the key");
        // The proxy answers this itself, so it has no connection to the shim from before the change.
        assertThat(getSecurely(daemon.clientAddress(), "/a", "Cache-Control: only-if-cached")
                        .status())
                .isEqualTo(504);

        // A new authority: the client trusts only that, and the proxy must come to trust it for the shim.
        openssl(" -subj /CN=ca2 -keyout ca.key -out ca.crt");
        openssl(
                " -subj /CN=site -keyout site.key -out site.crt -CA ca.crt -CAkey ca.key -addext subjectAltName=IP:127.0.0.1");
        InetSocketAddress shim = Addresses.parse(site.substring("https://".length()));
        await().atMost(Duration.ofSeconds(30))
                .ignoreExceptions()
                .until(() -> getSecurely(shim, "/a").status() == 200
                        && getSecurely(daemon.clientAddress(), "/a").status() == 200);
    }
}
