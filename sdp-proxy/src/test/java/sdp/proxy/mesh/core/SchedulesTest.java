package sdp.proxy.mesh.core;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongConsumer;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import sdp.proxy.mesh.core.BadPeer.Fault;

/** The whole core, with its default timers, on a virtual clock. A failure names its seed. */
class SchedulesTest {
    private static final double A_SECOND = 1000;
    private static final List<Fault> FAULTS = List.of(Fault.values()).subList(1, Fault.values().length);

    @ParameterizedTest
    @EnumSource
    void theOnlyHolderCostsUnderASecondWhetherOrNotTheShimGrantsProbes(Fault fault) {
        forSeeds(150, seed -> {
            Stage stage = nearOrigin(seed);
            stage.nextProbeAt = seed % 2 == 0 ? 0 : Double.POSITIVE_INFINITY;

            assertThat(cost(stage, List.of(), List.of(new BadPeer(stage, fault, 1))))
                    .isLessThan(A_SECOND);
        });
    }

    @Test
    void anyListCostsUnderASecondAndOneMoreForEachPeerThatFailsMidway() {
        forSeeds(1500, seed -> {
            Stage stage = nearOrigin(seed);

            assertThat(cost(stage, List.of(), draw(stage, 8, List.of(Fault.values()))))
                    .isLessThan(A_SECOND);
        });
    }

    @Test
    void twoBadPeersCostUnderASecondWhenTheShimGrantsNoProbe() {
        forSeeds(700, seed -> {
            Stage stage = nearOrigin(seed);
            stage.nextProbeAt = Double.POSITIVE_INFINITY;

            assertThat(cost(stage, List.of(), draw(stage, 2, FAULTS))).isLessThan(A_SECOND);
        });
    }

    @Test
    void aSearchAndThenAListShareTheOneSecond() {
        forSeeds(1500, seed -> {
            Stage stage = nearOrigin(seed);

            assertThat(cost(stage, draw(stage, 4, FAULTS), draw(stage, 8, FAULTS)))
                    .isLessThan(A_SECOND);
        });
    }

    @Test
    void aFarOriginAddsOnlyRoundTripsToTheCostOfPeersThatDoNotSend() {
        List<Fault> faults = new ArrayList<>(FAULTS);
        faults.removeAll(List.of(Fault.SLOW, Fault.FED_SLOWLY));
        forSeeds(500, seed -> {
            Stage stage = new Stage(seed, 20, 200, 5000, 50_000);

            assertThat(cost(stage, draw(stage, 4, faults), draw(stage, 8, faults)))
                    .isLessThan(A_SECOND + 12 * stage.originRtt);
        });
    }

    @Test
    void everyFetchEndsThoughManyPeersAreBadAndTheShimGrantsNothingOrIsDown() {
        forSeeds(300, seed -> {
            Stage stage = nearOrigin(seed);
            stage.originIsDown = seed % 2 == 0;
            stage.nextProbeAt = Double.POSITIVE_INFINITY;
            List<Fault> neverSending = List.of(Fault.DEAD, Fault.STALLS, Fault.BUSY, Fault.LIES, Fault.CLAIMS_AT_ONCE);
            Asker asker = new Asker(stage);

            asker.fetch(draw(stage, 4, neverSending), draw(stage, 50, neverSending));
            stage.play();

            assertEnded(asker);
            assertThat(asker.hasAll()).isEqualTo(!stage.originIsDown).isEqualTo(asker.failure == null);
        });
    }

    @Test
    void proxiesThatAreAllToldOfEachOtherAndOfThemselvesFinishWithNoCircle() {
        forSeeds(200, seed -> {
            Stage stage = nearOrigin(seed);
            List<Asker> askers = crowd(stage, 2 + stage.random.nextInt(5));
            draw(stage, 2, FAULTS);
            List<Stage.Host> everyone = List.copyOf(stage.hosts.values());
            for (Asker asker : askers) {
                asker.number = stage.random.nextInt(4) == 0 ? WaitOrder.UNNUMBERED : stage.random.nextInt(5);
                stage.time.after(stage.between(1, 300), () -> asker.fetch(List.of(), everyone));
            }
            stage.play();

            askers.forEach(SchedulesTest::assertEnded);
            assertThat(askers).allMatch(Asker::hasAll);
        });
    }

    @Test
    void anHonestCrowdBehindAThinLinkDrawsLittleMoreThanOneCopy() {
        AtomicLong carried = new AtomicLong();
        AtomicLong wanted = new AtomicLong();
        forSeeds(100, seed -> {
            Stage stage = new Stage(seed, 2, 50, 100, 5000);
            List<Asker> askers = crowd(stage, 3 + stage.random.nextInt(20));
            askers.get(0).fetchEnclosed();
            for (int i = 1; i < askers.size(); i++) {
                Asker asker = askers.get(i);
                List<Asker> earlier = askers.subList(0, i);
                asker.number = i;
                stage.time.after(i, () -> asker.fetch(List.of(), earlier));
            }
            askers.get(0).number = 0;
            stage.play();

            assertThat(askers).allMatch(Asker::hasAll);
            // Measuring the origin costs a few pieces, however small the body is.
            assertThat(stage.origin.carried)
                    .isLessThan(stage.size * 11 / 10 + (512 << 10))
                    .isLessThan(2 * stage.size);
            carried.addAndGet(stage.origin.carried);
            wanted.addAndGet(stage.size);
        });
        assertThat(carried.get() / (double) wanted.get()).isBetween(1.0, 1.1);
    }

    @Test
    void aRunOfPiecesComesFromAGoodPeerAndALiarIsReported() {
        AtomicInteger caught = new AtomicInteger();
        forSeeds(100, seed -> {
            Stage stage = nearOrigin(seed);
            Asker asker = new Asker(stage);
            asker.number = 1;
            asker.first = stage.random.nextInt(stage.pieces);
            asker.end = asker.first + 1 + stage.random.nextInt(stage.pieces - asker.first);
            BadPeer liar = new BadPeer(stage, Fault.LIES, 1);

            asker.fetch(List.of(), List.of(liar, new BadPeer(stage, Fault.NONE, 1)));
            stage.play();

            assertEnded(asker);
            assertThat(asker.fromPeers).isEqualTo(asker.end - asker.first);
            assertThat(asker.reported)
                    .containsExactlyElementsOf(liar.wasCaughtLying ? List.of(liar.address) : List.of());
            caught.addAndGet(liar.wasCaughtLying ? 1 : 0);
        });
        assertThat(caught).hasValueGreaterThan(50);
    }

    @ParameterizedTest
    @CsvSource({"125000, 8", "12500, 8", "1000, 1"})
    void requestsGrowToSeveralPiecesOnlyIfTheHolderProvesFast(double bytesPerMilli, int most) {
        Stage stage = LongStream.iterate(0, seed -> seed + 1)
                .mapToObj(seed -> new Stage(seed, 1, 20, 50, 100))
                .filter(drawn -> drawn.pieces > 40 && drawn.pieceSize == 64 << 10)
                .findFirst()
                .orElseThrow();
        BadPeer holder = new BadPeer(stage, Fault.NONE, 1);
        holder.link = new Uplink(stage.time, bytesPerMilli);
        Asker asker = new Asker(stage);

        asker.fetch(List.of(), List.of(holder));
        stage.play();

        assertEnded(asker);
        assertThat(asker.fromPeers).isEqualTo(stage.pieces);
        assertThat(asker.piecesAsked).startsWith(1);
        assertThat(Collections.max(asker.piecesAsked)).isEqualTo(most);
        assertThat(asker.piecesAsked.stream().mapToInt(Integer::intValue).sum()).isEqualTo(stage.pieces);
    }

    @Test
    void waitingForASilentPeerTakesAFewTimersAndNoTicks() {
        Stage stage = nearOrigin(1);
        Asker asker = new Asker(stage);

        asker.fetch(List.of(), List.of(new BadPeer(stage, Fault.STALLS, 1)));
        stage.time.runUntil(340);

        assertThat(asker.timers).isBetween(1, 5);
    }

    /** From 40 to 400 Mbit/s, and up to 20 ms away. */
    private static Stage nearOrigin(long seed) {
        return new Stage(seed, 1, 20, 5000, 50_000);
    }

    private static List<BadPeer> draw(Stage stage, int most, List<Fault> faults) {
        int count = 1 + stage.random.nextInt(most);
        return Stream.generate(() -> new BadPeer(stage, faults.get(stage.random.nextInt(faults.size())), count))
                .limit(count)
                .toList();
    }

    private static List<Asker> crowd(Stage stage, int count) {
        return Stream.generate(() -> new Asker(stage)).limit(count).toList();
    }

    /** How much later the object arrives than it would from the origin alone. */
    private static double cost(Stage stage, List<BadPeer> inDirectory, List<BadPeer> listed) {
        Asker asker = new Asker(stage);
        asker.number = 1;
        asker.fetch(inDirectory, listed);
        stage.play();
        assertEnded(asker);
        assertThat(asker.hasAll()).isTrue();
        long late = stage.hosts.values().stream()
                .filter(host -> host instanceof BadPeer bad && bad.failedLate())
                .count();
        // A peer that first sends well and then stops is a new failure, whatever others have cost before.
        boolean alone = inDirectory.size() + listed.size() == 1;
        return asker.endedAt - stage.originAlone() - (alone ? 0 : late * A_SECOND);
    }

    private static void assertEnded(Asker asker) {
        assertThat(asker.endedAt).as("the end").isNotNaN();
        assertThat(asker.memory.used()).as("bytes held").isZero();
        assertThat(asker.peers).as("peers with requests").allMatch(peer -> peer.requests() == 0);
        assertThat(asker.stage.time.isIdle()).as("no timer is left").isTrue();
    }

    private static void forSeeds(int count, LongConsumer schedule) {
        for (long seed = 0; seed < count; seed++) {
            try {
                schedule.accept(seed);
            } catch (AssertionError e) {
                throw new AssertionError("seed " + seed + ": " + e.getMessage(), e);
            }
        }
    }
}
