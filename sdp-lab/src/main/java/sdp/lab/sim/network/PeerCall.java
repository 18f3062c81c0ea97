package sdp.lab.sim.network;

import java.util.Collections;
import java.util.List;
import java.util.function.IntConsumer;
import java.util.function.LongSupplier;
import sdp.common.wire.OwnNews;
import sdp.common.wire.PeerRefusal;
import sdp.lab.sim.Weights;
import sdp.lab.sim.load.Item;
import sdp.proxy.mesh.core.GossipReader;
import sdp.proxy.mesh.core.PeerRequest;
import sdp.proxy.mesh.core.WaitOrder;

/** One request to one peer on its way there and back. */
final class PeerCall {
    static final int WHOLE_OBJECT = -1;

    final Item item;
    final int piece;
    final int end;
    final long askerNumber;

    private final PeerRequest<?> request;
    private final IntConsumer deliver;
    private final Member asker;
    private final Member holder;
    private final Fabric fabric;
    private Runnable cutOff = () -> {};
    private LongSupplier sent = () -> 0;

    static PeerCall forObject(Member asker, PeerRequest<Item> request, Item item) {
        return new PeerCall(
                asker, request, item, WHOLE_OBJECT, 0, WaitOrder.UNNUMBERED, pieces -> request.delivered(item));
    }

    static PeerCall forPieces(
            Member asker, PeerRequest<List<Item>> request, Item item, int first, int end, long askerNumber) {
        return new PeerCall(
                asker,
                request,
                item,
                first,
                end,
                askerNumber,
                pieces -> request.delivered(Collections.nCopies(pieces, item)));
    }

    private PeerCall(
            Member asker,
            PeerRequest<?> request,
            Item item,
            int piece,
            int end,
            long askerNumber,
            IntConsumer deliver) {
        this.asker = asker;
        this.request = request;
        this.item = item;
        this.piece = piece;
        this.end = end;
        this.deliver = deliver;
        this.askerNumber = askerNumber;
        holder = asker.mesh.memberAt(request.peer());
        fabric = asker.world.fabric;
    }

    /** Gives what cancels it. */
    Runnable send() {
        long bytes = piece == WHOLE_OBJECT ? Weights.OBJECT_REQUEST : Weights.pieceRequest(end - piece);
        fabric.signal(
                asker.proxy.host,
                holder.proxy.host,
                bytes + Weights.of(wish().news()::addTo),
                asker.proxy.connectsTo(holder.proxy.host),
                () -> holder.port.receive(this));
        return () -> cutOff.run();
    }

    GossipReader.Wish wish() {
        return request.wish();
    }

    boolean isCancelled() {
        return request.isOver();
    }

    void refuse(PeerRefusal reason, long reach) {
        OwnNews news = holder.tellPeer(wish().news());
        fabric.signal(holder.proxy.host, asker.proxy.host, Weights.REFUSAL + Weights.of(news::addTo), false, () -> {
            request.heard(news, List.of());
            request.refused(reason, reach);
        });
    }

    /** The holder sends, having held the request for a time. It runs {@code freeSlot} when it is done or cut off. */
    void answer(long sealBytes, int pieces, long bodyBytes, List<Long> popular, double held, Runnable freeSlot) {
        OwnNews news = holder.tellPeer(wish().news());
        long headBytes = Weights.peerReplyHead(popular.size()) + Weights.of(news::addTo) + sealBytes;
        fabric.signal(holder.proxy.host, asker.proxy.host, headBytes, false, () -> {
            if (!isCancelled()) {
                asker.receiving.add(this);
                request.heard(news, popular);
                request.began(held);
            }
        });
        Transmission reply = fabric.send(holder.proxy.host, asker.proxy.host, headBytes + bodyBytes, freeSlot, () -> {
            asker.receiving.remove(this);
            request.received(bodyBytes);
            request.receivedAll();
            deliver.accept(pieces);
        });
        sent = () -> reply.sent() - headBytes;
        cutOff = () -> {
            asker.receiving.remove(this);
            if (reply.cancel()) {
                freeSlot.run();
            }
        };
    }

    void countBytes() {
        request.received(Math.max(0, sent.getAsLong()));
    }
}
