package sdp.proxy.choice;

import java.util.Collection;
import org.jspecify.annotations.Nullable;
import sdp.common.wire.PeerRoutes;

/** Which peer gets the next request (Dykes 1998, section 7.3, steps 6 and 7). Times are in milliseconds. */
public final class PeerChoice {
    private static final double FIRST_PROBE_PATIENCE = 350;
    private static final double LATER_PROBE_PATIENCE = 100;
    private static final double REPLY_PATIENCE = PeerRoutes.HOLD_MILLIS + 200.0;
    private static final double CROWD_SLACK = 300;
    private static final int WINDOW_BYTES = 2 << 20;
    private static final int MAX_WINDOW = 8;
    private static final int WINDOW_WHILE_FED = 2;

    private PeerChoice() {}

    /**
     * The peer that should finish soonest, given what it is already doing; or null if it is better to wait, for a free
     * slot at a much faster peer or for a probe that may yet find a nearer one.
     *
     * @param slots the most requests that one peer is given at once
     */
    public static @Nullable Peer next(Collection<Peer> candidates, long bytes, int slots, double now) {
        double fastest = fastest(candidates, bytes, now);
        Peer best = null;
        double soonest = Double.POSITIVE_INFINITY;
        for (Peer peer : candidates) {
            if (peer.state(now) != Peer.State.READY || peer.isPaused(now) || peer.requests() >= slots) {
                continue;
            }
            double alone = peer.millisFor(bytes);
            double finish = alone * (peer.requests() + 1);
            if (finish < soonest && !isClearlySlower(alone, fastest)) {
                best = peer;
                soonest = finish;
            }
        }
        for (Peer peer : candidates) {
            if (best != null && peer.state(now) == Peer.State.UNMEASURED && peer.probeAge(now) < best.rtt()) {
                return null;
            }
        }
        return best;
    }

    /** The least time that any usable peer should need; infinite if there is none. */
    public static double fastest(Collection<Peer> candidates, long bytes, double now) {
        double fastest = Double.POSITIVE_INFINITY;
        for (Peer peer : candidates) {
            if (peer.state(now) == Peer.State.READY && !peer.isPaused(now)) {
                fastest = Math.min(fastest, peer.millisFor(bytes));
            }
        }
        return fastest;
    }

    /** Infinite while no usable peer has been measured. */
    public static double nearestRtt(Collection<Peer> candidates, double now) {
        return candidates.stream()
                .filter(peer -> peer.state(now) == Peer.State.READY)
                .mapToDouble(Peer::rtt)
                .min()
                .orElse(Double.POSITIVE_INFINITY);
    }

    public static boolean isClearlySlower(double millis, double than) {
        return millis > 3 * than + 100;
    }

    /**
     * Whether a peer may still take work soon enough to be worth waiting for.
     *
     * @param slack extra patience when the origin is itself far away
     */
    public static boolean isWorthWaitingFor(Peer peer, double slack, double now) {
        return switch (peer.state(now)) {
            case READY -> true;
            case UNMEASURED -> !(peer.probeAge(now) > FIRST_PROBE_PATIENCE + slack);
            case BACKED_OFF -> peer.probeAge(now) < LATER_PROBE_PATIENCE;
            case BARRED -> false;
        };
    }

    /** Whether the shim should be told that a peer does not answer. */
    public static boolean isUnreachable(Peer peer, double now) {
        Peer.State state = peer.state(now);
        return state == Peer.State.BACKED_OFF || (state == Peer.State.UNMEASURED && !isWorthWaitingFor(peer, 0, now));
    }

    /** The reply timer: how long a peer may stay silent before the request is duplicated elsewhere. */
    public static double replyPatience(Peer peer) {
        return REPLY_PATIENCE + Math.min(2 * peer.rtt(), REPLY_PATIENCE);
    }

    /**
     * The extra patience with each peer that is asked for a piece. Several peers that are all late at once are more
     * likely busy than dead, and a crowd must not stampede.
     */
    public static double pieceSlack(double slack, int peers) {
        return slack + (peers > 1 ? CROWD_SLACK : 0);
    }

    /**
     * How many pieces of one body may be under way at once.
     *
     * @param sinceFed how long ago a peer said that it is itself waiting for a piece
     */
    public static int window(int pieceSize, double sinceFed) {
        // Asking far ahead of peers that are still being fed only makes them say "not yet".
        int most = sinceFed < 2 * PeerRoutes.HOLD_MILLIS ? WINDOW_WHILE_FED : MAX_WINDOW;
        return Math.max(2, Math.min(most, WINDOW_BYTES / pieceSize));
    }
}
