package sdp.tests.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.Stream;
import sdp.common.wire.Pieces;
import sdp.common.wire.Seal;
import sdp.common.wire.SealedHead;
import sdp.common.wire.WireException;

/** A seal as a peer sends it or the store keeps it. */
final class SealTarget {
    private SealTarget() {}

    static List<ByteBuffer> seeds() {
        ByteBuffer ending = ByteBuffer.allocate(8 + 4 + 64).putLong(0, 3);
        return Stream.of(Heads.sealed(3), Heads.sealed(-1).limit(41))
                .map(head -> new Seal(head, ByteBuffer.allocate(32), ending).encode())
                .toList();
    }

    static void check(byte[] input) {
        ByteBuffer rest = ByteBuffer.wrap(input);
        try {
            Seal seal = Seal.decode(rest);
            assertThat(seal.encode()).isEqualTo(ByteBuffer.wrap(input, 0, rest.position()));
            // A holder finds a piece without reading the head, by an index that the asker chooses.
            assertThat(Pieces.count(seal.size(), seal.pieceSize())).isPositive();
            assertThat(seal.hasPiece(seal.keyId(), ByteBuffer.allocate(0))).isFalse();
            SealedHead head = seal.readHead();
            assertThat(head.pieceSize()).isEqualTo(seal.pieceSize());
            Heads.requireSafeToSend(head);
        } catch (WireException documented) {
            assertThat(documented).hasNoCause();
        }
    }
}
