package sdp.tests.cache;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetSocketAddress;
import org.eclipse.jetty.http.DateGenerator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import sdp.proxy.ProxyDaemon;
import sdp.tests.support.Answer;
import sdp.tests.support.ScriptedOrigin;

/** A variant comes from exactly what the origin was sent, and nothing widens it. */
class RightVariantTest extends OneProxy {
    private static final String FRENCH = "Accept-Language: fr";
    private static final String PUBLIC = "Cache-Control: public, max-age=3600";

    private String atAnotherProxy(String... headers) throws IOException {
        return Answer.get(proxy().clientAddress(), site + "/a", headers).text();
    }

    @ParameterizedTest
    @CsvSource({"DIRECT, GET", "SHIM, GET", "DIRECT, HEAD", "SHIM, HEAD"})
    void aShorterVaryOnValidationIsNotBelieved(Route route, String method) throws IOException {
        start(route);
        origin.on("/a", call -> {
            String language = String.valueOf(call.request.header("Accept-Language"));
            if (call.request.header("If-None-Match") != null && language.equals("fr")) {
                call.head(304, PUBLIC, "Vary: Origin");
            } else {
                boolean head = call.request.method().equals("HEAD");
                call.respond(
                        200,
                        language,
                        PUBLIC,
                        "ETag: W/\"1\"",
                        head ? "Vary: Origin" : "Vary: Origin, Accept-Language");
            }
        });
        get("/a", FRENCH);
        send(method, "/a", FRENCH, "Cache-Control: no-cache").readAll();

        assertThat(get("/a", FRENCH).cacheStatus()).contains("hit");
        assertThat(atAnotherProxy()).isEqualTo("null");
        assertThat(get("/a").text()).isEqualTo("null");
    }

    @BothRoutes
    void aFieldThatStopsAtTheProxySelectsNothing(Route route) throws IOException {
        start(route);
        origin.on(
                "/a",
                call -> call.respond(
                        200, "" + call.request.header("Accept-Language"), PUBLIC, "Vary: Accept-Language"));

        assertThat(get("/a", FRENCH, "Connection: Accept-Language").text()).isEqualTo("null");
        assertThat(get("/a", FRENCH).text()).isEqualTo("fr");
        assertThat(get("/a", FRENCH, "Connection: Accept-Language").text()).isEqualTo("null");
        assertThat(asked("/a")).isEqualTo(2);
    }

    @BothRoutes
    void aDefaultWithoutVaryHidesNoVariant(Route route) throws IOException {
        start(route);
        origin.on("/a", call -> {
            String date = "Date: " + DateGenerator.formatDate(clock.millis());
            String language = call.request.header("Accept-Language");
            call.respond(
                    200, "" + language, PUBLIC, date, language == null ? "Note: default" : "Vary: Accept-Language");
        });
        get("/a", FRENCH);
        age(5);
        get("/a");

        assertThat(get("/a", FRENCH).text()).isEqualTo("fr");
        assertThat(atAnotherProxy(FRENCH)).isEqualTo("fr");
        assertThat(get("/a").cacheStatus()).contains("hit");
    }

    @Test
    void aMistypedCdnLifetimeDoesNotVoidTheNoStoreBesideIt() throws IOException {
        origin.on(
                "/a",
                call -> call.respond(200, "body", ScriptedOrigin.FRESH, "CDN-Cache-Control: no-store, max-age=1.5"));
        ProxyDaemon mirror = proxy("--upstream", origin.url());
        Answer.get(mirror.clientAddress(), "/a");
        Answer.get(mirror.clientAddress(), "/a");

        assertThat(asked("/a")).isEqualTo(2);
    }

    @Test
    void contentLocationNamesTheSiteThatTheClientAsked() throws IOException {
        start(Route.SHIM);
        origin.on(
                "/a",
                call -> call.respond(200, "body", ScriptedOrigin.FRESH, "Content-Location: " + origin.url() + "/a.en"));
        InetSocketAddress mirror = proxy("--upstream", site).clientAddress();

        assertThat(get("/a").header("Content-Location")).isEqualTo(site + "/a.en");
        assertThat(Answer.get(mirror, "/a").header("Content-Location")).isEqualTo(url(mirror) + "/a.en");
    }
}
