package sdp.proxy.mesh.core;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import sdp.common.caching.ByteRange;
import sdp.common.wire.PeerRefusal;
import sdp.common.wire.Pieces;

/** One seeded schedule: an object, its origin, and the hosts that may be asked for it. A piece is its own index. */
final class Stage {
    static final long OBJECT = 7;
    static final int SEAL = -1;

    private static final double LONGEST_SCHEDULE = 600_000;

    final VirtualTime time = new VirtualTime();
    final SplittableRandom random;
    final long size;
    final int pieceSize;
    final int pieces;
    final double originRtt;
    final Uplink origin;
    final Map<InetSocketAddress, Host> hosts = new LinkedHashMap<>();
    double nextProbeAt;
    boolean originIsDown;
    private double probeGap = 1000;

    /** A peer port. */
    abstract static class Host {
        final Stage stage;
        final InetSocketAddress address;
        final double rtt;
        Uplink link;

        Host(Stage stage) {
            this.stage = stage;
            address = new InetSocketAddress(InetAddress.getLoopbackAddress(), stage.hosts.size() + 1);
            rtt = stage.between(1, 10);
            link = new Uplink(stage.time, Math.max(12_500, 2 * stage.origin.bytesPerMilli));
            stage.hosts.put(address, this);
        }

        void probe(Consumer<Boolean> ended) {
            stage.time.after(rtt, () -> ended.accept(true));
        }

        /** A request for the pieces before {@code end}, or for the {@link #SEAL}, has arrived. */
        abstract void answer(Asker asker, PeerRequest<List<Integer>> request, int piece, int end);

        final void refuse(PeerRequest<List<Integer>> request, PeerRefusal reason, long reach) {
            stage.time.after(rtt / 2, () -> request.refused(reason, reach));
        }

        final void send(PeerRequest<List<Integer>> request, int piece, int end, double held, Runnable checked) {
            long bytes = piece != SEAL
                    ? stage.range(end - 1).to() - stage.range(piece).from()
                    : stage.pieces == 1 ? stage.size : 32L * stage.pieces;
            stage.time.after(rtt / 2, () -> request.began(held));
            link.send(bytes, rtt / 2, () -> !request.isOver(), total -> {
                request.received(total);
                if (total == bytes) {
                    request.receivedAll();
                    checked.run();
                }
            });
        }
    }

    /** The origin's round trip and rate are drawn from ranges, in milliseconds and bytes a millisecond. */
    Stage(long seed, double leastRtt, double mostRtt, double leastRate, double mostRate) {
        random = new SplittableRandom(seed);
        size = (long) between(10_000, 8 << 20);
        pieceSize = Pieces.sizeFor(size);
        pieces = (int) Pieces.count(size, pieceSize);
        originRtt = between(leastRtt, mostRtt);
        origin = new Uplink(time, between(leastRate, mostRate));
    }

    /** Each order of magnitude is as likely as any other. */
    double between(double least, double most) {
        return least * StrictMath.pow(most / least, random.nextDouble());
    }

    ByteRange range(int piece) {
        return Pieces.range(piece, pieceSize, size);
    }

    static List<Integer> pieces(int first, int end) {
        return IntStream.range(first, end).boxed().toList();
    }

    double originAlone() {
        return originRtt + size / origin.bytesPerMilli;
    }

    /** Less and less often, like a shim. */
    boolean grantProbe() {
        boolean granted = time.now() >= nextProbeAt;
        if (granted) {
            probeGap *= 2;
            nextProbeAt = time.now() + probeGap;
        }
        return granted;
    }

    void play() {
        time.runUntil(LONGEST_SCHEDULE);
    }
}
