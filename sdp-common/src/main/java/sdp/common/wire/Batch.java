package sdp.common.wire;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import sdp.common.body.Buffers;
import sdp.common.http.StructuredDictionary;

/** A request to a peer for several small objects, and the reply, which is each one's seal and body in turn. */
public final class Batch {
    public static final int MAX_OBJECTS = 8;

    /** Of a seal and its body. A larger object would hold up the others, and saves little by coming with them. */
    public static final int MAX_OBJECT_BYTES = 32 << 10;

    private static final String KEYS = "keys";
    private static final int KEY_BYTES = 2 * Long.BYTES;

    /** An object that is not yet checked. */
    public record Item(Seal seal, ByteBuffer body) {}

    private Batch() {}

    public static StructuredDictionary.Builder addKeys(StructuredDictionary.Builder field, List<ObjectKey> keys) {
        ByteBuffer bytes = ByteBuffer.allocate(keys.size() * KEY_BYTES);
        keys.forEach(key -> bytes.putLong(key.high()).putLong(key.low()));
        return field.bytes(KEYS, bytes.flip());
    }

    /** Reads the first {@link #MAX_OBJECTS}, and ignores bytes that are left over. */
    public static List<ObjectKey> keysOf(StructuredDictionary field) {
        List<ObjectKey> keys = new ArrayList<>();
        for (ByteBuffer rest = field.bytes(KEYS).slice();
                keys.size() < MAX_OBJECTS && rest.remaining() >= KEY_BYTES; ) {
            keys.add(new ObjectKey(rest.getLong(), rest.getLong()));
        }
        return keys;
    }

    /** Each item has its bytes to itself, so that one which is kept does not keep the whole reply in memory. */
    public static List<Item> decode(ByteBuffer reply) {
        List<Item> items = new ArrayList<>();
        for (ByteBuffer rest = reply.slice(); rest.hasRemaining(); ) {
            ByteBuffer afterSeal = rest.slice();
            long size = Seal.decode(afterSeal).size();
            WireException.require(size <= afterSeal.remaining(), "the batch ends early");
            WireException.require(items.size() < MAX_OBJECTS, "the batch has too many objects");
            ByteBuffer own = Buffers.join(List.of(Buffers.take(rest, afterSeal.position() + size)));
            items.add(new Item(Seal.decode(own), own));
        }
        return items;
    }
}
