package sdp.tests.cache;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static sdp.tests.support.ScriptedOrigin.FRESH;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import sdp.common.address.Addresses;
import sdp.tests.support.Answer;
import sdp.tests.support.Message;
import sdp.tests.support.Outside;
import sdp.tests.support.ScriptedOrigin;

class FaithfulProxyTest extends OneProxy {
    @BothRoutes
    void oddTargetsArriveByteForByteAndEachIsItsOwnKey(Route route) throws IOException {
        start(route);
        origin.on("*", call -> call.respond(200, call.request.target(), FRESH));
        List<String> targets = List.of(
                "/@scope%2fname",
                "/@scope/name",
                "/a//b",
                "//a/b",
                "/a/b",
                "/a%25b",
                "/q?x=100%",
                "/q?f=a|b",
                "/q?",
                "/q",
                "/a[1]",
                "/a/./b",
                "/a;x=1");

        for (int round = 0; round < 2; round++) {
            for (String target : targets) {
                assertThat(get(target).text()).isEqualTo(target);
            }
        }

        assertThat(origin.requests()).extracting(Message::target).isEqualTo(targets);
    }

    @BothRoutes
    void interimResponsesArePassedOnAndNotStored(Route route) throws IOException {
        start(route);
        origin.on("/a", call -> {
            call.head(103, "Link: </s.css>; rel=preload");
            call.head(104);
            call.respond(200, "body", FRESH);
        });

        Answer first = get("/a");
        Answer second = get("/a");

        assertThat(first.text()).isEqualTo("body");
        assertThat(first.interim().get(0).header("Link")).isEqualTo("</s.css>; rel=preload");
        assertThat(second.interim()).isEmpty();
        assertThat(second.header("Link")).isNull();
    }

    @BothRoutes
    void a401WithNoChallengeAndALargeCookiePassWhole(Route route) throws IOException {
        start(route);
        byte[] page = ScriptedOrigin.randomBytes(40_000, 1);
        String cookie = "c=" + "x".repeat(14_000);
        origin.on("/a", call -> call.respond(401, page, "Set-Cookie: " + call.request.header("Cookie")));

        Answer answer = get("/a", "Cookie: " + cookie);

        assertThat(answer.status()).isEqualTo(401);
        assertThat(answer.header("Set-Cookie")).isEqualTo(cookie);
        assertThat(answer.bytes()).isEqualTo(page);
    }

    @BothRoutes
    void nothingIsAddedFollowedOrDecodedAndHopFieldsStop(Route route) throws IOException {
        start(route);
        origin.on(
                "/a",
                call -> call.respond(
                        301,
                        "not gzip",
                        FRESH,
                        "Location: /b",
                        "Content-Encoding: gzip",
                        "Server: own",
                        "Connection: Hop",
                        "Hop: 1"));

        for (int round = 0; round < 2; round++) {
            Answer answer = get("/a", "Connection: Mine", "Mine: 1", "Proxy-Authorization: Basic eA==");
            assertThat(answer.text()).isEqualTo("not gzip");
            assertThat(answer.header("Server")).isEqualTo("own");
            assertThat(answer.header("Hop")).isNull();
            assertThat(answer.header("Via")).contains("1.1 sdp-");
            assertThat(answer.head().headers().getValuesList("Date")).hasSize(1);
        }

        assertThat(origin.requests()).hasSize(1);
        assertThat(origin.requests().get(0).headers().getFieldNamesCollection())
                .contains("Via")
                .doesNotContain("Mine", "Proxy-Authorization", "User-Agent", "Accept-Encoding", "Content-Type");
    }

    @BothRoutes
    void uploadsStreamAfterAPrompt100WithAnyMethod(Route route) throws IOException {
        start(route);
        CountDownLatch begun = new CountDownLatch(1);
        origin.on("/a", call -> {
            call.head(100);
            int first = call.upload.read();
            begun.countDown();
            call.respond(200, call.request.method() + (char) first + new String(call.upload.readAllBytes(), UTF_8));
        });

        Answer answer = send("PROPPATCH", "/a", "Expect: 100-continue", "Transfer-Encoding: chunked");
        assertThat(Message.read(answer.wire()).target()).isEqualTo("100");
        answer.send("2\r\n a\r\n");
        eventually().until(() -> begun.getCount() == 0);

        assertThat(answer.send("1\r\nb\r\n0\r\n\r\n").text()).isEqualTo("PROPPATCH ab");
    }

    @ParameterizedTest
    @CsvSource({"DIRECT, text/event-stream", "SHIM, text/event-stream", "DIRECT, text/plain", "SHIM, text/plain"})
    void eventsArriveOneByOne(Route route, String type) throws IOException {
        start(route);
        Semaphore seen = new Semaphore(0);
        byte[] events = "abc".getBytes(UTF_8);
        origin.on("/a", call -> {
            call.head(200, FRESH, "Content-Type: " + type, "Transfer-Encoding: chunked");
            for (int i = 0; i < events.length; i++) {
                call.chunk(events, i, i + 1);
                seen.acquire();
            }
            call.chunk(events, 0, 0);
        });

        Answer answer = send("GET", "/a");
        for (byte event : events) {
            assertThat(answer.stream().read()).isEqualTo(event);
            seen.release();
        }
        assertThat(answer.bytes()).isEmpty();
    }

    @BothRoutes
    void aWebSocketUpgradeWorks(Route route) throws IOException {
        start(route);
        origin.on("/socket", call -> call.head(101, "Connection: Upgrade", "Upgrade: websocket"));
        origin.on("/inside", call -> call.raw("pong"));

        Answer answer = send("GET", "/socket", "Connection: Upgrade", "Upgrade: websocket");
        assertThat(Message.read(answer.wire()).target()).isEqualTo("101");
        answer.send("PING /inside\r\n\r\n");

        assertThat(answer.wire().readNBytes(4)).asString(UTF_8).isEqualTo("pong");
    }

    @Test
    void connectTunnelsToListedPortsOnlyAndCachesNothing() throws IOException {
        start(Route.DIRECT, "--connect-ports", "" + origin.address().getPort());
        origin.on("/a", call -> call.respond(200, "body", FRESH));
        String connect = "CONNECT %1$s HTTP/1.1\r\nHost: %1$s\r\n\r\n".formatted(Addresses.format(origin.address()));

        Answer tunnel = raw(connect);
        assertThat(tunnel.status()).isEqualTo(200);
        for (int i = 0; i < 2; i++) {
            tunnel.send("GET /a HTTP/1.1\r\n\r\n");
            assertThat(Message.read(tunnel.wire()).body(tunnel.wire(), false)).hasContent("body");
        }
        assertThat(asked("/a")).isEqualTo(2);

        daemon = proxy();
        assertThat(raw(connect).text()).contains("is not allowed (see --connect-ports)");
    }

    @BothRoutes
    void anHttp10ClientGetsNoChunksAndNoInterimResponse(Route route) throws IOException {
        start(route);
        origin.on("/a", call -> {
            call.head(103);
            call.head(200, FRESH, "Transfer-Encoding: chunked");
            call.raw("4\r\nbody\r\n0\r\n\r\n");
        });

        for (int round = 0; round < 2; round++) {
            Answer answer = raw("GET " + site + "/a HTTP/1.0\r\n\r\n");
            assertThat(answer.text()).isEqualTo("body");
            assertThat(answer.interim()).isEmpty();
            assertThat(answer.header("Transfer-Encoding")).isNull();
        }
        assertThat(asked("/a")).isOne();
    }

    @BothRoutes
    void anEmptyBodyAndOneThatEndsWithTheConnectionAreStored(Route route) throws IOException {
        start(route);
        origin.on("/empty", call -> call.respond(200, "", FRESH));
        origin.on("/old", call -> {
            call.raw("HTTP/1.0 200 OK\r\n" + FRESH + "\r\n\r\nbody");
            call.hangUp();
        });

        for (int round = 0; round < 2; round++) {
            assertThat(get("/empty").bytes()).isEmpty();
            assertThat(get("/old").text()).isEqualTo("body");
        }
        assertThat(origin.requests()).hasSize(2);
    }

    @Test
    void clientsAndOriginsMayUseIpv6() throws IOException {
        Outside.require(
                NetworkInterface.getByInetAddress(InetAddress.getByName("::1")) != null, "there is no IPv6 loopback");
        site = url(shim("--listen", "[::1]:0").address());
        daemon = proxy("--listen", "[::1]:0", "--peer-listen", "[::1]:0");
        origin.on("/a", call -> call.respond(200, "body", FRESH));

        assertThat(get("/a").text()).isEqualTo("body");
        assertThat(get("/a").cacheStatus()).contains("hit");
    }

    @ParameterizedTest
    @ValueSource(strings = {"GET", "DELETE"})
    void aMirrorOfItselfReportsTheLoop(String method) throws IOException {
        String self = "127.0.0.1:" + reservePort();
        InetSocketAddress mirror =
                proxy("--listen", self, "--upstream", "http://" + self).clientAddress();

        assertThat(new Answer(mirror, method, "/a").readAll().status()).isEqualTo(508);
    }
}
