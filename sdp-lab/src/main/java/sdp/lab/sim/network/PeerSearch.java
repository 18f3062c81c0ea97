package sdp.lab.sim.network;

import java.util.List;
import java.util.function.Consumer;
import sdp.common.wire.PeerRefusal;
import sdp.lab.sim.load.Item;
import sdp.proxy.choice.Peer;
import sdp.proxy.mesh.PieceOrder;

/** Looks for an object among peers without asking the shim, with the limits of the real proxy's {@code Search}. */
final class PeerSearch extends Quest {
    private static final long TYPICAL_BYTES = 32 << 10;
    private static final double URGENT_MILLIS = 450;
    private static final double PREFETCH_MILLIS = 5000;
    private static final int REFUSALS = 4;

    private Consumer<Boolean> waiter = result -> {};
    private double deadline;
    private int refusals;
    private boolean found;

    PeerSearch(Member member, Item item, List<Peer> candidates) {
        super(member, item, WHOLE_OBJECT, TYPICAL_BYTES, candidates, member.slack(item));
        urgent = false;
        deadline = member.now() + PREFETCH_MILLIS + slack;
    }

    PeerSearch start() {
        member.dispatcher.submit(this);
        return this;
    }

    /** A client now waits, and is told whether a peer had the object. */
    void hurry(Consumer<Boolean> client) {
        if (over) {
            client.accept(found);
        } else {
            waiter = client;
            urgent = true;
            deadline = Math.min(deadline, member.now() + URGENT_MILLIS + slack);
            member.dispatcher.wake();
        }
    }

    boolean hasFailed() {
        return over && !found;
    }

    @Override
    long number() {
        return PieceOrder.UNNUMBERED;
    }

    @Override
    void onDelivered(PeerCall call) {
        found = true;
        finish();
    }

    @Override
    void onRefusal(Peer peer, PeerRefusal reason, long reach) {
        if (reason == PeerRefusal.ABSENT) {
            member.directory.remove(item.id(), peer);
            if (++refusals == REFUSALS) {
                finish();
            }
        }
    }

    @Override
    void onStranded() {
        finish();
    }

    @Override
    void checkTime() {
        double late = member.now() - deadline;
        if (late >= URGENT_MILLIS / 3 || (late >= 0 && running.stream().noneMatch(PeerCall::hasBegun))) {
            finish();
        }
    }

    private void finish() {
        end();
        waiter.accept(found);
    }
}
