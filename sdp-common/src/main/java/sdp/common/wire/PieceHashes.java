package sdp.common.wire;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import sdp.common.async.Signal;
import sdp.common.base.Sha256;
import sdp.common.caching.ByteRange;

/** The hashes of a body's pieces as they become known. One thread adds; any may read and wait. */
public final class PieceHashes {
    private final int pieceSize;
    private final int first;
    private final boolean isRun;
    private final Signal changed = new Signal();

    @GuardedBy("this")
    private byte[] hashes = new byte[Sha256.BYTES];

    @GuardedBy("this")
    private int length;

    @GuardedBy("this")
    private long size;

    @GuardedBy("this")
    private boolean ended;

    /** Starts an empty list for a body of the given size, which is -1 when unknown. */
    public PieceHashes(int pieceSize, long size) {
        this(pieceSize, size, 0, false);
    }

    /** Starts an empty list whose first hash will be that of a run's first piece. */
    public PieceHashes(int pieceSize, PieceRun run) {
        this(pieceSize, run.size(), run.first(), true);
    }

    private PieceHashes(int pieceSize, long size, int first, boolean isRun) {
        this.pieceSize = pieceSize;
        this.size = size;
        this.first = first;
        this.isRun = isRun;
    }

    public int first() {
        return first;
    }

    public boolean isRun() {
        return isRun;
    }

    /** The finished list in a seal. */
    public static PieceHashes of(Seal seal) {
        PieceHashes hashes = new PieceHashes(seal.pieceSize(), seal.size());
        hashes.finish(seal.hashes(), seal.size());
        return hashes;
    }

    /** Adds one or more hashes. */
    public void add(ByteBuffer more) {
        append(more);
        changed.fire();
    }

    /** Adds the last hashes together with the size, so that nobody takes a short last piece for a full one. */
    public void finish(ByteBuffer last, long bodySize) {
        synchronized (this) {
            append(last);
            WireException.require(Pieces.count(bodySize, pieceSize) == count(), "piece hashes are missing");
            setSize(bodySize);
        }
        end();
    }

    public synchronized void setSize(long bodySize) {
        WireException.require(bodySize >= 0 && (size < 0 || size == bodySize), "the body has two sizes");
        requireWithin(bodySize, count());
        size = bodySize;
    }

    private void requireWithin(long bodySize, int pieces) {
        WireException.require(
                bodySize < 0 || pieces <= Pieces.count(bodySize, pieceSize), "there are more hashes than pieces");
    }

    /** Says that no more hashes will come, whether or not all are here. */
    public void end() {
        synchronized (this) {
            ended = true;
        }
        changed.fire();
    }

    private synchronized void append(ByteBuffer more) {
        int total = length + more.remaining();
        WireException.require(total % Sha256.BYTES == 0 && total <= Pieces.MAX_COUNT * Sha256.BYTES, "bad hash list");
        requireWithin(size, first + total / Sha256.BYTES);
        if (total > hashes.length) {
            hashes = Arrays.copyOf(hashes, Math.max(total, 2 * hashes.length));
        }
        more.slice().get(hashes, length, more.remaining());
        length = total;
    }

    public int pieceSize() {
        return pieceSize;
    }

    /** The body's size, or -1 while it is unknown. */
    public synchronized long size() {
        return size;
    }

    /** The index after the last known hash. */
    public synchronized int count() {
        return first + length / Sha256.BYTES;
    }

    public synchronized boolean hasEnded() {
        return ended;
    }

    public synchronized boolean isComplete() {
        return size >= 0 && Pieces.count(size, pieceSize) == count();
    }

    public synchronized ByteRange range(int index) {
        return Pieces.range(index, pieceSize, size);
    }

    public synchronized ByteBuffer get(int index) {
        return from(index).slice(0, Sha256.BYTES);
    }

    public synchronized boolean hasPiece(int index, ByteBuffer hash) {
        return index >= first && index < count() && get(index).equals(hash);
    }

    /** The known hashes from a piece on. */
    public synchronized ByteBuffer from(int index) {
        int offset = (index - first) * Sha256.BYTES;
        return ByteBuffer.wrap(hashes, offset, length - offset).slice();
    }

    /** Done when the piece's hash is known or never will be. */
    public CompletableFuture<Void> awaitHash(int index) {
        return changed.until(() -> index < count() || hasEnded());
    }
}
