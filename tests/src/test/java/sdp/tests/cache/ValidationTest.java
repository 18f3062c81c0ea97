package sdp.tests.cache;

import static org.assertj.core.api.Assertions.assertThat;
import static sdp.tests.support.ScriptedOrigin.FRESH;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import org.eclipse.jetty.http.DateGenerator;
import sdp.tests.support.Answer;
import sdp.tests.support.ScriptedOrigin;

class ValidationTest extends OneProxy {
    private static final String TAG = "ETag: \"1\"";
    private static final String RELOAD = "Cache-Control: no-cache";
    private static final ScriptedOrigin.Script FIRST =
            call -> call.respond(200, "one", FRESH, TAG, "Note: old", "Kept: yes");

    @BothRoutes
    void a304UpdatesTheStoredFields(Route route) throws IOException {
        start(route);
        inTurn("/a", FIRST, call -> call.head(304, TAG, "Note: new", "Content-Length: 99"));
        get("/a");
        age(4000);
        get("/a");

        Answer hit = get("/a");

        assertThat(hit.cacheStatus()).contains("hit");
        assertThat(List.of(hit.header("Note"), hit.header("Kept"), hit.text())).containsExactly("new", "yes", "one");
    }

    @BothRoutes
    void a304ForAnotherVersionIsFollowedByAPlainRequest(Route route) throws IOException {
        start(route);
        inTurn("/a", FIRST, call -> call.head(304, "ETag: \"2\""), call -> call.respond(200, "two", FRESH));
        get("/a");

        assertThat(get("/a", RELOAD).text()).isEqualTo("two");
    }

    @BothRoutes
    void aClientsConditionsAreJudgedByTheCopy(Route route) throws IOException {
        start(route);
        origin.on("/a", FIRST);
        get("/a");

        Answer same = get("/a", "If-None-Match: \"0\", W/\"1\"");

        assertThat(same.status()).isEqualTo(304);
        assertThat(same.header("ETag")).isEqualTo("\"1\"");
        assertThat(get("/a", "If-None-Match: \"0\"").text()).isEqualTo("one");
        assertThat(asked("/a")).isOne();
        assertThat(get("/a", "If-Match: \"1\"").cacheStatus()).contains("hit");
    }

    @BothRoutes
    void aNewVersionWithTheOldOnesDateIsNotCalledUnmodified(Route route) throws IOException {
        start(route);
        String date = DateGenerator.formatDate(clock.millis());
        inTurn(
                "/a",
                call -> call.respond(200, "one", "Cache-Control: max-age=0", "Date: " + date, TAG),
                call -> call.respond(200, "two", "Cache-Control: max-age=0", "Date: " + date, "ETag: \"2\""));
        get("/a");

        assertThat(get("/a", "If-Modified-Since: " + date).text()).isEqualTo("two");
    }

    @BothRoutes
    void aCookieOnA304ReachesItsClientAlone(Route route) throws IOException {
        start(route);
        origin.on("/a", call -> {
            String user = call.request.header("User");
            String[] fields = {FRESH, TAG, user == null ? "Note: none" : "Set-Cookie: id=" + user};
            if (call.request.header("If-None-Match") == null) {
                call.respond(200, "one", fields);
            } else {
                call.head(304, fields);
            }
        });
        get("/a");

        assertThat(get("/a", RELOAD, "User: ann").header("Set-Cookie")).isEqualTo("id=ann");
        Answer conditional = get("/a", RELOAD, "User: bob", "If-None-Match: \"1\"");
        assertThat(conditional.header("Set-Cookie")).isEqualTo("id=bob");
        assertThat(send("HEAD", "/a", RELOAD, "User: cy").header("Set-Cookie")).isEqualTo("id=cy");

        Answer next = get("/a");
        assertThat(next.header("Set-Cookie")).isNull();
        assertThat(next.text()).isEqualTo("one");
    }

    @BothRoutes
    void headIsAnsweredFromTheCopyAndCanFreshenOrOutdateIt(Route route) throws IOException {
        start(route);
        origin.on(
                "/a",
                call -> call.respond(200, "one", FRESH, TAG, "Date: " + DateGenerator.formatDate(clock.millis())));
        get("/a");
        assertThat(send("HEAD", "/a").header("Content-Length")).isEqualTo("3");
        assertThat(asked("/a")).isOne();

        age(4000);
        send("HEAD", "/a").readAll();
        assertThat(get("/a").cacheStatus()).contains("hit");

        age(4000);
        origin.on("/a", call -> call.respond(200, "two", FRESH, "ETag: \"2\""));
        send("HEAD", "/a").readAll();
        assertThat(get("/a", "Cache-Control: max-stale").text()).isEqualTo("two");
    }

    @BothRoutes
    void anUnsafeRequestThatSucceedsInvalidatesWhatItNames(Route route) throws IOException {
        start(route);
        origin.on("*", call -> {
            switch (call.request.method()) {
                case "GET" -> call.respond(200, "body", FRESH);
                case "DELETE" -> call.respond(403, "no");
                default -> call.respond(201, "made", "Location: b");
            }
        });
        for (String path : List.of("/a", "/b", "/c")) {
            get(path);
        }

        send("PUT", "/a", "Content-Length: 0").readAll();
        send("DELETE", "/c").readAll();

        assertThat(get("/c").cacheStatus()).contains("hit");
        get("/a");
        get("/b");
        assertThat(List.of(asked("/a"), asked("/b"))).containsExactly(3, 2);
    }

    @BothRoutes
    void theAnswerToAPostIsStoredOnlyIfItSaysThatItIsTheTarget(Route route) throws IOException {
        start(route);
        origin.on("*", call -> call.respond(200, call.request.method(), FRESH, "Content-Location: /same"));

        assertThat(send("POST", "/other", "Content-Length: 1").send("x").text()).isEqualTo("POST");
        assertThat(send("POST", "/same", "Content-Length: 1").send("x").text()).isEqualTo("POST");

        assertThat(get("/same").text()).isEqualTo("POST");
        assertThat(get("/other").text()).isEqualTo("GET");
    }

    @BothRoutes
    void aResponseThatAWriteOvertookIsNeitherStoredNorShared(Route route) throws IOException {
        start(route);
        CountDownLatch written = new CountDownLatch(1);
        inTurn(
                "/a",
                call -> {
                    written.await();
                    call.respond(200, "old", FRESH);
                },
                call -> call.head(204),
                call -> call.respond(200, "new", FRESH));
        Answer early = send("GET", "/a");
        eventually().until(() -> asked("/a") == 1);
        send("PUT", "/a", "Content-Length: 0").readAll();
        Answer late = send("GET", "/a");
        get("/elsewhere");

        written.countDown();

        assertThat(early.text()).isEqualTo("old");
        assertThat(late.text()).isEqualTo("new");
        assertThat(get("/a").text()).isEqualTo("new");
    }
}
