package sdp.common.body;

import static java.util.Objects.requireNonNull;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * The part of a spool that is in memory: the bytes from {@link #start} to {@link #end}. Its spool's lock guards it.
 *
 * <p>However the bytes arrive, they are kept in blocks of a middling size. Small pieces share a block, whose overhead
 * would otherwise be many times their length. Large ones are cut up, since a slow reader's view of a block keeps all of
 * it in the heap. A block only grows at its end, so a view of it stays right without the lock.
 */
final class SpoolWindow {
    /** The array's header, its buffer, and the map's entry and key. */
    private static final int BYTES_PER_BLOCK = 136;

    private static final int SMALLEST_BLOCK = 64;
    private static final int LARGEST_SHARED_BLOCK = 4 << 10;

    private final MemoryBudget budget;
    /** By the position of their first byte. Each is filled up to its own position. */
    private final TreeMap<Long, ByteBuffer> blocks = new TreeMap<>();

    private long start;
    private long end;
    private long heapBytes;

    SpoolWindow(MemoryBudget budget) {
        this.budget = budget;
    }

    long start() {
        return start;
    }

    long end() {
        return end;
    }

    long held() {
        return end - start;
    }

    /** What the blocks cost, and so what the budget has been charged. */
    long heapBytes() {
        return heapBytes;
    }

    /** Copies the remaining bytes and leaves the buffer's position alone. */
    void copy(ByteBuffer bytes) {
        for (ByteBuffer rest = bytes.slice(); rest.hasRemaining(); ) {
            ByteBuffer block = blockWithRoom(rest.remaining());
            ByteBuffer part = Buffers.take(rest, block.remaining());
            end += part.remaining();
            block.put(part);
        }
    }

    /** Makes blocks of a large buffer's own bytes, while readers are so few that each may keep all of it in the heap. */
    void adopt(ByteBuffer bytes) {
        if (bytes.remaining() < LARGEST_SHARED_BLOCK || !budget.readers().allows(bytes.capacity())) {
            copy(bytes);
            return;
        }
        for (ByteBuffer rest = bytes.slice(); rest.hasRemaining(); ) {
            ByteBuffer block = Buffers.take(rest, budget.readers().bytes());
            blocks.put(end, block.position(block.capacity()));
            end += block.capacity();
            charge(block.capacity() + BYTES_PER_BLOCK);
        }
    }

    private ByteBuffer blockWithRoom(int wanted) {
        Map.Entry<Long, ByteBuffer> last = blocks.lastEntry();
        if (last != null && last.getValue().hasRemaining()) {
            return last.getValue();
        }
        // Spare room grows with what is held, so that a tiny body stays cheap.
        int least = (int) Math.max(SMALLEST_BLOCK, Math.min(held(), LARGEST_SHARED_BLOCK));
        ByteBuffer block = ByteBuffer.allocate(
                Math.min(Math.max(wanted, least), budget.readers().bytes()));
        blocks.put(end, block);
        charge(block.capacity() + BYTES_PER_BLOCK);
        return block;
    }

    /** The bytes from a position in the window to the end of its block. */
    ByteBuffer at(long position) {
        Map.Entry<Long, ByteBuffer> block = requireNonNull(blocks.floorEntry(position));
        int offset = (int) (position - block.getKey());
        return block.getValue().slice(offset, block.getValue().position() - offset);
    }

    /** The bytes from a position in the window to its end. */
    List<ByteBuffer> from(long position) {
        List<ByteBuffer> parts = new ArrayList<>();
        for (long next = position;
                next < end;
                next += parts.get(parts.size() - 1).remaining()) {
            parts.add(at(next));
        }
        return parts;
    }

    /** Drops the blocks that end at or before a position. */
    void dropBefore(long position) {
        while (start < end && start + at(start).remaining() <= position) {
            ByteBuffer block = requireNonNull(blocks.remove(start));
            start += block.position();
            charge(-block.capacity() - BYTES_PER_BLOCK);
        }
    }

    private void charge(long bytes) {
        heapBytes += bytes;
        budget.add(bytes);
    }
}
