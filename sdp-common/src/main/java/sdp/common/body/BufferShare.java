package sdp.common.body;

import java.util.concurrent.atomic.AtomicInteger;

/**
 * Sizes the buffers of transfers by how many there are. A slow client pins its buffer for as long as it likes, so a
 * size that makes a few transfers fast would let a few thousand take all the memory.
 */
public final class BufferShare {
    private static final int TOTAL_BYTES = 16 << 20;
    private static final int LARGEST = 64 << 10;
    private static final int SMALLEST = 4 << 10;

    private final AtomicInteger transfers = new AtomicInteger();

    public void join() {
        transfers.incrementAndGet();
    }

    public void leave() {
        transfers.decrementAndGet();
    }

    /** Whether so few are under way that each could pin a buffer of this size, and leave most of the total free. */
    boolean allows(int bytes) {
        return bytes <= TOTAL_BYTES / 2 / Math.max(1, transfers.get());
    }

    /** The size for a transfer's next buffer. It is a power of two, so that a pool has few sizes to keep. */
    public int bytes() {
        int share = TOTAL_BYTES / Math.max(1, transfers.get());
        return Integer.highestOneBit(Math.max(SMALLEST, Math.min(LARGEST, share)));
    }
}
