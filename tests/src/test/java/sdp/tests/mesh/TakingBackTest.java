package sdp.tests.mesh;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import sdp.common.wire.ObjectKey;
import sdp.common.wire.PeerRoutes;
import sdp.common.wire.Protocol;
import sdp.proxy.ProxyDaemon;
import sdp.tests.admin.AdminApi;
import sdp.tests.support.Answer;

/** What is purged, blocked, replaced or withdrawn at a site's shim reaches every proxy within a lease's term. */
class TakingBackTest extends MeshScenario {
    private static final Duration TERM = Duration.ofSeconds(61);

    private ProxyDaemon holder;
    private ProxyDaemon colleague;
    private byte[] old;

    /** The colleague has heard in the news that the holder has /d/a, and has never fetched it. */
    @BeforeEach
    void share() throws IOException {
        old = file("/d/a", IMAGE);
        byte[] known = file("/known", IMAGE);
        holder = proxy(PATIENT, "--cache-dir", folder.resolve("holder").toString());
        colleague = proxy(PATIENT);
        get(holder, "/d/a");
        get(holder, "/known");
        assertFrom("peer", get(colleague, "/known"), known);
    }

    private AdminApi atShim() {
        return new AdminApi(shim.adminAddress());
    }

    private void withdraw() {
        origin.on("/d/a", call -> call.respond(404, "gone"));
    }

    @Test
    void withNothingTakenBackALeaseCostsOneRequestAMinute() throws Exception {
        clock.advance(TERM);
        long before = link.traffic().requests();

        assertThat(get(holder, "/d/a").cacheStatus()).contains("hit");
        assertThat(get(holder, "/known").cacheStatus()).contains("hit");

        assertThat(link.traffic().requests()).isEqualTo(before + 1);
        assertThat(origin.requests()).hasSize(2);
    }

    @ParameterizedTest
    @CsvSource({"SITE/d/a, false", "/d/a, false", "SITE/d/, true", "/d, true", "http://mirror.test/d/a, false"})
    void aPurgeReachesHolderAndNewcomer(String url, boolean prefix) throws Exception {
        withdraw();
        atShim().purge(url.replace("SITE", url(entrance.address())), prefix);
        clock.advance(TERM);

        assertThat(get(colleague, "/d/a").status()).isEqualTo(404);
        assertThat(get(holder, "/d/a").status()).isEqualTo(404);
        assertThat(get(holder, "/known").cacheStatus()).contains("hit");
    }

    @Test
    void anyAnswerOfTheShimsBringsAProxyUpToDate() throws Exception {
        withdraw();
        atShim().purge("/d/a", false);
        file("/other", IMAGE);
        get(colleague, "/other");

        assertThat(get(colleague, "/d/a").status()).isEqualTo(404);
    }

    @Test
    void aPurgedCopyIsNotServedStaleForAnOriginThatIsDown() throws Exception {
        atShim().purge("/d/a", false);
        origin.on("/d/a", call -> call.respond(503, "down"));
        clock.advance(TERM);

        assertThat(get(colleague, "/d/a").status()).isEqualTo(503);
    }

    @Test
    void aPurgeOutlastsTheShimAndReachesAProxyThatWasOff() throws Exception {
        holder.close();
        withdraw();
        atShim().purge("/d/", true);
        restartShim();
        ProxyDaemon back = proxy("--cache-dir", folder.resolve("holder").toString());
        String route = PeerRoutes.OBJECT + ObjectKey.of(url(entrance.address()) + "/d/a");

        assertThat(Answer.get(back.peerAddress(), route, "SDP: v=2").status()).isNotEqualTo(200);
        assertThat(get(back, "/d/a").status()).isEqualTo(404);
        assertThat(get(back, "/known").cacheStatus()).contains("hit");
    }

    /** A proxy that is killed at any moment must find the lease beside whatever it has stored. */
    @RepeatedTest(5)
    void aLeaseIsOnDiskBeforeTheFirstAnswerUnderItIsUsed() throws Exception {
        Path cache = folder.resolve("new");
        ProxyDaemon newcomer = proxy("--cache-dir", cache.toString());

        get(newcomer, "/known");

        assertThat(cache.resolve("sdp-store-v1/leases")).content().contains(url(entrance.address()));
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aReplacementThatTheShimSeesReachesTheHolder(boolean byVisitor) throws Exception {
        byte[] replacement = file("/d/a", IMAGE + 1);
        ProxyDaemon reloader = proxy();
        assertBody(
                byVisitor ? Answer.get(entrance.address(), "/d/a") : get(reloader, "/d/a", "Cache-Control: no-cache"),
                replacement);
        clock.advance(TERM);

        assertBody(get(colleague, "/d/a"), replacement);
        assertBody(get(holder, "/d/a"), replacement);
        if (!byVisitor) {
            assertThat(get(reloader, "/d/a").cacheStatus())
                    .as("the new version stays")
                    .contains("hit");
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {301, 403, 404, 410})
    void aWithdrawalThatAVisitorSeesReachesTheHolder(int status) throws Exception {
        origin.on("/d/a", call -> call.respond(status, "no"));
        Answer.get(entrance.address(), "/d/a");
        await().until(() -> Answer.get(entrance.address(), "/", "SDP: " + Protocol.HELLO)
                .header("SDP-Log")
                .contains("at="));
        clock.advance(TERM);

        assertThat(get(holder, "/d/a").status()).isEqualTo(status);
    }

    @Test
    void oneVisitorsRefusalTakesNothingBack() throws Exception {
        origin.on("/d/a", call -> {
            if (call.request.header("Cookie") == null) {
                call.file(old, FRESH);
            } else {
                call.respond(403, "banned");
            }
        });
        assertThat(Answer.get(entrance.address(), "/d/a", "Cookie: s=banned").status())
                .isEqualTo(403);
        await().until(() -> origin.strangerProbes().size() == 1);
        clock.advance(TERM);

        assertThat(get(holder, "/d/a").cacheStatus()).contains("hit");
    }

    @Test
    void whileTheShimIsDownOpenObjectsAreStillServedAndShared() throws Exception {
        shim.close();
        clock.advance(TERM);

        assertThat(get(holder, "/d/a").cacheStatus()).contains("hit");
        assertFrom("peer", get(colleague, "/d/a"), old);
    }

    @Test
    void aBlockHoldsForHeldCopiesUntilItIsLifted() throws Exception {
        atShim().act("block", Map.of("pattern", "/d/*"));
        clock.advance(TERM);

        assertThat(Answer.get(entrance.address(), "/d/a").status()).isEqualTo(403);
        assertThat(get(holder, "/d/a").status()).isEqualTo(403);
        assertThat(get(holder, "/x/../%64//a?q").status()).isEqualTo(403);
        assertThat(get(colleague, "/d/a").status()).isEqualTo(403);

        atShim().act("unblock", Map.of("pattern", "/d/*"));
        clock.advance(TERM);
        assertThat(get(holder, "/d/a").cacheStatus()).contains("hit");
    }

    @Test
    void aShimCannotTakeBackAnotherSitesObjects() throws Exception {
        Answer.get(holder.clientAddress(), origin.url() + "/d/a");
        atShim().purge("/", true);
        clock.advance(TERM);
        assertThat(get(holder, "/known").cacheStatus()).doesNotContain("hit");

        assertThat(Answer.get(holder.clientAddress(), origin.url() + "/d/a").cacheStatus())
                .contains("hit");
    }
}
