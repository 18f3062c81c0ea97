package sdp.proxy.mesh.core;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import sdp.common.wire.PeerRefusal;
import sdp.common.wire.PeerRoutes;

/** Something that any one of several peers can supply, an object or a piece, as the {@link PeerQueue} sees it. */
abstract class PeerTask<T> {
    private static final double REPLY_TIMEOUT = PeerRoutes.HOLD_MILLIS + 200.0;

    static final int ALL = Integer.MAX_VALUE;

    final MeshCore core;
    final long expectedBytes;
    final double slack;

    /** The candidates that are neither being asked nor known to be of no use. */
    List<Peer> open;

    /** Those that are asked only after the others, such as any that said that it is still fetching. */
    final List<Peer> behind = new ArrayList<>();

    /** Those that were left out for their speed. */
    private final List<Peer> tooSlow = new ArrayList<>(0);

    final List<PeerRequest<T>> running = new ArrayList<>();

    /** Whether a client is waiting; if not, this is a prefetch, and yields to tasks for which one is. */
    boolean urgent = true;

    /** Whether no peer is left to ask. Late replies may still come. */
    boolean stranded;

    boolean over;

    /** How many candidates it wants measured by probes. With none, it asks the likeliest at once; see {@link PeerProber}. */
    int measures;

    PeerTask(MeshCore core, List<Peer> candidates, long expectedBytes, double slack) {

        this.core = core;
        this.expectedBytes = expectedBytes;
        this.slack = slack;
        open = new ArrayList<>(candidates);
    }

    /** Takes it off the queue, and cancels its requests. */
    final void end() {
        over = true;
        List.copyOf(running).forEach(PeerRequest::cancel);
        // A finished prefetch may be kept for long.
        open = List.of();
        core.queue.wake();
    }

    /** A peer that should take longer than this is left out, since the origin would do clearly better. */
    double mostMillis() {
        return Double.POSITIVE_INFINITY;
    }

    final void leaveOutSlowPeers() {
        double most = mostMillis();
        for (Iterator<Peer> peers = open.iterator(); peers.hasNext(); ) {
            Peer peer = peers.next();
            if (peer.wouldTakeOver(most, expectedBytes, core.now())) {
                peers.remove();
                tooSlow.add(peer);
            }
        }
    }

    final void takeSlowPeersBack() {
        open.addAll(tooSlow);
        tooSlow.clear();
        core.queue.wake();
    }

    /** Has the adapter send a request, and gives what cancels it. */
    abstract Runnable ask(PeerRequest<T> request);

    /** How long a peer may send nothing before it is backed off. */
    double timeoutFor(PeerRequest<T> request) {
        return REPLY_TIMEOUT + Math.min(2 * request.roundTrip(), REPLY_TIMEOUT) + slack;
    }

    /** A negative count takes back bytes that came to nothing. */
    abstract void onBytes(long count);

    abstract void onDelivered(Peer peer, T checked);

    abstract void onRefusal(Peer peer, PeerRefusal reason, long reach);

    /** A peer has failed it, or it has become stranded. */
    abstract void onSetback();

    /** A peer had to wait for its own supply before it replied. */
    void onHeld() {}

    /** A peer took its time over a request, and sent nothing. */
    void onLetDown(Peer peer) {}

    /** Called whenever the queue looks it over. */
    void checkTime(Alarm time) {}
}
