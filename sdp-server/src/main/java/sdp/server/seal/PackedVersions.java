package sdp.server.seal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongUnaryOperator;
import sdp.common.body.Buffers;
import sdp.common.wire.Seal;

/** A URL's versions as the {@link Archive} keeps them: the URL, and then each one's id, time and seal. */
final class PackedVersions {
    private PackedVersions() {}

    /** Every version must be sealed. */
    static ByteBuffer pack(List<Version> versions) {
        ByteBuffer url = UTF_8.encode(versions.get(0).url());
        List<ByteBuffer> parts = new ArrayList<>();
        parts.add(ByteBuffer.allocate(Integer.BYTES).putInt(0, url.remaining()));
        parts.add(url);
        for (Version version : versions) {
            parts.add(ByteBuffer.allocate(Integer.BYTES + Long.BYTES)
                    .putInt(version.id())
                    .putLong(version.requestedAtNanos())
                    .flip());
            parts.add(version.seal().join().orElseThrow().encode());
        }
        return Buffers.join(parts);
    }

    static List<Version> unpack(ByteBuffer packed) {
        return unpack(packed, LongUnaryOperator.identity());
    }

    static List<Version> unpack(ByteBuffer packed, LongUnaryOperator onThisClock) {
        ByteBuffer input = packed.slice();
        String url = takeUrl(input);
        List<Version> versions = new ArrayList<>(1);
        while (input.hasRemaining()) {
            int id = input.getInt();
            long requestedAtNanos = onThisClock.applyAsLong(input.getLong());
            versions.add(new Version(url, Seal.decode(input), id, requestedAtNanos));
        }
        return versions;
    }

    static String url(ByteBuffer packed) {
        return takeUrl(packed.slice());
    }

    private static String takeUrl(ByteBuffer input) {
        return UTF_8.decode(Buffers.take(input, input.getInt())).toString();
    }
}
