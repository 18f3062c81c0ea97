package sdp.lab.sim.network;

import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import sdp.common.wire.PeerRefusal;
import sdp.common.wire.PeerRoutes;
import sdp.lab.sim.Agenda;
import sdp.lab.sim.Weights;
import sdp.lab.sim.load.Item;
import sdp.proxy.mesh.Mechanism;
import sdp.proxy.mesh.core.PopularList;
import sdp.proxy.mesh.core.WaitOrder;
import sdp.proxy.serve.UploadLimits;

/** A proxy as its peers see it: it answers from the model's cache, by the daemons' limits and {@link WaitOrder}. */
final class PeerPort {

    private final ServerDirected mesh;
    private final ProxyNode proxy;
    private final Agenda agenda;
    private final UploadLimits limits;
    private final PopularList<Item> counts;

    PeerPort(ServerDirected mesh, ProxyNode proxy) {
        this.mesh = mesh;
        this.proxy = proxy;
        agenda = mesh.world.agenda;
        limits = new UploadLimits(mesh.settings.uploadSlots, 0);
        counts = new PopularList<>(proxy::holds, Item::id);
    }

    void count(Item item) {
        if (mesh.settings.popular > 0) {
            counts.count(item);
        }
    }

    void receive(PeerCall call) {
        if (proxy.isUp()) {
            look(call, agenda.now());
        }
    }

    private void look(PeerCall call, double askedAt) {
        if (call.isCancelled()) {
            return;
        }
        boolean whole = call.piece == PeerCall.WHOLE_OBJECT;
        boolean shares = mesh.settings.uses(Mechanism.IN_FLIGHT_SHARING);
        Download download = proxy.downloadOf(call.item);
        if (proxy.holds(call.item)) {
            send(call, call.end, agenda.now() - askedAt);
        } else if (shares && !whole && download != null && download.pieces() > call.piece) {
            send(call, Math.min(call.end, download.pieces()), agenda.now() - askedAt);
        } else if (download != null && shares && isComing(download, call)) {
            hold(call, download, askedAt);
        } else {
            call.refuse(download == null || whole ? PeerRefusal.ABSENT : PeerRefusal.OUT_OF_TURN, 0);
        }
    }

    private static boolean isComing(Download download, PeerCall call) {
        return download.awaitsShim
                || (call.piece == PeerCall.WHOLE_OBJECT
                        ? WaitOrder.mayHoldObject(download.number, call.item.size())
                        : WaitOrder.mayHoldPiece(download.number, call.askerNumber));
    }

    private void hold(PeerCall call, Download download, double askedAt) {
        AtomicBoolean woken = new AtomicBoolean();
        download.watch(() -> {
            if (!woken.getAndSet(true)) {
                look(call, askedAt);
            }
        });
        agenda.after(Math.max(0, askedAt + PeerRoutes.HOLD_MILLIS - agenda.now()), () -> {
            if (!woken.getAndSet(true) && !call.isCancelled()) {
                call.refuse(PeerRefusal.NOT_YET, download.reach.getAsLong());
            }
        });
    }

    private void send(PeerCall call, int end, double heldMillis) {
        Item item = call.item;
        boolean whole = call.piece == PeerCall.WHOLE_OBJECT;
        long body = !whole ? item.offset(end) - item.offset(call.piece) : item.pieces() == 1 ? item.size() : 0;
        if (limits.begin(body, agenda.now()) < 0) {
            call.refuse(PeerRefusal.BUSY, 0);
            return;
        }
        List<Long> popular = counts.gossip(call.wish().popular(), agenda.now());
        call.answer(whole ? Weights.seal(item) : 0, end - call.piece, body, popular, heldMillis, limits::end);
    }
}
