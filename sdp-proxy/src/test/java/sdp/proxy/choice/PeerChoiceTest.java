package sdp.proxy.choice;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import sdp.common.net.Addresses;

class PeerChoiceTest {
    private static final double NOW = 1000;

    private int ports;

    @Test
    void theNearestGoesFirstAndAnIdlePeerBeforeABusyOne() {
        Peer near = measured(10);
        Peer far = measured(15);
        assertThat(next(1000, far, near)).isSameAs(near);

        near.requestSent();
        assertThat(next(1000, far, near)).isSameAs(far);
    }

    @Test
    void severalPeersGetMorePatienceThanOne() {
        assertThat(PeerChoice.pieceSlack(40, 1)).isEqualTo(40);
        assertThat(PeerChoice.pieceSlack(40, 2)).isEqualTo(340);
    }

    @Test
    void theWindowNarrowsForLargePiecesAndWhilePeersAreFed() {
        assertThat(PeerChoice.window(64 << 10, Double.POSITIVE_INFINITY)).isEqualTo(8);
        assertThat(PeerChoice.window(512 << 10, Double.POSITIVE_INFINITY)).isEqualTo(4);
        assertThat(PeerChoice.window(4 << 20, Double.POSITIVE_INFINITY)).isEqualTo(2);
        assertThat(PeerChoice.window(64 << 10, 0)).isEqualTo(2);
    }

    @Test
    void throughputOutweighsDistanceForLargePieces() {
        Peer nearAndThin = measured(5);
        Peer farAndWide = measured(30);
        nearAndThin.delivered(100_000, 105, 1, NOW);
        farAndWide.delivered(1_000_000, 50, 1, NOW);

        assertThat(next(100, nearAndThin, farAndWide)).isSameAs(nearAndThin);
        assertThat(next(1_000_000, nearAndThin, farAndWide)).isSameAs(farAndWide);
    }

    @Test
    void aNearPeerThatTricklesIsNotPickedAgainForEachPiece() {
        Peer trickling = measured(1);
        Peer sound = measured(5);
        trickling.overtaken(6, 130, 1, NOW);

        assertThat(next(65_536, trickling, sound)).isSameAs(sound);
    }

    @Test
    void workWaitsForAFastPeerRatherThanGoToAFarSlowerOne() {
        Peer fast = measured(5);
        IntStream.range(0, 4).forEach(i -> fast.requestSent());

        assertThat(next(1000, fast, measured(500))).isNull();
    }

    @Test
    void aProbeIsAwaitedOnlyWhileItCouldStillFindANearerPeer() {
        Peer known = measured(50);
        Peer unknown = new Peer(Addresses.parse("192.0.2.2:1"));
        unknown.probeSent(NOW - 49);

        assertThat(next(1000, known, unknown)).isNull();
        assertThat(PeerChoice.next(List.of(known, unknown), 1000, 4, NOW + 1)).isSameAs(known);
    }

    @Test
    void aFailingPeerIsProbedAfterEverLongerPausesAndALiarNotAtAll() {
        Peer peer = measured(5);
        peer.failed(NOW);
        assertThat(next(1000, peer)).isNull();
        assertThat(List.of(peer.needsProbe(NOW + 99), peer.needsProbe(NOW + 100)))
                .containsExactly(false, true);

        peer.probeSent(2000);
        peer.probeFailed(2000);
        assertThat(List.of(peer.needsProbe(2299), peer.needsProbe(2300))).containsExactly(false, true);

        peer.probeSent(3000);
        peer.probeAnswered(3005);
        assertThat(peer.state(3005)).isEqualTo(Peer.State.READY);

        peer.lied(4000);
        assertThat(peer.state(300_000)).isEqualTo(Peer.State.BARRED);
        assertThat(peer.needsProbe(300_000)).isFalse();
    }

    @ParameterizedTest
    @CsvSource({
        "10.0.0.1, 8.8.8.8, false, false", "10.0.0.1, 8.8.8.8, true, true", "10.0.0.1, 10.0.0.2, false, true",
        "127.0.0.1, 8.8.8.8, true, false", "127.0.0.1, 10.0.0.2, true, false", "::1, 127.0.0.1, false, true",
        "169.254.0.1, 127.0.0.1, true, false", "fd00::1, 8.8.8.8, false, false", "8.8.4.4, 10.0.0.2, false, true"
    })
    void aListCannotLeadSomewhereMoreShelteredThanItsOrigin(
            String listed, String origin, boolean allowed, boolean expected) {
        assertThat(ListedAddresses.mayContact(Addresses.literal(listed), Addresses.literal(origin), allowed))
                .isEqualTo(expected);
    }

    private Peer measured(double rtt) {
        Peer peer = new Peer(Addresses.parse("192.0.2.1:" + ++ports));
        peer.probeSent(NOW - rtt);
        peer.probeAnswered(NOW);
        return peer;
    }

    private static Peer next(long bytes, Peer... peers) {
        return PeerChoice.next(List.of(peers), bytes, 4, NOW);
    }
}
