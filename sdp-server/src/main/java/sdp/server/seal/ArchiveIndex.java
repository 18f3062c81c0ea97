package sdp.server.seal;

import sdp.common.wire.ObjectKey;

/**
 * Where in the {@link Archive}'s ring each key's record begins. A position counts every byte ever written, so its
 * distance from the latest tells whether the record has been written over.
 *
 * <p>A slot holds 16 bits of a key, so now and then two keys are taken for one; and a full bucket loses its oldest.
 * Not thread-safe.
 */
final class ArchiveIndex {
    static final long NOWHERE = -1;
    static final int RING_BYTES_PER_SLOT = 512;

    private static final int BUCKET_SLOTS = 16;
    private static final long POSITION_MASK = (1L << 48) - 1;
    private static final long EMPTY = 0;

    private final long ringBytes;
    private final long[] slots;
    private long written;

    ArchiveIndex(long ringBytes) {
        this.ringBytes = ringBytes;
        slots = new long[Math.toIntExact(Math.max(1, ringBytes / RING_BYTES_PER_SLOT / BUCKET_SLOTS) * BUCKET_SLOTS)];
    }

    /** Sets aside the ring's next bytes, in one piece, for a key that has no record. Gives their position. */
    long add(ObjectKey key, int length) {
        long untilEnd = ringBytes - written % ringBytes;
        long position = length > untilEnd ? written + untilEnd : written;
        written = position + length;
        int first = bucket(key);
        int oldest = first;
        for (int slot = first; slot < first + BUCKET_SLOTS; slot++) {
            if (positionAt(slot) < positionAt(oldest)) {
                oldest = slot;
            }
        }
        slots[oldest] = tag(key) | (position & POSITION_MASK);
        return position;
    }

    /** The position of a key's record, or {@link #NOWHERE}. */
    long find(ObjectKey key) {
        int first = bucket(key);
        for (int slot = first; slot < first + BUCKET_SLOTS; slot++) {
            if (belongsTo(key, slot) && positionAt(slot) != NOWHERE) {
                return positionAt(slot);
            }
        }
        return NOWHERE;
    }

    void remove(ObjectKey key) {
        int first = bucket(key);
        for (int slot = first; slot < first + BUCKET_SLOTS; slot++) {
            if (belongsTo(key, slot)) {
                clear(slot);
            }
        }
    }

    void clear(int slot) {
        slots[slot] = EMPTY;
    }

    int slots() {
        return slots.length;
    }

    /** The position of a slot's record, or {@link #NOWHERE}. */
    long positionAt(int slot) {
        long behind = (written - slots[slot]) & POSITION_MASK;
        return slots[slot] == EMPTY || behind > ringBytes ? NOWHERE : written - behind;
    }

    long usedBytes() {
        return Math.min(written, ringBytes);
    }

    private boolean belongsTo(ObjectKey key, int slot) {
        return (slots[slot] & ~POSITION_MASK) == tag(key);
    }

    private int bucket(ObjectKey key) {
        return Math.floorMod(key.high(), slots.length / BUCKET_SLOTS) * BUCKET_SLOTS;
    }

    /** Never zero, so that a slot in use is never {@link #EMPTY}. */
    private static long tag(ObjectKey key) {
        return (1L + Math.floorMod(key.low(), 0xffff)) << 48;
    }
}
