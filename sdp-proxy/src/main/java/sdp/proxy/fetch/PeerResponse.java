package sdp.proxy.fetch;

import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import sdp.common.async.Futures;
import sdp.common.caching.StoredResponse;
import sdp.common.object.Source;
import sdp.common.object.UpstreamResponse;
import sdp.common.object.UpstreamResponse.Ending;
import sdp.common.wire.PieceHashes;
import sdp.proxy.mesh.Mesh;
import sdp.proxy.mesh.http.PeerCopy;
import sdp.proxy.mesh.http.PieceOrder;
import sdp.proxy.mesh.http.PieceTransfer;
import sdp.proxy.origin.FetchRequest;

/** Pieces that peers hold, which the mesh fetches and checks. It turns to the origin for those that they are slow with. */
final class PeerResponse implements UpstreamResponse {
    private final Mesh mesh;
    private final StoredResponse head;
    private final PieceOrder order;
    private final @Nullable PeerCopy found;
    private final CompletableFuture<Void> aborted = new CompletableFuture<>();
    private volatile @Nullable PieceTransfer transfer;

    /** For the holders that a shim has listed. */
    PeerResponse(Mesh mesh, StoredResponse head, PieceOrder order) {
        this(mesh, head, order, null);
    }

    /** For a copy that a peer has offered, with its seal. */
    PeerResponse(Mesh mesh, FetchRequest wanted, PeerCopy found) {
        this(
                mesh,
                found.response(),
                new PieceOrder(wanted, PieceHashes.of(found.seal()), PieceOrder.UNNUMBERED, found.holders()),
                found);
    }

    private PeerResponse(Mesh mesh, StoredResponse head, PieceOrder order, @Nullable PeerCopy found) {
        this.mesh = mesh;
        this.head = head;
        this.order = order;
        this.found = found;
    }

    @Override
    public StoredResponse head() {
        return head;
    }

    @Override
    public long size() {
        return order.hashes().size();
    }

    @Override
    public long start() {
        return (long) order.hashes().first() * order.hashes().pieceSize();
    }

    @Override
    public boolean isWhole() {
        return !order.hashes().isRun();
    }

    @Override
    public PieceHashes hashes() {
        return order.hashes();
    }

    @Override
    public long number() {
        return order.number();
    }

    PieceOrder order() {
        return order;
    }

    @Override
    public @Nullable Source source() {
        return null;
    }

    @Override
    public long reach() {
        PieceTransfer started = transfer;
        return started == null ? 0 : started.reach();
    }

    @Override
    public CompletableFuture<Ending> read(Receiver receiver) {
        ByteBuffer body = found == null ? null : found.body();
        return (body == null ? transfer(receiver) : receiver.take(body, Source.PEER, false))
                .thenApply(all -> new Ending(found == null ? null : found.seal(), found != null));
    }

    private CompletableFuture<Void> transfer(Receiver receiver) {
        PieceTransfer started = mesh.transfer(
                order,
                (piece, fromPeer) -> receiver.take(piece, fromPeer ? Source.PEER : Source.ORIGIN, ownsArray(piece)));
        transfer = started;
        CompletableFuture<Void> all = started.start();
        Futures.always(aborted, () -> all.cancel(false));
        return all;
    }

    /** Pieces that came in one reply share an array, all of which a slow reader of one would keep in the heap. */
    private static boolean ownsArray(ByteBuffer piece) {
        return piece.arrayOffset() == 0 && piece.capacity() == piece.array().length;
    }

    @Override
    public void abort() {
        aborted.complete(null);
    }
}
