package sdp.proxy.serve;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.util.BufferUtil;
import sdp.common.async.Futures;
import sdp.common.base.Sha256;
import sdp.common.body.Buffers;
import sdp.common.body.Streams;
import sdp.common.caching.ByteRange;
import sdp.common.object.CachedObject;
import sdp.common.object.Fill;
import sdp.common.object.PieceMap;
import sdp.common.wire.ObjectKey;
import sdp.common.wire.PeerRefusal;
import sdp.common.wire.Pieces;
import sdp.proxy.fetch.InFlight;
import sdp.proxy.fetch.ObjectReader;
import sdp.proxy.mesh.core.WaitOrder;

/**
 * Answers a peer that wants a piece, and perhaps those after it. Each is named by its hash, so versions and variants cannot be mixed up, and a
 * stale copy is as good as a fresh one. A piece that is still on its way is waited for only if this proxy is ahead of
 * the asker in the shim's line, which rules out circles.
 */
final class PieceResponder {
    private final PeerPortContext context;
    private final PeerReply reply;
    private final ObjectKey key;
    private final int index;
    private final ByteBuffer hash;
    private final ByteBuffer nextHashes;
    private final long askerNumber;

    PieceResponder(
            PeerPortContext context,
            PeerReply reply,
            ObjectKey key,
            int index,
            ByteBuffer hash,
            ByteBuffer nextHashes,
            long askerNumber) {
        this.context = context;
        this.reply = reply;
        this.key = key;
        this.index = index;
        this.hash = hash;
        this.nextHashes = nextHashes;
        this.askerNumber = askerNumber;
    }

    void look() {
        InFlight inFlight = context.inFlight();
        boolean awaitsSite = inFlight.awaitsSite(key);
        List<PieceMap<Fill>.Claim> claims = new ArrayList<>();
        CompletableFuture<Boolean> sent = sendFromAny(inFlight.arriving(key), claims)
                .thenCompose(done -> done
                        ? CompletableFuture.completedFuture(true)
                        : context.store()
                                .findForPeers(key)
                                .thenCompose(records -> sendFromAny(
                                        records.stream()
                                                .map(inFlight.objects()::objectOf)
                                                .toList(),
                                        claims)));
        Futures.then(
                sent,
                done -> {
                    if (!done) {
                        waitOrRefuse(claims, awaitsSite);
                    }
                },
                reply::fail);
    }

    /** Gives whether one of the copies had the piece, and adds the claims on it to a list. */
    private CompletableFuture<Boolean> sendFromAny(List<CachedObject> copies, List<PieceMap<Fill>.Claim> claims) {
        CompletableFuture<Boolean> sent = CompletableFuture.completedFuture(false);
        for (CachedObject copy : copies) {
            sent = sent.thenCompose(done -> done ? CompletableFuture.completedFuture(true) : sendFrom(copy, claims));
        }
        return sent;
    }

    private CompletableFuture<Boolean> sendFrom(CachedObject copy, List<PieceMap<Fill>.Claim> claims) {
        ByteBuffer known = copy.isShared() ? copy.hashOf(index) : null;
        if (!copy.isShared() || !reply.mayHave(copy.metadata()) || (known != null && !known.equals(hash))) {
            return CompletableFuture.completedFuture(false);
        }
        PieceMap<Fill>.Claim claim = copy.pieces().claimOn(index);
        if (copy.pieces().state(index) != PieceMap.State.PRESENT) {
            if (claim != null) {
                claims.add(claim);
            }
            return CompletableFuture.completedFuture(false);
        }
        ByteRange first = copy.pieces().range(index);
        ByteRange range = new ByteRange(
                first.from(), copy.pieces().range(lastAtHand(copy)).to());
        return (known != null ? CompletableFuture.completedFuture(true) : hasHash(copy, first)).thenApply(right -> {
            Content.Source bytes = right ? ObjectReader.open(copy, range, null) : null;
            if (bytes != null) {
                reply.send(copy.metadata(), BufferUtil.EMPTY_BUFFER, bytes, range.length());
            }
            return bytes != null;
        });
    }

    /** The last piece of the reply. Those after the first are sent only if they are present and their hashes are known. */
    private int lastAtHand(CachedObject copy) {
        int last = index;
        ByteBuffer asked = nextHashes.slice();
        long most = Math.min(
                Pieces.MAX_IN_REQUEST,
                context.limits().burstBytes() / copy.pieces().pieceSize());
        while (last + 1 < index + most
                && asked.remaining() >= Sha256.BYTES
                && Buffers.take(asked, Sha256.BYTES).equals(copy.hashOf(last + 1))
                && copy.pieces().state(last + 1) == PieceMap.State.PRESENT) {
            last++;
        }
        return last;
    }

    /** A body that has come in ranges has no seal until its last gap closes, so its piece is hashed now. */
    private CompletableFuture<Boolean> hasHash(CachedObject copy, ByteRange range) {
        Content.Source piece = ObjectReader.open(copy, range, null);
        if (piece == null) {
            return CompletableFuture.completedFuture(false);
        }
        MessageDigest digest = Sha256.newDigest();
        return Streams.forEach(piece, bytes -> {
                    digest.update(bytes);
                    return Futures.done();
                })
                .handle((all, error) -> error == null && hash.equals(ByteBuffer.wrap(digest.digest())));
    }

    private void waitOrRefuse(List<PieceMap<Fill>.Claim> claims, boolean awaitsSite) {
        for (PieceMap<Fill>.Claim claim : claims) {
            long place = claim.owner().number();
            if (WaitOrder.mayHoldPiece(place, askerNumber)) {
                reply.hold(
                        () -> passedOrRenumbered(claim, place),
                        this::look,
                        claim.owner().reach());
                return;
            }
        }
        if (awaitsSite) {
            InFlight inFlight = context.inFlight();
            reply.hold(() -> inFlight.until(() -> !inFlight.awaitsSite(key)), this::look, 0);
        } else {
            reply.refuse(claims.isEmpty() ? PeerRefusal.ABSENT : PeerRefusal.OUT_OF_TURN, 0);
        }
    }

    /** A fill that asks the shim again gets another place in line, which may be behind the asker's. */
    private CompletableFuture<Void> passedOrRenumbered(PieceMap<Fill>.Claim claim, long place) {
        CompletableFuture<Void> passed = claim.passed(index);
        CompletableFuture<Void> renumbered = claim.owner().renumbered(place);
        Futures.always(renumbered, () -> passed.complete(null));
        Futures.always(passed, () -> renumbered.complete(null));
        return passed;
    }
}
