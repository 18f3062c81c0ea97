package sdp.common.transport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.EOFException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.NetworkInterface;
import java.net.ServerSocket;
import java.util.List;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import sdp.common.address.Addresses;
import sdp.common.http.Site;

/** The origin gets what the client sent. */
class FaithfulRequestTest extends Scenario {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "/@scope%2fname",
                "/a//b",
                "//a/b",
                "/a%25b",
                "/q?x=100%",
                "/q?f=a|b",
                "/a[1]|{b}",
                "/a/../b/./c;v=1",
                "/a?",
                "/a?b=/../../%00",
                "/caf%E9",
                "/cafÃ©?Ã©",
                "/r?to=http://x/"
            })
    void targetsPassByteForByte(String path) throws IOException {
        Wire client = ask("GET " + path + " HTTP/1.1\nHost: site.test\n\n");
        Wire upstream = accept();
        assertThat(upstream.head()).startsWith("GET " + path + " HTTP/1.1");
        upstream.ok("one");
        assertThat(client.answer()).isEqualTo("200 one");

        awaitPooledConnection();
        client.send("GET " + site + path + " HTTP/1.1\nHost: ignored.test\n\n");
        assertThat(upstream.head()).startsWith("GET " + path + " HTTP/1.1", "Host: " + site.authority());
        upstream.ok("two");
        assertThat(client.answer()).isEqualTo("200 two");
    }

    @Test
    void onlyHopByHopFieldsAndViaChange() throws IOException {
        ask(
                "GET / HTTP/1.1\nHost: a\nConnection: keep-alive, X-Hop\nX-Hop: 1\nKeep-Alive: 5\nTE: gzip\nProxy-Authorization: Basic eA==\nProxy-Connection: keep-alive\nVia: 1.0 fred\nX-Two: a\nX-Two: b\nAccept-Encoding: GZIP\n\n");
        assertThat(accept().head())
                .containsExactly(
                        "GET / HTTP/1.1",
                        "Host: " + site.authority(),
                        "Via: 1.0 fred, 1.1 sdp-test",
                        "X-Two: a",
                        "X-Two: b",
                        "Accept-Encoding: GZIP");
    }

    @Test
    void nothingCarriesOverFromOneExchangeToTheNext() throws IOException {
        Wire client = ask("GET / HTTP/1.1\nHost: a\nAuthorization: Bearer abc\n\n");
        Wire upstream = asked().send("HTTP/1.1 200 OK\nSet-Cookie: id=1\nCache-Control: x=abc\nContent-Length: 0\n\n");
        assertThat(client.head()).contains("Set-Cookie: id=1");

        awaitPooledConnection();
        client.send("GET / HTTP/1.1\nHost: a\nAuthorization: Bearer ABC\n\n");
        assertThat(upstream.head()).contains("Authorization: Bearer ABC").noneMatch(line -> line.startsWith("Cookie"));
        upstream.send("HTTP/1.1 200 OK\nCache-Control: x=ABC\nContent-Length: 0\n\n");
        assertThat(client.head()).contains("Cache-Control: x=ABC");
    }

    @Test
    void pipelinedRequestsAreAnsweredInOrder() throws IOException {
        Wire client =
                ask(GET + "POST /second HTTP/1.1\nHost: a\nContent-Length: 4\n\nbodyGET /third HTTP/1.1\nHost: a\n\n");
        Wire first = asked().ok("first");
        Wire second = nextRequest(first);
        assertThat(second.head()).startsWith("POST /second HTTP/1.1");
        assertThat(second.read(4)).isEqualTo("body");
        Wire third = nextRequest(second.ok("second"));
        assertThat(third.head()).startsWith("GET /third HTTP/1.1");
        third.ok("third");
        assertThat(List.of(client.answer(), client.answer(), client.answer()))
                .containsExactly("200 first", "200 second", "200 third");
    }

    @Test
    void aLargeCookiePasses() throws IOException {
        String cookie = "Cookie: c=" + "x".repeat(14_000);
        ask("GET / HTTP/1.1\nHost: a\n" + cookie + "\n\n");
        assertThat(accept().head()).contains(cookie);
    }

    @ParameterizedTest
    @ValueSource(strings = {"POST", "GET", "DELETE", "PROPFIND", "purge"})
    void uploadsStreamWithAnyMethod(String method) throws IOException {
        Wire client = ask(method + " / HTTP/1.1\nHost: a\nTransfer-Encoding: chunked\n\n3\none\n");
        Wire upstream = accept();
        List<String> head = upstream.head();
        assertThat(head).startsWith(method + " / HTTP/1.1").noneMatch(line -> line.startsWith("Content-"));
        assertThat(upstream.chunk()).isEqualTo("one");
        client.send("3\ntwo\n0\n\n");
        assertThat(upstream.body(head)).isEqualTo("two");
        upstream.ok("done");
        assertThat(client.answer()).isEqualTo("200 done");
    }

    @Test
    void theOriginDecidesWhetherToContinue() throws IOException {
        Wire client = ask("PUT / HTTP/1.1\nHost: a\nExpect: 100-continue\nContent-Length: 4\n\n");
        Wire upstream = accept();
        assertThat(upstream.head()).contains("Expect: 100-continue", "Content-Length: 4");
        upstream.send("HTTP/1.1 100 Continue\n\n");
        assertThat(client.head()).containsExactly("HTTP/1.1 100 Continue");
        client.send("data");
        assertThat(upstream.read(4)).isEqualTo("data");
        upstream.ok("done");
        assertThat(client.answer()).isEqualTo("200 done");
    }

    @Test
    void anOriginThatIgnoresExpectStillGetsTheBody() throws IOException {
        ask("PUT / HTTP/1.1\nHost: a\nExpect: 100-continue\nContent-Length: 4\n\ndata");
        assertThat(asked().read(4)).isEqualTo("data");
    }

    @ParameterizedTest
    @ValueSource(strings = {"Expect: 100-continue\n\n", "\n"})
    void anAnswerBeforeTheUploadArrivesAndEndsIt(String endOfHead) throws IOException {
        Wire client = ask("PUT / HTTP/1.1\nHost: a\nContent-Length: 4000\n" + endOfHead);
        Wire upstream = asked().send("HTTP/1.1 413 Too Large\nContent-Length: 2\n\nno");
        List<String> head = client.head();
        // On a slow machine the wait for the origin's 100 may run out first.
        head = Wire.status(head) == 100 ? client.head() : head;
        assertThat(Wire.status(head) + " " + client.body(head)).isEqualTo("413 no");
        assertThat(upstream.rest()).isEmpty();
        assertThat(client.rest()).isEmpty();
    }

    @Test
    void anUploadCutShortIsNotPassedOffAsWhole() throws IOException {
        Wire client = ask("POST / HTTP/1.1\nHost: a\nTransfer-Encoding: chunked\n\n3\none\n");
        Wire upstream = asked();
        assertThat(upstream.chunk()).isEqualTo("one");
        client.socket.shutdownOutput();
        assertThatThrownBy(upstream::chunk).isInstanceOf(EOFException.class);
        assertThat(client.answer()).startsWith("400 the request body");
    }

    @Test
    void optionsForTheWholeServerGoesOutAsAnAsterisk() throws IOException {
        ask("OPTIONS * HTTP/1.1\nHost: a\nMax-Forwards: 3\n\n");
        assertThat(accept().head()).startsWith("OPTIONS * HTTP/1.1").contains("Max-Forwards: 2");
        ask("OPTIONS " + site + " HTTP/1.1\nHost: a\n\n");
        assertThat(accept().head()).startsWith("OPTIONS * HTTP/1.1");
    }

    @Test
    void theLastHopAnswersTraceWithoutCredentials() throws IOException {
        assertThat(ask("TRACE /x HTTP/1.1\nHost: a\nCookie: secret\nMax-Forwards: 0\n\n")
                        .answer())
                .isEqualTo("200 TRACE /x HTTP/1.1\r\nHost: a\r\nMax-Forwards: 0\r\n\r\n");
    }

    @Test
    void aRequestThatComesBackIsALoop() throws IOException {
        network();
        site = new Site("http", Addresses.format(LOOPBACK), address.getPort());
        assertThat(ask(GET).answer()).isEqualTo("508 loop\n");
    }

    @Test
    void bothSidesSpeakIpv6() throws IOException {
        InetAddress loopback6 = InetAddress.getByName("::1");
        Assumptions.assumeTrue(
                NetworkInterface.getByInetAddress(loopback6) != null, "this machine has no IPv6 loopback");
        useOrigin("http", new ServerSocket(0, 1, loopback6));
        Wire client = ask("GET " + site + "/ HTTP/1.1\nHost: " + site.authority() + "\n\n");
        Wire upstream = accept();
        assertThat(upstream.head()).contains("Host: [::1]:" + site.port());
        upstream.ok("six");
        assertThat(client.answer()).isEqualTo("200 six");
    }
}
