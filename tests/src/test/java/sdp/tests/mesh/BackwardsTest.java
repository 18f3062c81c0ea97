package sdp.tests.mesh;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import sdp.proxy.ProxyDaemon;
import sdp.tests.admin.AdminApi;
import sdp.tests.support.Answer;
import sdp.tests.support.ScriptedOrigin;

/** Whatever supersedes or withdraws an object, a peer's older copy, which is still fresh, stays gone. */
class BackwardsTest extends MeshScenario {
    private static final byte[] NEW = ScriptedOrigin.randomBytes(IMAGE, 7);

    private ProxyDaemon holder;
    private ProxyDaemon asker;
    private byte[] old;

    enum News {
        RELOAD("GET", "Cache-Control: no-cache"),
        NO_STORE("GET", "Cache-Control: no-cache, no-store"),
        HEAD("HEAD", "Cache-Control: no-cache"),
        CONDITIONAL("GET", "If-Match: \"another\""),
        WRITE("PUT", "Content-Length: 0");

        final String method;
        final String header;

        News(String method, String header) {
            this.method = method;
            this.header = header;
        }
    }

    @BeforeEach
    void bothHoldTheOldVersion() throws IOException {
        holder = proxy();
        asker = startAsker();
        old = file("/a", IMAGE);
        file("/known", IMAGE);
        get(holder, "/known");
        get(holder, "/a");
        assertFrom("peer", get(asker, "/a"), old);
    }

    private ProxyDaemon startAsker() throws IOException {
        return proxy(PATIENT, "--cache-dir", folder.resolve("asker").toString());
    }

    private void tell(News news) throws IOException {
        new Answer(asker.clientAddress(), news.method, url(entrance.address()) + "/a", news.header).readAll();
    }

    @ParameterizedTest
    @EnumSource(News.class)
    void aNewerVersionThatWasSeenIsNotUndoneWhenTheShimFails(News news) throws Exception {
        origin.file("/a", NEW, "Cache-Control: max-age=1, must-revalidate");
        tell(news);
        clock.advance(Duration.ofSeconds(5));
        shim.close();

        assertThat(get(asker, "/a").status()).isEqualTo(502);
        assertFrom("peer", get(asker, "/known"), file("/known", IMAGE));
    }

    @ParameterizedTest
    @EnumSource(News.class)
    void theShimTooLearnsFromWhatPassesThroughIt(News news) throws Exception {
        origin.file("/a", NEW, FRESH);
        tell(news);

        assertBody(get(asker, "/a"), NEW);
        assertBody(get(proxy(PATIENT), "/a"), NEW);
    }

    @ParameterizedTest
    @ValueSource(ints = {301, 403, 404, 410})
    void aRefusalIsNotUndone(int status) throws Exception {
        origin.on("/a", call -> call.respond(status, "no"));
        tell(News.RELOAD);

        assertThat(get(asker, "/a").status()).isEqualTo(status);
        shim.close();
        assertThat(get(asker, "/a").status()).isEqualTo(502);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aPurgeAtTheProxyAloneHoldsAgainstPeersAndShimOverARestart(boolean prefix) throws Exception {
        origin.file("/a", NEW, FRESH);
        new AdminApi(asker.adminAddress()).purge(url(entrance.address()) + "/a", prefix);
        asker.close();
        asker = startAsker();
        assertThat(get(asker, "/known").cacheStatus()).contains("detail=peer");

        assertBody(get(asker, "/a"), NEW);
    }

    @Test
    void anEvictedVersionStillComesBackFromPeers() throws Exception {
        ProxyDaemon forgetful = proxy(PATIENT, "--max-objects=1");
        get(forgetful, "/a");
        get(forgetful, "/known");
        shim.close();

        assertFrom("peer", get(forgetful, "/a"), old);
    }

    @Test
    void answersThatCrossLeaveNeitherInTheCache() throws Exception {
        CountDownLatch overtaken = new CountDownLatch(1);
        origin.on("/b", call -> {
            origin.on("/b", later -> later.file(NEW, FRESH));
            overtaken.await();
            call.file(old, FRESH);
        });
        ProxyDaemon lone = proxy("--collapse-timeout=50ms");
        Answer early = cleanup.add(new Answer(lone.clientAddress(), "GET", origin.url() + "/b"));
        await().until(() -> !origin.requests("/b").isEmpty());
        assertBody(Answer.get(lone.clientAddress(), origin.url() + "/b"), NEW);
        overtaken.countDown();

        assertBody(early, old);
        assertBody(Answer.get(lone.clientAddress(), origin.url() + "/b"), NEW);
    }

    @Test
    void aPrefixPurgeAtTheShimCoversARequestThatIsUnderWay() throws Exception {
        CountDownLatch purged = new CountDownLatch(1);
        origin.on("/b", call -> {
            origin.on("/b", later -> later.file(NEW, FRESH));
            purged.await();
            call.file(old, FRESH);
        });
        Answer early = ask(holder, "/b", "Cache-Control: no-cache");
        await().until(() -> !origin.requests("/b").isEmpty());
        new AdminApi(shim.adminAddress()).purge(url(entrance.address()) + "/b", true);
        purged.countDown();

        assertBody(early, old);
        assertBody(get(proxy(PATIENT), "/b"), NEW);
    }

    @Test
    void theShimTakesAPurgeByAMirrorsUrl() throws Exception {
        origin.file("/a", NEW, FRESH);

        assertThat(new AdminApi(shim.adminAddress()).purge("http://mirror.test:3128/a", false))
                .isOne();
        assertBody(get(proxy(PATIENT), "/a"), NEW);
    }
}
