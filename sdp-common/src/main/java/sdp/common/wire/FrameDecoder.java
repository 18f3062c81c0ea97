package sdp.common.wire;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;
import sdp.common.body.Buffers;

/** Cuts a stream into frames, however it arrives. Body bytes are handed on as they come, without being gathered. One thread at a time feeds it. */
public final class FrameDecoder {
    private final ByteBuffer prefix = ByteBuffer.allocate(Frame.PREFIX_BYTES);
    private @Nullable Frame frame;
    private ByteBuffer payload = ByteBuffer.allocate(0);
    private int missing;

    /** A whole frame, or for {@link Frame#DATA} some of one, as a view of the input. */
    public record Part(Frame frame, ByteBuffer payload) {}

    /** Consumes input up to the end of the next part; null when the input runs out first. */
    public @Nullable Part next(ByteBuffer input) {
        while (input.hasRemaining()) {
            if (prefix.hasRemaining()) {
                prefix.put(Buffers.take(input, prefix.remaining()));
                if (prefix.hasRemaining()) {
                    return null;
                }
                begin(prefix.getInt(0));
            }
            ByteBuffer bytes = Buffers.take(input, missing);
            missing -= bytes.remaining();
            if (missing == 0) {
                prefix.clear();
            }
            if (frame == Frame.DATA) {
                return new Part(Frame.DATA, bytes);
            }
            if (frame != null) {
                payload.put(bytes);
                if (missing == 0) {
                    return new Part(frame, payload.flip());
                }
            }
        }
        return null;
    }

    private void begin(int letterAndLength) {
        frame = Frame.of(letterAndLength >>> 24);
        missing = letterAndLength & 0xffffff;
        if (frame != null && frame != Frame.DATA) {
            WireException.require(missing <= Frame.MAX_CONTROL_BYTES, "a frame is too long");
            WireException.require(frame != Frame.LENGTH || missing >= Long.BYTES, "a length frame is too short");
            payload = ByteBuffer.allocate(missing);
        }
    }
}
