package sdp.common.transport;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.util.component.LifeCycle;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import sdp.common.address.Addresses;
import sdp.common.address.Reach;
import sdp.common.http.HostList;
import sdp.common.http.ParentProxy;
import sdp.common.http.Site;
import sdp.common.http.Target;
import sdp.common.tls.Authority;
import sdp.common.transport.out.Call;
import sdp.common.transport.out.Reply;

/** The test plays the parent proxy. No name here is looked up, and nothing but the parent is ever connected to. */
class ParentProxyTest extends Scenario {
    private static final String CREDENTIALS =
            "Proxy-Authorization: Basic " + Base64.getEncoder().encodeToString("me:p@ss+%".getBytes(UTF_8));

    @TempDir
    Path folder;

    @BeforeEach
    void nameTheParent() {
        settings.parentProxy = ParentProxy.parse("http://me:p%40ss+%@" + site.authority());
        dns = name -> switch (name) {
            case "public.test" -> new InetAddress[] {Addresses.literal("203.0.113.1")};
            case "mixed.test" -> new InetAddress[] {Addresses.literal("203.0.113.1"), LOOPBACK};
            default -> throw new UnknownHostException(name);
        };
    }

    private Wire get(String url) throws IOException {
        return ask("GET " + url + " HTTP/1.1\nHost: any\nProxy-Authorization: Basic theirs\n\n");
    }

    @Test
    void aPlainRequestIsForwardedByteForByteOnAConnectionThatIsKept() throws IOException {
        Wire client = get("http://unknown.test//a%2f|?x=100%");
        Wire parent = accept();

        assertThat(parent.head())
                .startsWith("GET http://unknown.test//a%2f|?x=100% HTTP/1.1")
                .contains(CREDENTIALS)
                .noneMatch(line -> line.contains("theirs"));
        parent.ok("one");
        assertThat(client.answer()).isEqualTo("200 one");

        awaitPooledConnection();
        client.send("GET http://unknown.test/b HTTP/1.1\nHost: any\n\n");
        assertThat(parent.head()).contains(CREDENTIALS);
        parent.send("HTTP/1.1 407 Who\nProxy-Authenticate: Basic\nContent-Length: 0\n\n");
        assertThat(client.answer())
                .startsWith("502 the parent proxy")
                .contains("refused the user and password")
                .doesNotContain("ss+");
    }

    @ParameterizedTest
    @CsvSource({"unknown.test, 200 secret", "other.test, 502 https://unknown.test has a TLS certificate"})
    void tlsGoesThroughATunnelAndChecksTheSitesName(String certified, String answer) throws IOException {
        SslContextFactory.Server tls =
                Authority.create(folder, List.of(certified)).serverFor(certified);
        LifeCycle.start(tls);
        settings.upstreamCa = folder.resolve(Authority.CERTIFICATE_FILE);
        Wire client = get("https://unknown.test/a");
        Wire parent = accept();

        assertThat(parent.head())
                .containsExactly("CONNECT unknown.test:443 HTTP/1.1", "Host: unknown.test:443", CREDENTIALS);
        parent.send("HTTP/1.0 200 Connection").send(" established\nA: b\n\n");
        Wire inside = new Wire(tls.getSslContext().getSocketFactory().createSocket(parent.socket, null, true));
        if (certified.equals("unknown.test")) {
            assertThat(inside.head()).startsWith("GET /a HTTP/1.1").noneMatch(line -> line.startsWith("Proxy-"));
            inside.ok("secret");
        } else {
            assertThatThrownBy(inside::head).isInstanceOf(IOException.class);
        }
        assertThat(client.answer()).startsWith(answer);
    }

    @Test
    void aClientsTunnelIsChainedWithTheSitesFirstBytes() throws IOException {
        Wire client = ask("CONNECT public.test:22 HTTP/1.1\nHost: public.test:22\n\n");
        Wire parent = asked().send("HTTP/1.1 200 OK\n\nhello\n");

        assertThat(Wire.status(client.head())).isEqualTo(200);
        assertThat(client.line()).isEqualTo("hello");
        client.send("back\n");
        assertThat(parent.line()).isEqualTo("back");
    }

    @ParameterizedTest
    @CsvSource({"HTTP/1.1 403 No, answered 403", "HTTP/1.1 407 Who, refused the user", "SSH-2.0, gave no valid answer"})
    void aTunnelThatIsRefusedIsTheParentsFaultAndNotTheSites(String line, String reason) throws IOException {
        Wire client = get("https://public.test/");
        asked().send(line + "\n\n").close();

        assertThat(client.answer()).startsWith("502 the parent proxy " + site).contains(reason);
    }

    @Test
    void aParentThatIsSilentOrDownIsReported() throws IOException {
        settings.originTimeout = Duration.ofMillis(200);
        Wire client = get("https://public.test/");
        Wire parent = asked();
        assertThat(client.answer()).matches("(?s)50[24] .*");
        assertThat(parent.rest()).isEmpty();

        origin.close();
        assertThat(get("http://public.test/").answer())
                .startsWith("502 the parent proxy " + site + " refused the connection");
    }

    @ParameterizedTest
    @CsvSource({
        "PUBLIC, unknown.test",
        "PUBLIC, mixed.test",
        "PUBLIC, 127.0.0.1",
        "NOT_LOOPBACK, mixed.test",
        "NOT_LOOPBACK, a.localhost",
        "NOT_LOOPBACK, 0x7f.1",
        "NOT_LOOPBACK, 2130706433"
    })
    void aParentIsNoWayRoundTheCheckOnAddresses(Reach limit, String host) throws IOException {
        reach = limit;

        assertThat(get("http://" + host + "/").answer()).startsWith("403");
        assertThat(get("https://" + host + "/").answer()).startsWith("403");
        get("http://public.test/");
        assertThat(accept().head()).startsWith("GET http://public.test/ HTTP/1.1");
    }

    @Test
    void aReplyComesFromItsSiteAndNotFromTheParent() throws IOException {
        CompletableFuture<Reply> reply = network()
                .outbound()
                .send(new Call("GET", new Target(Site.of("http", "public.test"), "/"), HttpFields.EMPTY));
        asked().ok("");

        assertThat(reply.join().remote()).isEqualTo(Addresses.literal("203.0.113.1"));
    }

    @Test
    void anExceptionIsReachedDirectlyWithoutTheCredentials() throws IOException {
        settings.parentProxyExcept = HostList.parse("example.org, loopback");
        get(site + "/a");

        assertThat(accept().head()).startsWith("GET /a HTTP/1.1").noneMatch(line -> line.startsWith("Proxy-"));
    }

    @ParameterizedTest
    @CsvSource({
        "example.org, example.org, true",
        ".Example.org, a.example.org:81, true",
        "*.example.org, a.example.org, true",
        "example.org, badexample.org, false",
        "example.org:81, example.org, false",
        "10.0.0.0/8, 10.1.2.3, true",
        "10.0.0.0/8, example.org, false",
        "::1, [::1]:81, true",
        "10.1.2.3:81, 10.1.2.3:81, true",
        "loopback, localhost, true",
        "*, example.org, true",
        "none, none, false"
    })
    void exceptionsAreReadAsNoProxyIs(String list, String authority, boolean listed) {
        assertThat(HostList.parse(list).contains(Site.of("http", authority))).isEqualTo(listed);
    }
}
