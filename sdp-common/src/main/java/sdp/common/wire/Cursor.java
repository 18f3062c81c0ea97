package sdp.common.wire;

import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * How far a listener has come in one source's news. The listener only gives it back. Its first two bytes are the
 * source's epoch, which is drawn at each start, so that replicas behind one name can each pick out their own.
 */
public record Cursor(ByteBuffer bytes) {
    public static final Cursor NONE = new Cursor(ByteBuffer.allocate(0));
    public static final int MAX_EPOCH = 0xffff;
    static final int MAX_BYTES = 96;

    private static final int DIGIT_BITS = 7;
    private static final int DIGIT = (1 << DIGIT_BITS) - 1;
    private static final int MORE = 1 << DIGIT_BITS;

    /** Packs numbers that are not negative. Small ones take a byte, and zeros at the end take nothing. */
    public static Cursor of(int epoch, long... numbers) {
        int count = numbers.length;
        while (count > 0 && numbers[count - 1] == 0) {
            count--;
        }
        ByteBuffer packed = ByteBuffer.allocate(MAX_BYTES).putShort((short) epoch);
        for (int i = 0; i < count; i++) {
            long rest = numbers[i];
            for (; rest > DIGIT; rest >>>= DIGIT_BITS) {
                packed.put((byte) ((rest & DIGIT) | MORE));
            }
            packed.put((byte) rest);
        }
        return new Cursor(ByteBuffer.wrap(Arrays.copyOf(packed.array(), packed.position())));
    }

    /** Copies a cursor out of a message, which may then be let go. One of an impossible length counts as none. */
    static Cursor copyOf(ByteBuffer sent) {
        return sent.remaining() < Short.BYTES || sent.remaining() > MAX_BYTES
                ? NONE
                : new Cursor(
                        ByteBuffer.allocate(sent.remaining()).put(sent.slice()).flip());
    }

    public boolean isNone() {
        return !bytes.hasRemaining();
    }

    /** Negative for {@link #NONE}. */
    public int epoch() {
        return isNone() ? -1 : Short.toUnsignedInt(bytes.getShort(0));
    }

    /** What {@link #of} packed. A forged cursor gives some numbers that are not negative. */
    public long[] numbers(int count) {
        long[] numbers = new long[count];
        int shift = 0;
        for (int at = Short.BYTES, index = 0; at < bytes.limit() && index < count; at++) {
            int digit = bytes.get(at);
            numbers[index] = (numbers[index] | (long) (digit & DIGIT) << shift) & Long.MAX_VALUE;
            boolean more = (digit & MORE) != 0;
            shift = more ? shift + DIGIT_BITS : 0;
            index += more ? 0 : 1;
        }
        return numbers;
    }
}
