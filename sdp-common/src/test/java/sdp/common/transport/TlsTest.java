package sdp.common.transport;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.FutureTask;
import javax.net.ssl.SSLContext;
import org.eclipse.jetty.util.component.LifeCycle;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import sdp.common.base.UserError;
import sdp.common.http.Site;
import sdp.common.tls.Pem;
import sdp.common.tls.Tls;

/** Certificates come from the openssl command, as an operator's would. */
class TlsTest extends Scenario {
    private static final String EC = "-newkey ec -pkeyopt ec_paramgen_curve:P-256";
    private static final String LEAF = " -CA ca.crt -CAkey ca.key -addext subjectAltName=IP:127.0.0.1";

    @TempDir
    static Path dir;

    @BeforeAll
    static void makeCertificates() throws Exception {
        try {
            openssl("version");
        } catch (IOException e) {
            Assumptions.assumeTrue(System.getenv("CI") != null, "openssl is not installed");
            throw e;
        }
        certificate("ca", EC);
        certificate("ec", EC + LEAF);
        certificate("rsa", "-newkey rsa:2048" + LEAF);
        certificate("other", EC + " -CA ca.crt -CAkey ca.key -addext subjectAltName=DNS:other.test");
        openssl("pkey -in ec.key -traditional -out ec-old.key");
        openssl("pkey -in rsa.key -traditional -out rsa-old.key");
        openssl("pkey -in ec.key -aes128 -passout pass:word -out locked.key");
    }

    private static void certificate(String name, String options) throws Exception {
        openssl("req -x509 -nodes -subj /CN=" + name + " -keyout " + name + ".key -out " + name + ".crt " + options);
    }

    private static void openssl(String arguments) throws IOException, InterruptedException {
        Process process = new ProcessBuilder(("openssl " + arguments).split(" "))
                .directory(dir.toFile())
                .redirectErrorStream(true)
                .start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        assertThat(process.waitFor()).as(output).isZero();
    }

    private static SSLContext context(SslContextFactory factory) {
        LifeCycle.start(factory);
        return factory.getSslContext();
    }

    private void useTlsOrigin(String name) throws IOException {
        SSLContext tls = context(Tls.server(dir.resolve(name + ".crt"), dir.resolve(name + ".key")));
        useOrigin("https", tls.getServerSocketFactory().createServerSocket(0, 1, LOOPBACK));
    }

    private Wire askSecurely(String certificate, String key, String request) throws IOException {
        settings.tlsCert = dir.resolve(certificate);
        settings.tlsKey = dir.resolve(key);
        network();
        SSLContext tls = context(Tls.client(dir.resolve("ca.crt")));
        return closing(new Wire(tls.getSocketFactory().createSocket(LOOPBACK, address.getPort())))
                .send(request);
    }

    @ParameterizedTest
    @CsvSource({"ec.crt, ec.key", "ec.crt, ec-old.key", "rsa.crt, rsa.key", "rsa.crt, rsa-old.key"})
    void bothSidesSpeakTls(String certificate, String key) throws IOException {
        useTlsOrigin("ec");
        settings.upstreamCa = dir.resolve("ca.crt");
        Wire client = askSecurely(certificate, key, GET);
        asked().ok("secret");
        assertThat(client.answer()).isEqualTo("200 secret");
        client.send("OPTIONS * HTTP/1.1\nHost: a\nMax-Forwards: 0\n\n");
        assertThat(client.answer()).isEqualTo("200 ");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aBodyThatEndsAtCloseIsWholeOnlyWithCloseNotify(boolean notify) throws IOException {
        site = new Site("https", site.host(), site.port());
        settings.upstreamCa = dir.resolve("ca.crt");
        Wire client = askSecurely("ec.crt", "ec.key", "GET / HTTP/1.0\n\n");
        Socket raw = accept().socket;
        SSLContext tls = context(Tls.server(dir.resolve("ec.crt"), dir.resolve("ec.key")));
        Wire upstream = new Wire(tls.getSocketFactory().createSocket(raw, null, true));
        upstream.head();
        upstream.send("HTTP/1.1 200 OK\nX-A : repaired\n\npart");
        assertThat(client.head()).contains("X-A: repaired");
        assertThat(client.read(4)).isEqualTo("part");
        if (notify) {
            upstream.close();
            assertThat(client.rest()).isEmpty();
        } else {
            raw.shutdownOutput();
            assertThatThrownBy(client::rest).hasMessageContaining("reset");
        }
    }

    @Test
    void aClientThatClosesTlsLosesItsPlace() throws IOException {
        settings.maxPending = 1;
        settings.queueTimeout = Duration.ofMinutes(1);
        Wire client = askSecurely("ec.crt", "ec.key", GET);
        Wire upstream = asked();
        client.close();
        askSecurely("ec.crt", "ec.key", GET);
        assertThat(upstream.rest()).isEmpty();
    }

    /** The answer races with the upload's writes. */
    @RepeatedTest(40)
    void anEarlyAnswerCrossesTlsOnBothSides() throws Exception {
        useTlsOrigin("ec");
        settings.upstreamCa = dir.resolve("ca.crt");
        Wire client = askSecurely("ec.crt", "ec.key", "PUT / HTTP/1.1\nHost: a\nContent-Length: 20000000\n\n");
        FutureTask<Wire> upload = new FutureTask<>(() -> client.send("x".repeat(20_000_000)));
        network.executor().execute(upload);
        asked().send("HTTP/1.1 413 Large\nContent-Length: 2\n\nno").reset();
        assertThat(upload.get().answer()).isEqualTo("413 no");
    }

    @Test
    void aFileSavedAsUtf16IsRead() throws IOException {
        Path plain = dir.resolve("ca.crt");
        Path wide = Files.writeString(dir.resolve("wide.crt"), Files.readString(plain), StandardCharsets.UTF_16);
        assertThat(Pem.certificates(wide)).isEqualTo(Pem.certificates(plain));
    }

    @Test
    void anUpgradeWorksOverTls() throws IOException {
        useTlsOrigin("ec");
        settings.upstreamCa = dir.resolve("ca.crt");
        Wire client =
                askSecurely("ec.crt", "ec.key", "GET / HTTP/1.1\nHost: a\nConnection: Upgrade\nUpgrade: websocket\n\n");
        Wire upstream = asked().send("HTTP/1.1 101 Switching\nConnection: Upgrade\nUpgrade: websocket\n\nping");
        assertThat(Wire.status(client.head())).isEqualTo(101);
        assertThat(client.read(4)).isEqualTo("ping");
        client.send("pong");
        assertThat(upstream.read(4)).isEqualTo("pong");
    }

    @ParameterizedTest
    @CsvSource({"ec, false", "other, true"})
    void anUnknownIssuerOrAWrongNameIsA502(String certificate, boolean trustCa) throws IOException {
        useTlsOrigin(certificate);
        settings.upstreamCa = trustCa ? dir.resolve("ca.crt") : null;
        Wire client = ask(GET);
        assertThatThrownBy(this::asked).isInstanceOf(IOException.class);
        assertThat(client.answer()).startsWith("502 ").contains("TLS certificate");
    }

    @ParameterizedTest
    @CsvSource({
        "ec.crt, other.key, not the key",
        "ec.crt, rsa.key, not the key",
        "ec.crt, locked.key, encrypted",
        "ec.key, ec.crt, holds no certificate",
        "ec.crt, ec.crt, holds no private key",
        "absent.crt, ec.key, no such file",
        "., ec.key, cannot read",
        "ec.crt,, together"
    })
    void unusableFilesAreExplained(String certificate, String key, String message) {
        settings.tlsCert = dir.resolve(certificate);
        settings.tlsKey = key == null ? null : dir.resolve(key);
        assertThatThrownBy(this::network).isInstanceOf(UserError.class).hasMessageContaining(message);
    }
}
