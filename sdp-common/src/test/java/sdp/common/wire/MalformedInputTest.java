package sdp.common.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.ByteBuffer;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpFields;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import sdp.common.base.Sha256;
import sdp.common.body.Buffers;
import sdp.common.caching.StoredResponse;

/** Inputs that once got past a parser, or escaped it as another exception than {@link WireException}. */
class MalformedInputTest {
    static Stream<HttpField> fields() {
        return Stream.of(
                new HttpField("Last-Modified", "Sun Nov  6\0\0"),
                new HttpField("X", "a\r\n\r\nHTTP/1.1 200 OK"),
                new HttpField("X\nY", "a"),
                new HttpField("X: Y", "a"),
                new HttpField("", "a"),
                new HttpField("content-LENGTH", "1"),
                new HttpField("Transfer-Encoding", "chunked"));
    }

    @ParameterizedTest
    @MethodSource("fields")
    void aSealedFieldCannotSplitOrFrameAResponse(HttpField field) {
        assertThatThrownBy(() -> SealedHead.decode(head(field))).isInstanceOf(WireException.class);
    }

    @Test
    void anUnusualButLawfulFieldIsKept() {
        HttpField field = new HttpField("x_!~", "caf\u00e9\tau lait");
        assertThat(SealedHead.decode(head(field)).response().headers()).containsExactly(field);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 19, 41})
    void aSealWithAShortHeadOrPiecesOfNoSizeHasNoPieceSize(int headBytes) {
        assertThatThrownBy(seal(headBytes)::pieceSize).isInstanceOf(WireException.class);
    }

    @Test
    void noPieceHasANegativeIndex() {
        ByteBuffer hash = ByteBuffer.allocate(Sha256.BYTES);
        assertThat(seal(41).hasPiece(-1, hash)).isFalse();
        assertThat(new PieceHashes(Pieces.SINGLE_BYTES, 1).hasPiece(-1, hash)).isFalse();
    }

    @Test
    void aLengthFrameHasEightBytes() {
        ByteBuffer frame = Frame.LENGTH.around(ByteBuffer.allocate(7));
        assertThatThrownBy(() -> new FrameDecoder().next(frame)).isInstanceOf(WireException.class);
    }

    @Test
    void aBodyHasNoMoreHashesThanPiecesWhicheverComesFirst() {
        ByteBuffer two = ByteBuffer.allocate(2 * Sha256.BYTES);
        assertThatThrownBy(() -> new PieceHashes(Pieces.SINGLE_BYTES, 1).add(two))
                .isInstanceOf(WireException.class);
        PieceHashes unsized = new PieceHashes(Pieces.SINGLE_BYTES, -1);
        unsized.add(two);
        assertThatThrownBy(() -> unsized.setSize(1)).isInstanceOf(WireException.class);
    }

    private static ByteBuffer head(HttpField field) {
        StoredResponse response = new StoredResponse(200, HttpFields.from(field), 0);
        return new SealedHead(ObjectKey.of("http://a/"), "", response, 1, Pieces.SINGLE_BYTES).encode();
    }

    @Test
    void aBatchThatIsCutOrTooLongIsRefused() {
        ByteBuffer ending = ByteBuffer.allocate(76).putLong(0, 3);
        ByteBuffer item = Buffers.join(List.of(
                new Seal(ByteBuffer.allocate(16), ByteBuffer.allocate(32), ending).encode(), ByteBuffer.allocate(3)));

        assertThat(Batch.decode(Buffers.join(Collections.nCopies(Batch.MAX_OBJECTS, item))))
                .hasSize(Batch.MAX_OBJECTS)
                .allMatch(each -> each.body().remaining() == 3);
        assertThatThrownBy(() -> Batch.decode(Buffers.join(Collections.nCopies(Batch.MAX_OBJECTS + 1, item))))
                .isInstanceOf(WireException.class);
        for (int length = 1; length < item.limit(); length++) {
            ByteBuffer cut = item.slice(0, length);
            assertThatThrownBy(() -> Batch.decode(cut)).isInstanceOf(WireException.class);
        }
    }

    private static Seal seal(int headBytes) {
        return new Seal(ByteBuffer.allocate(headBytes), ByteBuffer.allocate(Sha256.BYTES), ByteBuffer.allocate(76));
    }
}
