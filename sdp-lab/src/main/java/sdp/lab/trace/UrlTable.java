package sdp.lab.trace;

import java.util.stream.IntStream;
import java.util.stream.LongStream;
import sdp.common.base.UserError;
import sdp.lab.report.Text;

/**
 * What is known of each URL, in one array, which costs a single cache miss to search and nothing to collect. A URL is
 * known only by a 64-bit hash: among ten million, two collide in one trace out of 370,000.
 */
final class UrlTable {
    private static final int HASH = 0;
    private static final int SIZE = 1;
    private static final int TRANSFERS = 2;
    private static final int ID_AND_MILLIS = 3;
    private static final int ROW = 4;
    private static final int MOST_CELLS = 1 << 30;

    private long[] cells = new long[ROW << 10];
    private int count;

    /** The last size of a URL, or 0 if it is new. */
    long size(long hash) {
        return cells[row(hash) + SIZE];
    }

    /** Records a transfer whose size is above 0. An unknown fetch time leaves the last known one in place. */
    Transfers.Transfer add(long hash, long size, float fetchMillis) {
        if (count > cells.length / ROW / 4 * 3) {
            grow();
        }
        int row = row(hash);
        long previousSize = cells[row + SIZE];
        long known = cells[row + ID_AND_MILLIS];
        int id = previousSize == 0 ? count++ : (int) (known >>> Integer.SIZE);
        float millis = previousSize == 0 || fetchMillis >= 0 ? fetchMillis : Float.intBitsToFloat((int) known);
        cells[row + HASH] = hash;
        cells[row + SIZE] = size;
        cells[row + TRANSFERS]++;
        cells[row + ID_AND_MILLIS] =
                ((long) id << Integer.SIZE) | Integer.toUnsignedLong(Float.floatToRawIntBits(millis));
        return new Transfers.Transfer(id, size, previousSize, millis);
    }

    LongStream transfersPerUrl() {
        return IntStream.range(0, cells.length / ROW)
                .mapToLong(i -> cells[i * ROW + TRANSFERS])
                .filter(n -> n > 0);
    }

    static long hash(String url) {
        long hash = url.length();
        for (int i = 0; i < url.length(); i++) {
            hash = (hash ^ url.charAt(i) ^ 0x5DEECE66D0000L) * 0x9E3779B97F4A7C15L;
            hash ^= hash >>> 29;
        }
        return hash;
    }

    private int row(long hash) {
        int mask = cells.length - ROW;
        int row = (int) (hash >>> Integer.SIZE) & mask;
        while (cells[row + SIZE] != 0 && cells[row + HASH] != hash) {
            row = (row + ROW) & mask;
        }
        return row;
    }

    private void grow() {
        long[] old = cells;
        if (old.length == MOST_CELLS) {
            throw new UserError("the trace has over " + Text.count(count - 1) + " URLs; split it");
        }
        cells = new long[2 * old.length];
        for (int row = 0; row < old.length; row += ROW) {
            if (old[row + SIZE] != 0) {
                System.arraycopy(old, row, cells, row(old[row + HASH]), ROW);
            }
        }
    }
}
