package sdp.common.wire;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.nio.ByteBuffer;
import org.eclipse.jetty.util.BufferUtil;

/** Reads big-endian numbers and length-prefixed strings. Running out of bytes is a {@link WireException}. */
final class WireReader {
    private final ByteBuffer input;

    WireReader(ByteBuffer input) {
        this.input = input.slice();
    }

    boolean hasMore() {
        return input.hasRemaining();
    }

    int remaining() {
        return input.remaining();
    }

    /** A number of {@code width} bytes; unsigned unless it has all eight. */
    long number(int width) {
        requireBytes(width);
        long value = 0;
        for (int i = 0; i < width; i++) {
            value = value << 8 | (input.get() & 0xff);
        }
        return value;
    }

    ByteBuffer slice(int length) {
        requireBytes(length);
        ByteBuffer slice = input.slice(input.position(), length);
        input.position(input.position() + length);
        return slice;
    }

    String text(int lengthWidth) {
        return new String(BufferUtil.toArray(slice((int) number(lengthWidth))), ISO_8859_1);
    }

    private void requireBytes(int length) {
        WireException.require(length <= input.remaining(), "the message ends early");
    }

    ByteBuffer rest() {
        return slice(input.remaining());
    }
}
