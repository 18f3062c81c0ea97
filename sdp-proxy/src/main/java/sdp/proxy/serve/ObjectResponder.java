package sdp.proxy.serve;

import static java.util.Objects.requireNonNull;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.eclipse.jetty.http.HttpFields;
import sdp.common.async.Futures;
import sdp.common.base.Lists;
import sdp.common.caching.ByteRange;
import sdp.common.object.CachedObject;
import sdp.common.object.Fill;
import sdp.common.object.PieceMap;
import sdp.common.wire.ObjectKey;
import sdp.common.wire.PeerRefusal;
import sdp.common.wire.Seal;
import sdp.proxy.fetch.ObjectReader;
import sdp.proxy.mesh.core.WaitOrder;

/** Answers a peer that has not been to the shim: with the fresh seal of an open object, and the body if it is one piece. */
final class ObjectResponder {
    private final PeerPortContext context;
    private final PeerReply reply;
    private final ObjectKey key;
    private final OpenCopies copies;
    private final boolean takesStale;

    ObjectResponder(PeerPortContext context, PeerReply reply, ObjectKey key, HttpFields request, boolean takesStale) {
        this.takesStale = takesStale;
        this.context = context;
        this.reply = reply;
        this.key = key;
        copies = new OpenCopies(context, reply, request);
    }

    void look() {
        boolean coming = isComing();
        Futures.then(
                copies.stored(key),
                stored -> {
                    CompletableFuture<Void> caughtUp = copies.caughtUp(stored);
                    if (caughtUp.isDone()) {
                        answer(copies.among(stored, key), coming);
                    } else {
                        reply.hold(() -> caughtUp, this::look, 0);
                    }
                },
                reply::fail);
    }

    /** Only a fetch that the shim has numbered is waited for, and that never waits for one like the asker's. */
    private boolean isComing() {
        return context.inFlight().awaitsSite(key)
                || context.inFlight().arriving(key).stream().anyMatch(copy -> {
                    PieceMap<Fill>.Claim claim =
                            copy.pieces().claimOn(copy.pieces().count() - 1);
                    return copy.isShared()
                            && WaitOrder.mayHoldObject(
                                    claim == null ? 0 : claim.owner().number(), copy.size());
                });
    }

    private void answer(List<CachedObject> open, boolean coming) {
        CachedObject copy = Lists.find(
                open,
                each -> copies.isFresh(each)
                        || (takesStale
                                && context.mesh()
                                        .failover()
                                        .mayGiveStale(each.metadata().url())));
        if (copy != null) {
            send(copy);
        } else if (coming) {
            reply.hold(() -> context.inFlight().until(() -> !isComing()), this::look, 0);
        } else {
            reply.refuse(open.isEmpty() ? PeerRefusal.ABSENT : PeerRefusal.STALE, 0);
        }
    }

    private void send(CachedObject copy) {
        ByteBuffer seal = requireNonNull(copy.metadata().seal());
        long enclosed = copy.size() <= Seal.decode(seal.slice()).pieceSize() ? copy.size() : 0;
        reply.send(
                copy.metadata(),
                seal.slice(),
                requireNonNull(ObjectReader.open(copy, new ByteRange(0, enclosed), null)),
                enclosed);
    }
}
