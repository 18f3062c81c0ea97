package sdp.proxy.mesh.core;

import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Which peer gets the next request (Dykes 1998, section 7.3, steps 6 and 7). */
final class PeerChoice {
    private PeerChoice() {}

    /**
     * The peer that should finish soonest, given what it is already doing; or null if it is better to wait, for a free
     * slot at a much faster peer or for a probe that may yet find a nearer one.
     *
     * @param slots the most requests that one peer is given at once
     * @param untriedToo whether a peer may be chosen that has never answered
     */
    static @Nullable Peer next(List<Peer> candidates, long bytes, int slots, boolean untriedToo, Alarm time) {
        double tooSlow = clearlyOver(fastest(candidates, bytes, time));
        Peer best = null;
        double soonest = Double.POSITIVE_INFINITY;
        for (Peer peer : candidates) {
            if (mayTake(peer, slots, untriedToo, time)) {
                double alone = peer.millisFor(bytes, time.now());
                double finish = alone * (peer.requests() + 1);
                if (finish < soonest && alone <= tooSlow) {
                    best = peer;
                    soonest = finish;
                }
            }
        }
        for (Peer peer : candidates) {
            boolean soonerThoughFull =
                    peer.isUsable(time) && 2 * peer.millisFor(bytes, time.now()) * (peer.requests() + 1) < soonest;
            if (best != null && (soonerThoughFull || peer.mayProveNearerThan(best.rtt(), time))) {
                return null;
            }
        }
        return best;
    }

    /** The first listed of the least busy peers, however far or slow it is. */
    static @Nullable Peer inOrder(List<Peer> candidates, int slots, boolean untriedToo, Alarm time) {
        return candidates.stream()
                .filter(peer -> mayTake(peer, slots, untriedToo, time))
                .min(Comparator.comparingInt(Peer::requests))
                .orElse(null);
    }

    private static boolean mayTake(Peer peer, int slots, boolean untriedToo, Alarm time) {
        return (peer.isUsable(time) || (untriedToo && peer.isUntried(time))) && peer.requests() < slots;
    }

    /** The least time that any usable peer should need; infinite if there is none. */
    static double fastest(List<Peer> candidates, long bytes, Alarm time) {
        double fastest = Double.POSITIVE_INFINITY;
        for (Peer peer : candidates) {
            if (peer.isUsable(time)) {
                fastest = Math.min(fastest, peer.millisFor(bytes, time.now()));
            }
        }
        return fastest;
    }

    /** The most bytes a millisecond that any ready peer has been measured at; 0 if none has. */
    static double highestThroughput(List<Peer> candidates, double now) {
        double highest = 0;
        for (Peer peer : candidates) {
            if (peer.state(now) == Peer.State.READY && peer.throughput() > highest) {
                highest = peer.throughput();
            }
        }
        return highest;
    }

    /** How many of the candidates may still take work soon. */
    static int worthWaitingFor(List<Peer> candidates, double slack, Alarm time) {
        int count = 0;
        for (Peer peer : candidates) {
            count += peer.isWorthWaitingFor(slack, time) ? 1 : 0;
        }
        return count;
    }

    /** Whatever takes longer than this is clearly slower than what takes {@code millis}. */
    static double clearlyOver(double millis) {
        return 3 * millis + 100;
    }
}
