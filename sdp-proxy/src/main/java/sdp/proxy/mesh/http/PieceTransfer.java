package sdp.proxy.mesh.http;

import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.eclipse.jetty.http.HttpFields;
import org.jspecify.annotations.Nullable;
import sdp.common.async.Futures;
import sdp.common.async.Signal;
import sdp.common.base.Sha256;
import sdp.common.body.Buffers;
import sdp.common.http.StructuredDictionary;
import sdp.common.wire.PeerRoutes;
import sdp.common.wire.PieceHashes;
import sdp.common.wire.Protocol;
import sdp.proxy.mesh.core.KnownSite;
import sdp.proxy.mesh.core.PeerRequest;
import sdp.proxy.mesh.core.Transfer;
import sdp.proxy.mesh.core.WaitOrder;
import sdp.proxy.origin.OriginClient;

/** Carries out a {@link Transfer}: it checks each piece against the shim's hash, and feeds the checked ones to a sink. */
public final class PieceTransfer implements Transfer.Commands<ByteBuffer> {
    /** Takes the next checked piece; its future is done when there is room for another. */
    public interface Sink {
        CompletableFuture<Void> accept(ByteBuffer piece, boolean fromPeer);
    }

    private final PeerClient client;
    private final Owner owner;
    private final OriginClient origin;
    private final PieceOrder order;
    private final PieceHashes hashes;
    private final Sink sink;
    private final CompletableFuture<Void> done = new CompletableFuture<>();
    private final Signal handedOn = new Signal();

    /** Belongs to the {@link Owner}, as does every write to {@link #next}. */
    private final Transfer<ByteBuffer> transfer;

    private volatile int next;

    public PieceTransfer(
            PeerClient client, OriginClient origin, KnownSite site, PieceOrder order, Transfer.Order run, Sink sink) {
        this.client = client;
        this.origin = origin;
        this.order = order;
        this.sink = sink;
        owner = client.owner();
        hashes = order.hashes();
        next = run.first();
        transfer = owner.call(core -> new Transfer<>(core, site, run, this));
    }

    /** Done when every piece that has a hash has been handed on, and no more hashes will come. Cancel it to stop. */
    public CompletableFuture<Void> start() {
        Futures.always(done, () -> {
            owner.run(() -> transfer.stop(null));
            handedOn.fire();
        });
        followHashes();
        return done;
    }

    /** How far the body has come at the peers that feed this transfer. */
    public long reach() {
        return owner.call(core -> transfer.reach());
    }

    private void followHashes() {
        // In this order, so that a hash that comes in between is not lost.
        boolean last = hashes.hasEnded() || hashes.isComplete();
        int count = hashes.count();
        long size = hashes.size();
        owner.run(() -> transfer.vouched(count, size, last));
        if (!last && !done.isDone()) {
            Futures.always(hashes.awaitHash(count), this::followHashes);
        }
    }

    @Override
    public Runnable askPeer(PeerRequest<List<ByteBuffer>> request, int first, int end) {
        StructuredDictionary.Builder field = Protocol.newField()
                .number("index", first, 0)
                .bytes("hash", hashes.get(first))
                .bytes("next", hashes.from(first + 1).limit((end - first - 1) * Sha256.BYTES))
                .number("n", order.number(), WaitOrder.UNNUMBERED);
        return client.ask(
                request,
                new PeerClient.Question(
                        order.wanted(),
                        PeerRoutes.PIECE + order.wanted().key(),
                        field,
                        HttpFields.EMPTY,
                        hashes.range(end - 1).to() - hashes.range(first).from()),
                // Off the selector, which meanwhile reads the next piece.
                reply -> CompletableFuture.supplyAsync(() -> checked(reply.bytes(), first), client.threads()));
    }

    private List<ByteBuffer> checked(ByteBuffer reply, int first) {
        List<ByteBuffer> pieces = new ArrayList<>();
        do {
            ByteBuffer piece = Buffers.take(reply, hashes.pieceSize());
            if (!hashes.hasPiece(first + pieces.size(), ByteBuffer.wrap(Sha256.of(piece)))) {
                throw new PeerFault.Lie("its piece does not match the shim's hash");
            }
            pieces.add(piece);
        } while (reply.hasRemaining());
        return pieces;
    }

    @Override
    public Runnable askOrigin(Transfer.OriginRun run) {
        OriginReader reader =
                new OriginReader(hashes, run, end -> owner.run(() -> transfer.originRunsOnTo(end)), (index, piece) -> {
                    owner.run(() -> transfer.originSent(index, piece));
                    return handedOn.until(() -> next >= index || done.isDone());
                });
        return owner.cancellable(cancelled -> Futures.then(
                Futures.attempt(() -> reader.fetch(origin, order.wanted(), cancelled)),
                bytes -> owner.run(() -> transfer.originEnded(bytes)),
                error -> owner.run(() -> transfer.originFailed(error))));
    }

    @Override
    public void deliver(int index, ByteBuffer piece, boolean fromPeer) {
        next = index + 1;
        owner.later(() -> {
            Futures.then(
                    Futures.attempt(() -> sink.accept(piece, fromPeer)),
                    room -> owner.run(transfer::taken),
                    done::completeExceptionally);
            handedOn.fire();
        });
    }

    @Override
    public void report(List<InetSocketAddress> absent, List<InetSocketAddress> unreachable) {
        // Whoever lacks some pieces of a run may well hold others.
        if (!hashes.isRun() || !unreachable.isEmpty()) {
            owner.later(() -> origin.report(order.wanted(), hashes.isRun() ? List.of() : absent, unreachable));
        }
    }

    @Override
    public void ended(@Nullable Throwable failure) {
        owner.later(failure == null ? () -> done.complete(null) : () -> done.completeExceptionally(failure));
    }
}
