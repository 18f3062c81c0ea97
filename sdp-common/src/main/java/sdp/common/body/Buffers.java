package sdp.common.body;

import java.nio.ByteBuffer;
import java.util.List;

/** Small operations on byte buffers. */
public final class Buffers {
    private Buffers() {}

    /** Consumes up to {@code most} bytes and gives a view of them. */
    public static ByteBuffer take(ByteBuffer input, long most) {
        ByteBuffer taken = input.slice(input.position(), (int) Math.min(most, input.remaining()));
        input.position(input.position() + taken.remaining());
        return taken;
    }

    /** Copies the remaining bytes of each part into one new buffer. */
    public static ByteBuffer join(List<ByteBuffer> parts) {
        int size = 0;
        for (ByteBuffer part : parts) {
            size += part.remaining();
        }
        ByteBuffer joined = ByteBuffer.allocate(size);
        for (ByteBuffer part : parts) {
            joined.put(part.slice());
        }
        return joined.flip();
    }
}
