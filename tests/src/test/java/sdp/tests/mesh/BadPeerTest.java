package sdp.tests.mesh;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import sdp.common.wire.ObjectKey;
import sdp.common.wire.PeerRoutes;
import sdp.common.wire.Pieces;
import sdp.lab.live.link.Traffic;
import sdp.proxy.ProxyDaemon;
import sdp.tests.support.Answer;
import sdp.tests.support.ScriptedOrigin;

class BadPeerTest extends MeshScenario {
    @ParameterizedTest
    @EnumSource(
            value = PeerFront.Fault.class,
            mode = EnumSource.Mode.EXCLUDE,
            names = {"NONE", "REPLAY", "ALTER_LATER_PIECE"})
    void aListedPeerThatMisbehavesCostsOnlyTime(PeerFront.Fault fault) throws Exception {
        byte[] small = file("/small", IMAGE);
        byte[] large = file("/large", LARGE);
        Member holder = member();
        get(holder.proxy(), "/small");
        get(holder.proxy(), "/large");
        holder.front().fault = fault;
        ProxyDaemon asker = proxy();

        assertFrom("origin", get(asker, "/large"), large);
        assertFrom("origin", get(asker, "/small"), small);

        assertThat(origin.bodyBytes()).as("the shim resends from its spool").isEqualTo(IMAGE + LARGE);
        await().until(() -> holder.front().underWay() == 0 && asker.bytesInTransit() == 0);
    }

    @ParameterizedTest
    @EnumSource(names = {"FREEZE", "CUT", "TRICKLE", "ALTER_BODY", "REFUSE"})
    void theSameResponseCarriesOnWhenTheHolderFailsMidway(PeerFront.Fault fault) throws Exception {
        byte[] body = file("/a", LARGE);
        restartShim("--spool-size=0");
        Member holder = member();
        get(holder.proxy(), "/a");
        holder.front().goodPieces = 20;
        holder.front().fault = fault;
        long goodBytes = 20L * Pieces.sizeFor(LARGE);
        origin.on("/a", call -> {
            // On a busy machine the origin must not win the race before the fault has begun.
            await().atMost(Duration.ofSeconds(50)).until(() -> holder.front().deliveredBytes() >= goodBytes);
            call.file(body, FRESH);
        });

        assertBody(get(proxy("--peer-patience=500ms"), "/a"), body);

        assertThat(holder.front().deliveredBytes()).isGreaterThanOrEqualTo(goodBytes);
        assertThat(origin.bodyBytes()).as("only the rest is read again").isBetween(LARGE + 1L, 2L * LARGE - 1);
    }

    @ParameterizedTest
    @EnumSource(names = {"CUT", "TRICKLE"})
    void anOriginThatIgnoresRangesStillSuppliesTheRest(PeerFront.Fault fault) throws Exception {
        byte[] body = ScriptedOrigin.randomBytes(LARGE, 1);
        origin.on("/a", call -> call.respond(200, body, FRESH));
        restartShim("--spool-size=0");
        Member holder = member();
        get(holder.proxy(), "/a");
        holder.front().goodPieces = 20;
        holder.front().fault = fault;

        assertBody(get(fault == PeerFront.Fault.CUT ? proxy(PATIENT) : proxy(), "/a"), body);
        assertThat(origin.requests())
                .as("the first reading, the rest, and a probe if the peer was slow")
                .hasSizeBetween(2, fault == PeerFront.Fault.CUT ? 2 : 3);
    }

    @Test
    void aTricklingPeerIsLeftAlsoWhenTheShimGrantsNoProbe() throws Exception {
        byte[] body = file("/a", IMAGE);
        Member holder = member();
        get(holder.proxy(), "/a");
        holder.front().fault = PeerFront.Fault.TRICKLE;
        // Another asker takes each probe as it falls due, until the next is half a minute away.
        for (int seconds : new int[] {0, 2, 4, 8, 16}) {
            clock.advance(Duration.ofSeconds(seconds));
            Answer.get(entrance.address(), "/a", "SDP: v=2, want=probe", "Range: bytes=0-0");
        }

        assertFrom("origin", get(proxy(), "/a"), body);
    }

    @Test
    void piecesOfTwoVersionsNeverMix() throws Exception {
        byte[] old = file("/a", LARGE);
        restartShim("--spool-size=0");
        Member holder = member();
        get(holder.proxy(), "/a");
        holder.front().goodPieces = 20;
        holder.front().fault = PeerFront.Fault.REFUSE;
        origin.file("/a", ScriptedOrigin.randomBytes(LARGE, 7), FRESH);
        ProxyDaemon asker = proxy(PATIENT);

        ByteArrayOutputStream received = new ByteArrayOutputStream();
        InputStream stream = ask(asker, "/a").stream();
        assertThatThrownBy(() -> stream.transferTo(received)).isInstanceOf(IOException.class);

        assertThat(Arrays.mismatch(received.toByteArray(), old)).isEqualTo(received.size());
        assertThat(get(asker, "/a", "Cache-Control: only-if-cached").status()).isEqualTo(504);
    }

    @Test
    void anObjectReplacedBeforeItsFirstPieceArrivesIsFetchedAnew() throws Exception {
        file("/a", LARGE);
        restartShim("--spool-size=0");
        Member holder = member();
        get(holder.proxy(), "/a");
        holder.front().fault = PeerFront.Fault.REFUSE;
        byte[] replacement = origin.file("/a", ScriptedOrigin.randomBytes(LARGE, 7), FRESH);

        assertFrom("origin", get(proxy(), "/a"), replacement);
    }

    @Test
    void aRefusalMovesOnToTheNextPeer() throws Exception {
        byte[] body = file("/a", LARGE);
        Member refusing = member();
        get(refusing.proxy(), "/a");
        get(proxy(PATIENT), "/a");
        refusing.front().fault = PeerFront.Fault.REFUSE;
        Traffic before = link.traffic();

        assertFrom("peer", get(proxy(PATIENT), "/a"), body);
        assertThat(link.traffic().since(before).bytes()).isLessThan(5000);
    }

    @Test
    void aLiarIsBarredAndLeavesTheList() throws Exception {
        byte[] a = file("/a", IMAGE);
        byte[] b = file("/b", IMAGE);
        Member liar = member();
        get(liar.proxy(), "/a");
        get(liar.proxy(), "/b");
        liar.front().fault = PeerFront.Fault.ALTER_BODY;
        ProxyDaemon asker = proxy(PATIENT);

        assertFrom("origin", get(asker, "/a"), a);
        liar.front().fault = PeerFront.Fault.NONE;
        assertFrom("origin", get(asker, "/b"), b);

        assertThat(liar.front().asked()).hasSize(1);
        await().until(() -> !listed("/a").contains(liar.front().address()));
    }

    @Test
    void aPeerThatIsGoneLeavesTheListsAndIsFoundAgainAfterARestart() throws Exception {
        byte[] a = file("/a", IMAGE);
        byte[] b = file("/b", IMAGE);
        String cache = folder.resolve("kept").toString();
        String peers = "127.0.0.1:" + reservePort();
        ProxyDaemon holder = proxy("--cache-dir", cache, "--peer-listen", peers);
        get(holder, "/a");
        get(holder, "/b");
        holder.close();

        assertFrom("origin", get(proxy(), "/a"), a);
        await().until(() -> listed("/b").isEmpty());

        proxy("--cache-dir", cache, "--peer-listen", peers);
        clock.advance(Duration.ofSeconds(5));
        assertFrom("peer", get(proxy(PATIENT), "/b"), b);
    }

    @Test
    void aReplayedSealDoesNotRenewACopy() throws Exception {
        file("/a", IMAGE);
        file("/b", IMAGE);
        Member holder = member();
        get(holder.proxy(), "/a");
        get(holder.proxy(), "/b");
        String object = PeerRoutes.OBJECT + ObjectKey.of(url(entrance.address()) + "/a");
        Answer.get(holder.front().address(), object, "SDP: v=2");
        ProxyDaemon asker = proxy(PATIENT, "--directory-life=1d");
        get(asker, "/b");
        byte[] replacement = origin.file("/a", ScriptedOrigin.randomBytes(IMAGE, 7), FRESH);
        clock.advance(Duration.ofHours(2));
        get(asker, "/renews-the-lease");
        get(holder.proxy(), "/a");
        holder.front().fault = PeerFront.Fault.REPLAY;

        assertBody(get(asker, "/a"), replacement);
        assertThat(holder.front().asked())
                .filteredOn(request -> request.target().equals(object))
                .hasSize(2);
    }

    @Test
    void aProxyThatIsToldOfItselfFinishes() throws Exception {
        byte[] body = file("/a", LARGE);
        Member alias = member();
        get(alias.proxy(), "/a");
        ProxyDaemon asker = proxy(PATIENT);
        alias.front().behind = asker.peerAddress();

        assertFrom("origin", get(asker, "/a"), body);
        assertThat(alias.front().asked()).isNotEmpty();
    }

    @Test
    void twoProxiesThatAreEachToldOfTheOtherBothFinish() throws Exception {
        byte[] body = file("/a", LARGE);
        Member alias = member();
        get(alias.proxy(), "/a");
        ProxyDaemon first = proxy(PATIENT);
        Member second = member(PATIENT);
        alias.front().behind = second.proxy().peerAddress();
        CountDownLatch bothAsking = new CountDownLatch(1);
        alias.front().beforeReply = () -> bothAsking.await(60, TimeUnit.SECONDS);
        Traffic before = link.traffic();

        Answer one = ask(first, "/a");
        await().until(() -> !alias.front().asked().isEmpty());
        Answer other = ask(second.proxy(), "/a");
        await().until(() -> link.traffic().since(before).requests() == 2 * FIRST_CONTACT);
        bothAsking.countDown();

        assertBody(one, body);
        assertBody(other, body);
    }
}
