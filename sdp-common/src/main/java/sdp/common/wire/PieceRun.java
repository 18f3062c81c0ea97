package sdp.common.wire;

import java.nio.ByteBuffer;
import sdp.common.caching.ByteRange;

/** Pieces {@code first} up to {@code end} of a body of {@code size} bytes: what an envelope for a range is about. */
public record PieceRun(int first, int end, long size) {
    /** The pieces that have any of a range's bytes. */
    public static PieceRun around(ByteRange range, int pieceSize, long size) {
        return new PieceRun((int) (range.from() / pieceSize), (int) Pieces.count(range.to(), pieceSize), size);
    }

    public PieceRun until(int newEnd) {
        return new PieceRun(first, newEnd, size);
    }

    public boolean isEmpty() {
        return first >= end;
    }

    public ByteRange bytes(int pieceSize) {
        return new ByteRange(Math.min(size, (long) first * pieceSize), Math.min(size, (long) end * pieceSize));
    }

    public ByteBuffer encode() {
        return new WireWriter().number(first, 4).number(end, 4).number(size, 8).toBuffer();
    }

    public static PieceRun decode(ByteBuffer payload, SealedHead head) {
        WireReader input = new WireReader(payload);
        long first = input.number(4);
        long end = input.number(4);
        long size = input.number(8);
        long count = Pieces.count(size, head.pieceSize());
        WireException.require(
                size > 0
                        && (head.declaredSize() < 0 || head.declaredSize() == size)
                        && first <= end
                        && end <= count
                        && count < Pieces.MAX_COUNT,
                "the run is not within the body");
        return new PieceRun((int) first, (int) end, size);
    }
}
