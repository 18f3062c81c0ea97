package sdp.server.seal;

import static java.util.Objects.requireNonNull;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.eclipse.jetty.io.Content;
import org.jspecify.annotations.Nullable;
import sdp.common.async.Futures;
import sdp.common.body.Buffers;
import sdp.common.body.Spool;
import sdp.common.body.Streams;
import sdp.common.net.Reply;
import sdp.common.wire.PieceHashes;
import sdp.common.wire.Pieces;
import sdp.common.wire.SealedHead;
import sdp.common.wire.Sha256;
import sdp.server.table.TrialRation;

/**
 * One reading of a body from the origin. It is hashed piece by piece and spooled as it arrives, at the origin's pace
 * rather than any asker's, for as long as someone reads it or follows its hashes.
 */
public final class Intake {

    private final Bodies.@Nullable Held body;
    private final PieceHashes hashes;
    private final AtomicInteger followers = new AtomicInteger();
    private final CompletableFuture<Boolean> done = new CompletableFuture<>();
    private final TrialRation trials = new TrialRation();
    private volatile @Nullable Running running;

    /** What is needed only until the body has been read. */
    private record Running(Reply reply, MessageDigest piece) {}

    Intake(Reply reply, SealedHead head, Bodies bodies) {

        body = bodies.begin(head.declaredSize());
        hashes = new PieceHashes(head.pieceSize(), head.declaredSize());
        running = new Running(reply, Sha256.newDigest());
        body.spool().whenUnread(this::stopIfUnwanted);
    }

    /** A reading that ended long ago, and whose body is gone. */
    Intake(PieceHashes hashes) {
        this.hashes = hashes;
        body = null;
        done.complete(true);
    }

    /** Begins to read. Call it once the first asker has taken its reader. */
    public void start() {
        Running run = requireNonNull(running);
        Futures.then(
                Streams.forEach(run.reply().body(), bytes -> take(bytes, run.piece()))
                        .thenCompose(ignored -> spool().flushed()),
                ignored -> finish(run.piece()),
                this::fail);
        stopIfUnwanted();
    }

    private CompletableFuture<Void> take(ByteBuffer bytes, MessageDigest piece) {
        long position = spool().appended();
        ByteBuffer rest = bytes.slice();
        List<ByteBuffer> completed = new ArrayList<>();
        while (rest.hasRemaining() && !hashes.hasEnded()) {
            ByteBuffer part = Buffers.take(rest, hashes.pieceSize() - position % hashes.pieceSize());
            position += part.remaining();
            piece.update(part);
            if (position % hashes.pieceSize() == 0) {
                completed.add(ByteBuffer.wrap(piece.digest()));
            }
        }
        CompletableFuture<Void> room = spool().append(bytes);
        if (hashes.count() + completed.size() >= Pieces.MAX_COUNT) {
            hashes.end();
        } else {
            completed.forEach(hashes::add);
        }
        return room;
    }

    private void finish(MessageDigest piece) {
        running = null;
        long size = spool().appended();
        boolean sealable = !hashes.hasEnded();
        if (sealable) {
            boolean hasPartPiece = size == 0 || size % hashes.pieceSize() != 0;
            hashes.finish(ByteBuffer.wrap(hasPartPiece ? piece.digest() : new byte[0]), size);
        }
        spool().finish();
        done.complete(sealable);
        requireNonNull(body).keep();
    }

    private void fail(Throwable cause) {
        running = null;
        done.completeExceptionally(cause);
        hashes.end();
        spool().fail(cause);
        spool().release();
    }

    private Spool spool() {
        return requireNonNull(body).spool();
    }

    private void stopIfUnwanted() {
        Running run = running;
        if (run != null && followers.get() == 0 && !spool().hasReaders() && !spool().isNearlyDone()) {
            run.reply().abort();
        }
    }

    /** Keeps the reading going until the returned action is run. */
    public Runnable follow() {
        followers.incrementAndGet();
        return () -> {
            followers.decrementAndGet();
            stopIfUnwanted();
        };
    }

    /** Done when the body has been read: true if it can be sealed, false if it had too many pieces. */
    public CompletableFuture<Boolean> done() {
        return done;
    }

    public PieceHashes hashes() {
        return hashes;
    }

    /** A reader, or null if the shim no longer holds those bytes. */
    public Content.@Nullable Source tryRead(long from, long to) {
        return body == null ? null : body.tryRead(from, to);
    }

    public boolean isHeld() {
        return body != null && spool().isWhole();
    }

    /** Whether a slow reader is delaying the hashes, which happens only when the body does not fit the spool. */
    public boolean isHeldBack() {
        return body != null && spool().isHeldBack();
    }

    /** Rations trials of the origin's speed, so that a crowd's trials do not add up to another copy. */
    public boolean grantTrial(long now) {
        return trials.grant(now);
    }
}
