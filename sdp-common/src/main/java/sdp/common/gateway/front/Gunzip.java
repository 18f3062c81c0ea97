package sdp.common.gateway.front;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.zip.CRC32;
import java.util.zip.DataFormatException;
import java.util.zip.Inflater;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/**
 * Unpacks gzip (RFC 1952) as it arrives, a bounded buffer at a time. The JDK's reader would block, and Jetty's never
 * ends if its input was cut short. For one thread at a time.
 */
final class Gunzip {
    private static final int BUFFER_BYTES = 32 << 10;
    private static final int FIXED_HEADER_BYTES = 10;
    private static final int MAX_HEADER_BYTES = 128 << 10;
    private static final int TRAILER_BYTES = 8;
    private static final int HAS_SUM = 2;
    private static final int HAS_EXTRA = 4;
    private static final int HAS_NAME = 8;
    private static final int HAS_COMMENT = 16;

    private enum Expecting {
        HEADER,
        DATA,
        TRAILER
    }

    private final Inflater inflater = new Inflater(true);
    private final CRC32 sum = new CRC32();
    private Expecting expecting = Expecting.HEADER;
    private ByteBuffer input = ByteBuffer.allocate(0);

    void give(ByteBuffer packed) {
        input = ByteBuffer.allocate(input.remaining() + packed.remaining())
                .order(ByteOrder.LITTLE_ENDIAN)
                .put(input)
                .put(packed)
                .flip();
    }

    /** The next bytes, or null if more must be given first. */
    @Nullable
    ByteBuffer next() throws ZipException {
        while (true) {
            if (expecting == Expecting.DATA) {
                ByteBuffer plain = inflate();
                if (plain.hasRemaining()) {
                    return plain;
                }
            }
            if (expecting == Expecting.DATA || !(expecting == Expecting.HEADER ? takeHeader() : takeTrailer())) {
                return null;
            }
        }
    }

    private ByteBuffer inflate() throws ZipException {
        ByteBuffer plain = ByteBuffer.allocate(BUFFER_BYTES);
        try {
            inflater.setInput(input);
            inflater.inflate(plain);
        } catch (DataFormatException e) {
            throw new ZipException("the gzip is damaged: " + e.getMessage());
        }
        sum.update(plain.flip().slice());
        expecting = inflater.finished() ? Expecting.TRAILER : Expecting.DATA;
        return plain;
    }

    private boolean takeHeader() throws ZipException {
        int length = headerLength(input.slice().order(ByteOrder.LITTLE_ENDIAN));
        if (length > input.remaining()) {
            require(input.remaining() < MAX_HEADER_BYTES, "the gzip header is too long");
            return false;
        }
        input.position(input.position() + length);
        expecting = Expecting.DATA;
        return true;
    }

    /** More than there is, if the header has not all come. */
    private static int headerLength(ByteBuffer bytes) throws ZipException {
        int length = FIXED_HEADER_BYTES;
        if (bytes.limit() < length + Short.BYTES) {
            return Integer.MAX_VALUE;
        }
        require(bytes.getShort(0) == (short) 0x8b1f && bytes.get(2) == 8, "the body is not gzip");
        int flags = bytes.get(3);
        length += (flags & HAS_EXTRA) == 0 ? 0 : Short.BYTES + Short.toUnsignedInt(bytes.getShort(length));
        for (int texts = Integer.bitCount(flags & (HAS_NAME | HAS_COMMENT)); texts > 0; length++) {
            texts -= length >= bytes.limit() || bytes.get(length) == 0 ? 1 : 0;
        }
        return length + ((flags & HAS_SUM) == 0 ? 0 : Short.BYTES);
    }

    private boolean takeTrailer() throws ZipException {
        if (input.remaining() < TRAILER_BYTES) {
            return false;
        }
        require(
                input.getInt() == (int) sum.getValue() && input.getInt() == (int) inflater.getBytesWritten(),
                "the gzip fails its checksum");
        inflater.reset();
        sum.reset();
        expecting = Expecting.HEADER;
        return true;
    }

    /** Called when all has been given and taken. */
    void end() throws ZipException {
        inflater.end();
        require(expecting == Expecting.HEADER && !input.hasRemaining(), "the gzip is cut short");
    }

    private static void require(boolean holds, String otherwise) throws ZipException {
        if (!holds) {
            throw new ZipException(otherwise);
        }
    }
}
