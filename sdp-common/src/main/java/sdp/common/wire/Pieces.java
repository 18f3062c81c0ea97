package sdp.common.wire;

import org.eclipse.jetty.http.HttpStatus;
import sdp.common.caching.ByteRange;
import sdp.common.caching.StoredResponse;

/** How a body is cut into pieces, each with a hash of its own. Every piece but the last has the full size. */
public final class Pieces {
    /** A body up to this size is one piece, and travels with its seal. */
    public static final int SINGLE_BYTES = 256 << 10;

    public static final int MAX_COUNT = 16_384;

    /** The most that one request to a peer brings. */
    public static final int MAX_IN_REQUEST = 8;

    static final int MIN_BYTES = 64 << 10;
    static final int MAX_BYTES = 4 << 20;

    private Pieces() {}

    /** Pieces small enough that a crowd starts passing them on early, and few enough that their hashes stay small. */
    public static int sizeFor(long bodySize) {
        if (bodySize <= SINGLE_BYTES) {
            return SINGLE_BYTES;
        }
        long wanted = Math.max(Math.min(bodySize / 64, 1 << 20), bodySize / 4096);
        return (int) Math.max(MIN_BYTES, Math.min(MAX_BYTES, Long.highestOneBit(wanted - 1) << 1));
    }

    /** The same for a body that is fetched in ranges, where a small piece is a quick answer: the least that will do. */
    public static int sizeForRanges(long bodySize, long preferred) {
        int size = (int) Long.highestOneBit(Math.max(MIN_BYTES, Math.min(MAX_BYTES, preferred)));
        while (size < MAX_BYTES && count(bodySize, size) >= MAX_COUNT) {
            size *= 2;
        }
        return size;
    }

    /** Whether a response can be fetched a few pieces at a time, with no risk of mixing two versions. */
    public static boolean canJoin(StoredResponse response, long bodySize) {
        return response.status() == HttpStatus.OK_200
                && response.strongValidator() != null
                && bodySize > SINGLE_BYTES
                && count(bodySize, MAX_BYTES) < MAX_COUNT;
    }

    /** An empty body has one empty piece. */
    public static long count(long bodySize, int pieceSize) {
        return Math.max(0, bodySize - 1) / pieceSize + 1;
    }

    /** The bytes of a piece. While the body's size is unknown (-1), every piece is taken to be full. */
    public static ByteRange range(int index, int pieceSize, long bodySize) {
        long from = (long) index * pieceSize;
        return new ByteRange(from, bodySize < 0 ? from + pieceSize : Math.min(bodySize, from + pieceSize));
    }
}
