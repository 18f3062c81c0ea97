package sdp.tests.mesh;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import sdp.lab.live.link.Traffic;
import sdp.proxy.ProxyDaemon;
import sdp.tests.support.Answer;
import sdp.tests.support.ScriptedOrigin;

class CrowdTest extends MeshScenario {
    private final CountDownLatch rest = new CountDownLatch(1);

    /** An origin that sends the first half and then waits for the test. */
    private byte[] slowFile(int size, boolean declared, boolean finishes) {
        byte[] body = ScriptedOrigin.randomBytes(size, 1);
        origin.on("/a", call -> {
            call.head(200, FRESH, "ETag: \"1\"", declared ? "Content-Length: " + size : "Transfer-Encoding: chunked");
            for (int[] part : new int[][] {{0, size / 2}, {size / 2, size}, {size, size}}) {
                if (declared) {
                    call.write(body, part[0], part[1]);
                } else {
                    call.chunk(body, part[0], part[1]);
                }
                rest.await();
                if (!finishes) {
                    call.hangUp();
                }
            }
        });
        return body;
    }

    private List<ProxyDaemon> proxies(int count, String... flags) throws IOException {
        List<ProxyDaemon> proxies = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            proxies.add(proxy(flags));
        }
        return proxies;
    }

    private List<Answer> askAll(List<ProxyDaemon> proxies, String path) throws IOException {
        List<Answer> answers = new ArrayList<>();
        for (ProxyDaemon proxy : proxies) {
            answers.add(ask(proxy, path));
        }
        return answers;
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aCrowdSharesPiecesWhileTheOriginIsStillSending(boolean declared) throws Exception {
        byte[] body = slowFile(LARGE + 5, declared, true);
        int early = 1 << 20;
        List<ProxyDaemon> proxies = proxies(6, PATIENT);
        List<Answer> answers = askAll(proxies.subList(0, 1), "/a");
        answers.get(0).stream().skipNBytes(early);
        answers.addAll(askAll(proxies.subList(1, 6), "/a"));

        for (Answer answer : answers.subList(1, 6)) {
            assertThat(answer.stream().readNBytes(early)).isEqualTo(Arrays.copyOf(body, early));
        }
        rest.countDown();

        for (Answer answer : answers) {
            assertBody(answer, Arrays.copyOfRange(body, early, body.length));
        }
        assertThat(origin.requests()).hasSize(1);
        assertThat(link.traffic().bytes()).isLessThan(LARGE * 105L / 100);
    }

    @ParameterizedTest
    @ValueSource(ints = {IMAGE, LARGE})
    void proxiesThatAskAtTheSameMomentDrawOneCopy(int size) throws Exception {
        byte[] body = ScriptedOrigin.randomBytes(size, 1);
        origin.on("/a", call -> {
            rest.await();
            call.file(body, "Cache-Control: no-cache");
        });
        List<Answer> answers = askAll(proxies(6, PATIENT), "/a");
        await().until(() -> link.traffic().requests() == 6 * FIRST_CONTACT);
        rest.countDown();

        for (Answer answer : answers) {
            assertBody(answer, body);
        }
        assertThat(origin.bodyBytes()).isEqualTo(size);
        assertThat(link.traffic().bytes()).isLessThan(size * 115L / 100);
    }

    @Test
    void withoutInFlightSharingWhatIsStillArrivingIsAskedOfTheShim() throws Exception {
        byte[] body = slowFile(LARGE, true, true);
        int early = 1 << 20;
        List<ProxyDaemon> proxies = proxies(2, PATIENT, "--without=in-flight-sharing");
        for (ProxyDaemon proxy : proxies) {
            assertThat(ask(proxy, "/a").stream().readNBytes(early)).isEqualTo(Arrays.copyOf(body, early));
        }

        assertThat(link.traffic().bytes()).isGreaterThan(2 * early);
        rest.countDown();
    }

    @Test
    void aLargeObjectIsSentOnceThoughItsFirstPieceIsSlowToCome() throws Exception {
        byte[] body = ScriptedOrigin.randomBytes(LARGE, 1);
        origin.on("/a", call -> {
            call.head(200, FRESH, "ETag: \"1\"", "Content-Length: " + LARGE);
            call.write(body, 0, 1000);
            rest.await();
            call.write(body, 1000, LARGE);
        });
        List<ProxyDaemon> proxies = proxies(3, PATIENT);
        List<Answer> answers = askAll(proxies.subList(0, 1), "/a");
        answers.get(0).head();
        answers.addAll(askAll(proxies.subList(1, 3), "/a"));
        await().until(() -> link.traffic().requests() == 3 * FIRST_CONTACT);
        // This asker comes last, so by the time that it is answered the shim has decided for the others.
        cleanup.add(new Answer(shim.address(), "GET", url(entrance.address()) + "/a", "SDP: v=2"))
                .head();
        rest.countDown();

        for (Answer answer : answers) {
            assertBody(answer, body);
        }
        assertThat(link.traffic().bytes()).isLessThan(LARGE * 115L / 100);
    }

    @Test
    void aColdShimReadsAReplacedFileOnceForACrowdThatHoldsTheOldOne() throws Exception {
        file("/a", IMAGE, "Cache-Control: no-cache");
        List<ProxyDaemon> proxies = proxies(4, PATIENT);
        for (ProxyDaemon proxy : proxies) {
            get(proxy, "/a");
        }
        restartShim();
        byte[] replacement = ScriptedOrigin.randomBytes(IMAGE, 7);
        origin.on("/a", call -> {
            rest.await();
            call.file(replacement, FRESH);
        });
        Traffic before = link.traffic();
        List<Answer> answers = askAll(proxies, "/a");
        await().until(() -> link.traffic().since(before).requests() >= 4);
        rest.countDown();

        for (Answer answer : answers) {
            assertBody(answer, replacement);
        }
        assertThat(origin.bodyBytes()).isEqualTo(2 * IMAGE);
    }

    @Test
    void aTricklingResponseReachesLaterAskersBeforeItsFirstPieceIsWhole() throws Exception {
        byte[] body = slowFile(IMAGE, false, true);
        List<Answer> answers = askAll(proxies(2), "/a");

        for (Answer answer : answers) {
            assertThat(answer.stream().readNBytes(IMAGE / 2)).isEqualTo(Arrays.copyOf(body, IMAGE / 2));
        }
        assertThat(origin.requests()).hasSize(1);
    }

    @Test
    void whenTheOriginBreaksOffEveryClientSeesAnErrorAndNothingIsKept() throws Exception {
        slowFile(LARGE, false, false);
        List<ProxyDaemon> proxies = proxies(3, PATIENT);
        List<Answer> answers = askAll(proxies, "/a");
        for (Answer answer : answers) {
            answer.stream().skipNBytes(1000);
        }
        rest.countDown();

        for (int i = 0; i < proxies.size(); i++) {
            assertThatThrownBy(answers.get(i)::bytes).isInstanceOf(IOException.class);
            assertThat(get(proxies.get(i), "/a", "Cache-Control: only-if-cached")
                            .status())
                    .isEqualTo(504);
        }
    }

    @Test
    void whenTheFirstAskerDiesTheOthersCarryOnAndTheOriginIsStillReadOnce() throws Exception {
        byte[] body = slowFile(LARGE, true, true);
        ProxyDaemon first = proxy();
        ask(first, "/a").stream().skipNBytes(1 << 20);
        List<Answer> answers = askAll(proxies(3), "/a");
        for (Answer answer : answers) {
            answer.head();
        }

        first.close();
        rest.countDown();

        for (Answer answer : answers) {
            assertBody(answer, body);
        }
        assertThat(origin.requests()).hasSize(1);
    }

    @Test
    void aLargeObjectComesFromSeveralPeersAtOnce() throws Exception {
        byte[] body = file("/a", LARGE);
        List<Member> holders = List.of(member(PATIENT), member(PATIENT));
        for (Member holder : holders) {
            get(holder.proxy(), "/a");
        }
        CountDownLatch bothAsked = new CountDownLatch(2);
        for (Member holder : holders) {
            AtomicBoolean asked = new AtomicBoolean();
            holder.front().beforeReply = () -> {
                if (!asked.getAndSet(true)) {
                    bothAsked.countDown();
                }
                return bothAsked.await(20, TimeUnit.SECONDS);
            };
        }

        assertFrom("peer", get(proxy(PATIENT), "/a"), body);
        assertThat(bothAsked.getCount()).isZero();
    }

    @Test
    void twentyProxiesSpreadOverNewerHoldersWhileTheOnlyHolderLimitsItsUploads() throws Exception {
        int size = 1 << 20;
        byte[] body = file("/a", size);
        Member holder = member("--upload-slots=1", "--upload-rate=2MiB");
        get(holder.proxy(), "/a");
        List<Answer> answers = askAll(proxies(20, PATIENT), "/a");

        assertFrom("memory", get(holder.proxy(), "/a"), body);
        for (Answer answer : answers) {
            assertFrom("peer", answer, body);
        }
        assertThat(holder.front().deliveredBytes()).as("from the first holder").isLessThan(size * 10L);
        assertThat(link.traffic().bytes()).isLessThan(size * 11L / 10);
    }
}
