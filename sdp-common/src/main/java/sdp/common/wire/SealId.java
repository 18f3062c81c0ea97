package sdp.common.wire;

import java.nio.ByteBuffer;
import sdp.common.base.Sha256;

/** The first 16 bytes of the SHA-256 of an encoded seal, by which a later seal links to it. */
public record SealId(long high, long low) {
    public static final int BYTES = 2 * Long.BYTES;

    /** It covers the signature too, so a seal that is taken on a link alone is fit to be passed on. */
    public static SealId of(Seal seal) {
        return read(new WireReader(ByteBuffer.wrap(Sha256.of(seal.encode()))));
    }

    static SealId read(WireReader input) {
        return new SealId(input.number(8), input.number(8));
    }

    void write(WireWriter output) {
        output.number(high, 8).number(low, 8);
    }
}
