package sdp.lab.sim.network;

import java.util.ArrayList;
import java.util.List;
import sdp.common.wire.PeerRefusal;
import sdp.lab.sim.load.Item;
import sdp.proxy.choice.Peer;

/** Something that any one of several peers can supply: an object with its seal, or a piece. */
abstract class Quest {
    static final int WHOLE_OBJECT = -1;

    final Member member;
    final Item item;
    final int piece;
    final long expectedBytes;
    final double slack;
    final List<Peer> candidates;

    /** The candidates that are neither being asked nor known to be of no use. */
    final List<Peer> open;

    /** Those that said that they are still waiting for the bytes themselves. */
    final List<Peer> behind = new ArrayList<>();

    final List<PeerCall> running = new ArrayList<>();

    /** Whether a client is waiting; if not, this is a prefetch. */
    boolean urgent = true;

    boolean stranded;
    boolean over;

    Quest(Member member, Item item, int piece, long expectedBytes, List<Peer> candidates, double slack) {
        this.member = member;
        this.item = item;
        this.piece = piece;
        this.expectedBytes = expectedBytes;
        this.candidates = candidates;
        this.slack = slack;
        open = new ArrayList<>(candidates);
    }

    /** Takes it off the queue, and cancels its requests. */
    final void end() {
        over = true;
        running.forEach(PeerCall::cancel);
        running.clear();
    }

    /** The asker's place in the shim's line. */
    abstract long number();

    abstract void onDelivered(PeerCall call);

    abstract void onRefusal(Peer peer, PeerRefusal reason, long reach);

    abstract void onStranded();

    /** Called whenever the queue looks it over. */
    void checkTime() {}
}
