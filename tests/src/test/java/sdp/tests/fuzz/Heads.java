package sdp.tests.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpGenerator;
import org.eclipse.jetty.util.BufferUtil;
import sdp.common.caching.StoredResponse;
import sdp.common.wire.ObjectKey;
import sdp.common.wire.Pieces;
import sdp.common.wire.SealedHead;

/** A head to start from, and what must hold of any that a parser accepts. */
public final class Heads {
    public static final StoredResponse RESPONSE = new StoredResponse(
            200,
            HttpFields.build()
                    .add("Cache-Control", "max-age=60, no-cache=\"a, b\"")
                    .add("CDN-Cache-Control", "max-age=5")
                    .add("Date", "Sun, 06 Nov 1994 08:49:37 GMT")
                    .add("Expires", "Sunday, 06-Nov-94 08:49:37 GMT")
                    .add("Last-Modified", "Sun Nov  6 08:49:37 1994")
                    .add("ETag", "W/\"1\"")
                    .add("Vary", "Accept-Language")
                    .add("Content-Language", "en"),
            784_111_777_000L);

    private Heads() {}

    static ByteBuffer sealed(long declaredSize) {
        return new SealedHead(ObjectKey.of("http://a/"), "v", RESPONSE, declaredSize, Pieces.SINGLE_BYTES).encode();
    }

    /** A proxy writes a sealed head to its clients, so each field must stay one line and leave the framing alone. */
    static void requireSafeToSend(SealedHead head) {
        for (HttpField field : head.onLocalClock(1).encodedHeaders()) {
            ByteBuffer line = BufferUtil.allocate(4096);
            BufferUtil.clearToFill(line);
            HttpGenerator.putTo(field, line);
            assertThat(ISO_8859_1.decode(line.flip()).toString()).matches("[!-9;-~]+: [^\\r\\n\\x00]*\\r\\n");
            assertThat(field.getLowerCaseName()).isNotIn("content-length", "transfer-encoding");
        }
    }
}
