package sdp.server.seal;

import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import sdp.common.async.Futures;
import sdp.common.base.Sha256;
import sdp.common.caching.ByteRange;
import sdp.common.caching.PartialContent;
import sdp.common.object.CachedObject;
import sdp.common.object.Fill;
import sdp.common.object.PieceMap;
import sdp.common.object.PieceWriter;
import sdp.common.object.PlainResponse;
import sdp.common.object.UpstreamResponse;
import sdp.common.policy.Candidate;
import sdp.common.transport.out.Reply;
import sdp.common.wire.PieceRun;
import sdp.server.seal.SparseBody.Asker;
import sdp.server.seal.SparseBody.Enclosed;

/** The duty to read some pieces of a {@link SparseBody} from the origin. It ends with {@link #settle}, whether or not they came. */
public final class RangeClaim implements SparseBody.Plan, PieceWriter.Owner {
    private final SparseBody body;
    private final StoredRanges stored;
    private final PieceMap<Fill> pieces;
    private final Asker asker;
    private final long askedAtNanos = System.nanoTime();
    private final CompletableFuture<UpstreamResponse> answer = new CompletableFuture<>();
    private final CompletableFuture<CachedObject> object = new CompletableFuture<>();
    private final PieceMap<Fill>.Claim claimed;
    private volatile PieceRun run;

    RangeClaim(SparseBody body, StoredRanges stored, PieceMap<Fill> pieces, PieceRun run, Asker asker) {
        this.body = body;
        this.stored = stored;
        this.pieces = pieces;
        this.run = run;
        this.asker = asker;
        Fill fill = new Fill(stored.head(), body.size(), (range, viaShim, continuing) -> answer, false, true);
        claimed = pieces.claimAll(run.first(), run.end(), fill);
    }

    public ByteRange bytes() {
        return run.bytes(pieces.pieceSize());
    }

    /**
     * Takes a reply that has a range of this body, and makes the asker a holder of it. Gives null if the range is not
     * a part of the claim from its start.
     */
    public @Nullable Enclosed take(Reply reply, PartialContent part) {
        ByteRange sent = part.range();
        int end = sent.to() == body.size() ? run.end() : pieces.indexAt(sent.to());
        if (sent.from() != bytes().from() || sent.to() > bytes().to() || end <= run.first()) {
            return null;
        }
        run = run.until(end);
        claimed.shorten(end);
        answer.complete(new PlainResponse(reply, part.head(), part));
        body.addHolder(asker, run);
        return new Enclosed(run, SparseBody.read(() -> object, bytes(), claimed));
    }

    /** Begins to read what was taken, and wakes those who wait. A run is short, and is finished even if its asker leaves. */
    public void settle() {
        if (!answer.isDone()) {
            end();
            return;
        }
        body.noteRead(run);
        Futures.then(stored.findOrMake(askedAtNanos), object::complete, object::completeExceptionally);
        Futures.always(object.thenCompose(found -> stored.fill(found, claimed, this)), () -> {
            answer.join().abort();
            end();
        });
    }

    private void end() {
        claimed.release();
        claimed.owner().stop();
    }

    @Override
    public Candidate arrived(int index, ByteBuffer piece, long sinceNanos) {
        Candidate candidate = Candidate.ofSize(piece.remaining());
        body.keepHash(index, Sha256.of(piece));
        return candidate;
    }

    /** {@code RangeFill} has judged the response. */
    @Override
    public boolean accepts(UpstreamResponse response, boolean isSameVersion) {
        return true;
    }

    @Override
    public boolean resumes() {
        return false;
    }
}
