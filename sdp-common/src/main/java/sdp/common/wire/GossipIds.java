package sdp.common.wire;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** Gossip ids on the wire: eight bytes each, one after the other. */
public final class GossipIds {
    public static final int BYTES = Long.BYTES;

    private GossipIds() {}

    public static ByteBuffer encode(List<Long> ids) {
        ByteBuffer bytes = ByteBuffer.allocate(ids.size() * BYTES);
        ids.forEach(bytes::putLong);
        return bytes.flip();
    }

    /** Reads the first {@code most}, and ignores bytes that are left over. */
    public static List<Long> decode(ByteBuffer bytes, int most) {
        List<Long> ids = new ArrayList<>();
        for (ByteBuffer rest = bytes.slice(); ids.size() < most && rest.remaining() >= BYTES; ) {
            ids.add(rest.getLong());
        }
        return ids;
    }
}
