package sdp.proxy.mesh.core;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import sdp.common.address.Addresses;

class PeerChoiceTest {
    private static final double NOW = 1000;

    private final VirtualTime time = new VirtualTime();
    private int ports;

    @BeforeEach
    void start() {
        time.runUntil(NOW);
    }

    @Test
    void theNearestGoesFirstAndAnIdlePeerBeforeABusyOne() {
        Peer near = measured(10);
        Peer far = measured(15);
        assertThat(next(1000, far, near)).isSameAs(near);

        near.requestSent(NOW);
        assertThat(next(1000, far, near)).isSameAs(far);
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
        IntStream.range(0, 4).forEach(i -> fast.requestSent(NOW));

        assertThat(next(1000, fast, measured(500))).isNull();
    }

    @Test
    void aProbeIsAwaitedOnlyWhileItCouldStillFindANearerPeer() {
        Peer known = measured(50);
        Peer unknown = new Peers(time).at(Addresses.parse("192.0.2.2:1"));
        unknown.probeSent(NOW - 49);

        assertThat(next(1000, known, unknown)).isNull();
        assertThat(PeerChoice.next(List.of(known, unknown), 1000, 4, false, at(NOW + 1)))
                .isSameAs(known);
    }

    @Test
    void aFailingPeerIsProbedAfterEverLongerPausesAndALiarNotAtAll() {
        Peer peer = measured(5);
        peer.failed(NOW);
        assertThat(next(1000, peer)).isNull();
        assertThat(List.of(peer.needsProbe(at(NOW + 99)), peer.needsProbe(at(NOW + 100))))
                .containsExactly(false, true);

        peer.probeSent(2000);
        peer.probeEnded(false, 2000);
        assertThat(List.of(peer.needsProbe(at(2299)), peer.needsProbe(at(2300))))
                .containsExactly(false, true);

        peer.probeSent(3000);
        peer.probeEnded(true, 3005);
        assertThat(peer.state(3005)).isEqualTo(Peer.State.READY);

        peer.lied(4000);
        assertThat(peer.state(300_000)).isEqualTo(Peer.State.BARRED);
        assertThat(peer.needsProbe(at(300_000))).isFalse();
    }

    private Peer measured(double rtt) {
        Peer peer = new Peers(time).at(Addresses.parse("192.0.2.1:" + ++ports));
        peer.probeSent(NOW - rtt);
        peer.probeEnded(true, NOW);
        return peer;
    }

    private Alarm at(double moment) {
        time.runUntil(moment);
        return time.alarm();
    }

    private Peer next(long bytes, Peer... peers) {
        return PeerChoice.next(List.of(peers), bytes, 4, false, time.alarm());
    }
}
