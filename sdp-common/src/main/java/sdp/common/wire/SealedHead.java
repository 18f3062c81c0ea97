package sdp.common.wire;

import java.nio.ByteBuffer;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import sdp.common.base.Lists;
import sdp.common.caching.StoredResponse;

/**
 * The part of a seal that is known before the body has been read.
 *
 * @param response its time of birth is on the shim's clock
 * @param declaredSize the origin's Content-Length, or -1
 */
public record SealedHead(ObjectKey key, String variant, StoredResponse response, long declaredSize, int pieceSize) {

    public ByteBuffer encode() {
        WireWriter output = new WireWriter().number(key.high(), 8).number(key.low(), 8);
        output.number(pieceSize, 4).number(declaredSize, 8).number(response.bornAt(), 8);
        output.number(response.status(), 2).text(variant, 1);
        for (HttpField field : response.headers()) {
            output.text(field.getName(), 1).text(field.getValue(), 2);
        }
        return output.toBuffer();
    }

    /** Whether {@link #encode} can hold every field of a response. */
    public static boolean fits(StoredResponse response) {
        return !Lists.any(
                response.headers(),
                field -> field.getName().length() > 0xff || field.getValue().length() > 0xffff);
    }

    public static SealedHead decode(ByteBuffer payload) {
        WireReader input = new WireReader(payload);
        ObjectKey key = key(input);
        int pieceSize = pieceSize(input);
        long declaredSize = input.number(8);
        long bornAt = input.number(8);
        int status = (int) input.number(2);
        String variant = input.text(1);
        WireException.require(status == HttpStatus.OK_200, "only a 200 is sealed");
        WireException.require(declaredSize >= -1, "the size is negative");

        HttpFields.Mutable headers = HttpFields.build();
        while (input.hasMore()) {
            headers.add(field(input.text(1), input.text(2)));
        }
        return new SealedHead(key, variant, new StoredResponse(status, headers, bornAt), declaredSize, pieceSize);
    }

    /** A proxy writes these to its clients as they are, so each must stay one line and leave the framing alone. */
    private static HttpField field(String name, String value) {
        HttpField field = new HttpField(name, value);
        WireException.require(
                isName(name) && value.indexOf('\r') < 0 && value.indexOf('\n') < 0 && value.indexOf(0) < 0,
                "a sealed field is malformed");
        WireException.require(
                field.getHeader() != HttpHeader.CONTENT_LENGTH && field.getHeader() != HttpHeader.TRANSFER_ENCODING,
                "a sealed field frames the body");
        return field;
    }

    private static boolean isName(String name) {
        for (int at = 0; at < name.length(); at++) {
            char c = name.charAt(at);
            if (c <= ' ' || c > '~' || c == ':') {
                return false;
            }
        }
        return !name.isEmpty();
    }

    private static ObjectKey key(WireReader input) {
        return new ObjectKey(input.number(8), input.number(8));
    }

    /** Reads the key alone, to tell which object of a batch this is. */
    static ObjectKey keyIn(ByteBuffer payload) {
        return key(new WireReader(payload));
    }

    private static int pieceSize(WireReader input) {
        long pieceSize = input.number(4);
        WireException.require(pieceSize >= Pieces.MIN_BYTES && pieceSize <= Pieces.MAX_BYTES, "bad piece size");
        return (int) pieceSize;
    }

    /** Reads the piece size alone, for a peer that has only to find a piece. */
    static int pieceSizeIn(ByteBuffer payload) {
        WireReader input = new WireReader(payload);
        input.slice(2 * Long.BYTES);
        return pieceSize(input);
    }

    /** The origin's response with its birth moved to a clock that is {@code shimAhead} milliseconds behind the shim's. */
    public StoredResponse onLocalClock(long shimAhead) {
        return new StoredResponse(response.status(), response.headers(), response.bornAt() - shimAhead);
    }
}
