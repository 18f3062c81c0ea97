package sdp.proxy.serve;

import static java.util.Objects.requireNonNull;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.util.BufferUtil;
import sdp.common.async.Futures;
import sdp.common.base.Sha256;
import sdp.common.body.Streams;
import sdp.common.caching.ByteRange;
import sdp.common.wire.ObjectKey;
import sdp.common.wire.PeerRefusal;
import sdp.common.wire.PieceHashes;
import sdp.common.wire.Pieces;
import sdp.common.wire.Seal;
import sdp.proxy.fetch.Flight;
import sdp.proxy.fetch.Run;
import sdp.proxy.mesh.core.Turns;
import sdp.proxy.mesh.http.PieceOrder;
import sdp.proxy.store.StoredObject;
import sdp.proxy.store.parts.PartialObject;

/**
 * Answers a peer that wants one piece. It is named by its hash, so versions and variants cannot be mixed up, and a
 * stale copy is as good as a fresh one. A piece that is still on its way is waited for only if this proxy is ahead of
 * the asker in the shim's line, which rules out circles.
 */
final class PieceSupply {
    private final Holdings holdings;
    private final PeerReply reply;
    private final ObjectKey key;
    private final int index;
    private final ByteBuffer hash;
    private final long askerNumber;

    PieceSupply(Holdings holdings, PeerReply reply, ObjectKey key, int index, ByteBuffer hash, long askerNumber) {
        this.holdings = holdings;
        this.reply = reply;
        this.key = key;
        this.index = index;
        this.hash = hash;
        this.askerNumber = askerNumber;
    }

    void look() {
        boolean awaitsSite = holdings.flights().awaitsSite(key);
        List<Flight> coming = new ArrayList<>();
        for (Flight flight : holdings.flights().of(key)) {
            PieceOrder order = flight.pieces();
            if (order == null || !reply.mayHave(flight.metadata())) {
                continue;
            }
            PieceHashes hashes = order.hashes();
            boolean known = hashes.count() > index;
            if (known && !hashes.hasPiece(index, hash)) {
                continue;
            }
            ByteRange range = hashes.range(index);
            boolean here = known && flight.body().readable() >= range.to();
            Content.Source bytes = here ? flight.body().tryRead(range.from(), range.to()) : null;
            if (bytes != null) {
                reply.send(flight.metadata(), BufferUtil.EMPTY_BUFFER, bytes, range.length());
                return;
            }
            if (!here && !flight.body().hasEnded() && (known || !hashes.hasEnded())) {
                coming.add(flight);
            }
        }
        Futures.then(
                holdings.store().findForPeers(key),
                copies -> fromParts(copies.iterator(), () -> fromStore(copies, coming, awaitsSite)),
                reply::fail);
    }

    /** A partial object keeps no hashes, so its piece is hashed now. */
    private void fromParts(Iterator<StoredObject> copies, Runnable otherwise) {
        while (copies.hasNext()) {
            if (copies.next() instanceof PartialObject partial
                    && partial.layout().shared()
                    && reply.mayHave(partial.metadata())
                    && partial.piece(index).length() > 0) {
                ByteRange range = partial.piece(index);
                Run run = holdings.runs().bringing(partial, index);
                if (partial.holds(range)) {
                    sendIfRight(partial, range, () -> fromParts(copies, otherwise));
                    return;
                }
                long place = run == null ? 0 : run.number();
                if (run != null && Turns.mayHoldPiece(place, askerNumber)) {
                    reply.hold(() -> run.passedOrMoved(index, place), this::look, run.reach());
                    return;
                }
                if (run != null) {
                    reply.refuse(PeerRefusal.OUT_OF_TURN, 0);
                    return;
                }
            }
        }
        otherwise.run();
    }

    private void sendIfRight(PartialObject partial, ByteRange range, Runnable otherwise) {
        MessageDigest digest = Sha256.newDigest();
        Futures.then(
                Streams.forEach(partial.read(range.from(), range.to()), bytes -> {
                    digest.update(bytes);
                    return Futures.done();
                }),
                all -> {
                    if (hash.equals(ByteBuffer.wrap(digest.digest()))) {
                        reply.send(
                                partial.metadata(),
                                BufferUtil.EMPTY_BUFFER,
                                partial.read(range.from(), range.to()),
                                range.length());
                    } else {
                        otherwise.run();
                    }
                },
                error -> otherwise.run());
    }

    private void fromStore(List<StoredObject> copies, List<Flight> coming, boolean awaitsSite) {
        for (StoredObject copy : copies) {
            ByteBuffer encoded = copy.metadata().seal();
            Seal seal = encoded == null || copy instanceof PartialObject ? null : Seal.decode(encoded.slice());
            if (seal != null && seal.hasPiece(index, hash) && reply.mayHave(copy.metadata())) {
                ByteRange range = Pieces.range(index, seal.pieceSize(), seal.size());
                reply.send(
                        copy.metadata(),
                        BufferUtil.EMPTY_BUFFER,
                        copy.body().read(range.from(), range.to()),
                        range.length());
                return;
            }
        }
        for (Flight flight : coming) {
            PieceOrder order = requireNonNull(flight.pieces());
            if (Turns.mayHoldPiece(order.number(), askerNumber)) {
                reply.hold(() -> arrival(flight, order.hashes()), this::look, flight.reach());
                return;
            }
        }
        if (awaitsSite) {
            reply.hold(() -> holdings.flights().until(() -> !holdings.flights().awaitsSite(key)), this::look, 0);
        } else {
            reply.refuse(coming.isEmpty() ? PeerRefusal.ABSENT : PeerRefusal.OUT_OF_TURN, 0);
        }
    }

    private CompletableFuture<Void> arrival(Flight flight, PieceHashes hashes) {
        return hashes.count() <= index
                ? hashes.awaitHash(index)
                : flight.body().awaitBytes(hashes.range(index).to());
    }
}
