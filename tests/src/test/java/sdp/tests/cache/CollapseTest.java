package sdp.tests.cache;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static sdp.tests.support.ScriptedOrigin.FRESH;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import sdp.tests.support.Answer;
import sdp.tests.support.ScriptedOrigin;

/** Each way that one fetch with several clients can end. */
class CollapseTest extends OneProxy {
    private static final int CROWD = 5;

    private final CountDownLatch go = new CountDownLatch(1);

    private ScriptedOrigin.Script held(ScriptedOrigin.Script script) {
        return call -> {
            go.await();
            script.answer(call);
        };
    }

    /** A leader whose request is at the origin, then the others. A further round trip lets them reach the lock. */
    private List<Answer> crowd(String... leaderHeaders) throws IOException {
        int before = asked("/a");
        List<Answer> crowd = new ArrayList<>(List.of(send("GET", "/a", leaderHeaders)));
        eventually().until(() -> asked("/a") > before);
        while (crowd.size() < CROWD) {
            crowd.add(send("GET", "/a"));
        }
        get("/elsewhere");
        return crowd;
    }

    private static void allGet(List<Answer> clients, String text) throws IOException {
        for (Answer client : clients) {
            assertThat(client.text()).isEqualTo(text);
        }
    }

    @BothRoutes
    void aCrowdCostsTheOriginOneRequestEvenIfItsLeaderLeaves(Route route) throws IOException {
        start(route);
        origin.on("/a", held(call -> call.respond(200, "body", FRESH)));
        List<Answer> crowd = crowd();
        crowd.get(0).close();
        go.countDown();

        allGet(crowd.subList(1, CROWD), "body");
        assertThat(asked("/a")).isOne();
    }

    @BothRoutes
    void aCrowdSharesOneValidation(Route route) throws IOException {
        start(route);
        byte[] body = origin.file("/a", "body".getBytes(UTF_8), FRESH);
        get("/a");
        age(4000);
        origin.on("/a", held(call -> call.file(body, FRESH)));
        List<Answer> crowd = crowd();
        go.countDown();

        allGet(crowd, "body");
        assertThat(asked("/a")).isEqualTo(2);
    }

    @BothRoutes
    void aResponseThatSetsACookieIsGivenToNoWaiter(Route route) throws IOException {
        start(route);
        AtomicInteger ids = new AtomicInteger();
        origin.on("/a", held(call -> call.respond(200, "body", FRESH, "Set-Cookie: id=" + ids.incrementAndGet())));
        List<Answer> crowd = crowd();
        go.countDown();

        Set<String> cookies = new HashSet<>();
        for (Answer client : crowd) {
            cookies.add(client.readAll().header("Set-Cookie"));
        }
        assertThat(cookies).hasSize(CROWD).doesNotContainNull();
    }

    @BothRoutes
    void waitersForAnotherVariantFetchTheirOwn(Route route) throws IOException {
        start(route);
        origin.on("/a", held(call -> call.respond(200, "" + call.request.header("Kind"), FRESH, "Vary: Kind")));
        List<Answer> crowd = crowd("Kind: odd");
        go.countDown();

        assertThat(crowd.get(0).text()).isEqualTo("odd");
        allGet(crowd.subList(1, CROWD), "null");
        assertThat(asked("/a")).isEqualTo(2);
    }

    @ParameterizedTest
    @CsvSource({"DIRECT, 503", "SHIM, 503", "DIRECT, 304", "SHIM, 304"})
    void afterAnAnswerForTheLeaderAloneTheWaitersShareAnotherFetch(Route route, int status) throws IOException {
        start(route);
        inTurn("/a", held(call -> call.respond(status, "")), call -> call.respond(200, "body", FRESH));
        List<Answer> crowd = crowd("If-None-Match: \"1\"");
        go.countDown();

        assertThat(crowd.get(0).status()).isEqualTo(status);
        allGet(crowd.subList(1, CROWD), "body");
        assertThat(asked("/a")).isEqualTo(2);
    }

    @BothRoutes
    void anOriginThatHangsUpFailsEveryClient(Route route) throws IOException {
        start(route);
        origin.on("/a", held(ScriptedOrigin.Call::hangUp));
        List<Answer> crowd = crowd();
        go.countDown();

        for (Answer client : crowd) {
            assertThat(client.status()).isEqualTo(502);
        }
    }

    @Test
    void waitersGiveUpOnALeaderThatHearsNothing() throws IOException {
        start(Route.DIRECT, "--collapse-timeout", "100ms");
        inTurn("/a", held(call -> call.respond(200, "late", FRESH)), call -> call.respond(200, "body", FRESH));

        List<Answer> crowd = crowd();

        allGet(crowd.subList(1, CROWD), "body");
        go.countDown();
        assertThat(crowd.get(0).text()).isEqualTo("late");
    }

    /** Sends the first MiB at once, and the rest when told to. */
    private byte[] slowDownload(int size, String... headers) {
        byte[] body = ScriptedOrigin.randomBytes(size, 3);
        origin.on("/a", call -> {
            if (call.request.header("Range") != null) {
                call.file(body, FRESH);
                return;
            }
            call.head(
                    200,
                    Stream.concat(Stream.of(FRESH, "Content-Length: " + size), Stream.of(headers))
                            .toArray(String[]::new));
            call.write(body, 0, MIB / 2);
            go.await();
            call.write(body, MIB / 2, size);
        });
        return body;
    }

    private Answer joining(byte[] body) throws IOException {
        Answer client = send("GET", "/a");
        assertThat(client.stream().readNBytes(100)).isEqualTo(Arrays.copyOf(body, 100));
        return client;
    }

    private static void getsTheRest(Answer client, byte[] body) throws IOException {
        assertThat(Arrays.mismatch(client.bytes(), Arrays.copyOfRange(body, 100, body.length)))
                .isEqualTo(-1);
    }

    @BothRoutes
    void aLatecomerGetsBytesAtOnceAndEachReadsAtItsOwnPace(Route route) throws IOException {
        start(route);
        byte[] body = slowDownload(24 * MIB);
        Answer leaver = joining(body);
        Answer slow = joining(body);
        Answer fast = joining(body);
        assertThat(fast.cacheStatus()).contains("collapsed");

        leaver.close();
        go.countDown();

        getsTheRest(fast, body);
        getsTheRest(slow, body);
        assertThat(asked("/a")).isOne();
    }

    @Test
    void withNoRoomOnDiskAStalledClientIsLeftBehindAndThenCatchesUp() throws IOException {
        start(Route.DIRECT, "--cache-size", "1MiB");
        int size = 24 * MIB;
        String tag = Integer.toHexString(Arrays.hashCode(ScriptedOrigin.randomBytes(size, 3)));
        byte[] body = slowDownload(size, "ETag: \"" + tag + "\"");
        Answer stalled = joining(body);
        Answer fast = joining(body);
        go.countDown();

        getsTheRest(fast, body);
        getsTheRest(stalled, body);
        assertThat(origin.requests("/a").get(1).header("Range")).startsWith("bytes=");
    }

    @Test
    void withNoValidatorEitherAStalledClientIsCutOff() throws IOException {
        start(Route.DIRECT, "--cache-size", "1MiB", "--idle-timeout", "1h");
        byte[] body = slowDownload(24 * MIB);
        Answer stalled = joining(body);
        Answer fast = joining(body);
        go.countDown();

        getsTheRest(fast, body);
        assertThatThrownBy(stalled::bytes).isInstanceOf(IOException.class);
        assertThat(asked("/a")).isOne();
    }

    @BothRoutes
    void aBodyCutShortIsAnErrorForEveryClientAndIsNotStored(Route route) throws IOException {
        start(route);
        byte[] body = ScriptedOrigin.randomBytes(MIB, 4);
        inTurn(
                "/a",
                call -> {
                    call.head(200, FRESH, "Transfer-Encoding: chunked");
                    call.chunk(body, 0, body.length);
                    held(ScriptedOrigin.Call::hangUp).answer(call);
                },
                call -> call.respond(200, "whole", FRESH));
        List<Answer> clients = List.of(joining(body), joining(body));
        go.countDown();

        for (Answer client : clients) {
            assertThatThrownBy(client::bytes).isInstanceOf(IOException.class);
        }
        assertThat(get("/a").text()).isEqualTo("whole");
    }

    @Test
    void theOriginIsDroppedWhenTheLastClientLeaves() throws IOException {
        start(Route.DIRECT);
        byte[] block = new byte[MIB];
        // It fits the cache, but is too long to be finished in the moments for which an unread body may go on.
        int blocks = 10_000;
        origin.on("/a", call -> {
            call.head(200, FRESH, "Content-Length: " + (long) blocks * MIB);
            call.write(block, 0, MIB);
            go.await();
            for (int i = 1; i < blocks; i++) {
                call.write(block, 0, MIB);
            }
        });
        for (Answer client : List.of(joining(block), joining(block))) {
            client.close();
        }
        go.countDown();

        eventually().until(() -> origin.openConnections() == 0);
        assertThat(get("/a", "Cache-Control: only-if-cached").status()).isEqualTo(504);
    }
}
