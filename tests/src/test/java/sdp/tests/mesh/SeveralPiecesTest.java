package sdp.tests.mesh;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import sdp.common.base.Sha256;
import sdp.common.body.Buffers;
import sdp.common.wire.ObjectKey;
import sdp.common.wire.PeerRoutes;
import sdp.common.wire.Pieces;
import sdp.common.wire.Protocol;
import sdp.proxy.ProxyDaemon;
import sdp.tests.support.Answer;

/** One request to a peer may bring several pieces. */
class SeveralPiecesTest extends MeshScenario {
    private static final int PIECE = 64 << 10;
    private static final int SIZE = 20 * PIECE + 1000;

    private final AtomicInteger files = new AtomicInteger();

    private static byte[] pieces(byte[] body, int first, int end) {
        return Arrays.copyOfRange(body, first * PIECE, Math.min(body.length, end * PIECE));
    }

    /** The hashes of these pieces of a body. */
    private static ByteBuffer hashes(byte[] body, int... indexes) {
        return Buffers.join(IntStream.of(indexes)
                .mapToObj(index -> ByteBuffer.wrap(Sha256.of(ByteBuffer.wrap(pieces(body, index, index + 1)))))
                .toList());
    }

    private Answer askFor(ProxyDaemon holder, int index, ByteBuffer hash, ByteBuffer next) throws IOException {
        return Answer.get(
                holder.peerAddress(),
                PeerRoutes.PIECE + ObjectKey.of(url(entrance.address()) + "/a"),
                "SDP: "
                        + Protocol.newField()
                                .number("index", index, 0)
                                .bytes("hash", hash)
                                .bytes("next", next)
                                .build());
    }

    @Test
    void aHolderSendsOnlyThePiecesWhoseHashesTheAskerHas() throws Exception {
        byte[] body = file("/a", SIZE);
        ProxyDaemon holder = proxy();
        get(holder, "/a");
        ByteBuffer third = hashes(body, 2);

        assertThat(askFor(holder, 2, third, hashes(body, 3, 4)).bytes()).isEqualTo(pieces(body, 2, 5));
        assertThat(askFor(holder, 2, third, hashes(body, 3, 0, 5)).bytes()).isEqualTo(pieces(body, 2, 4));
        assertThat(askFor(holder, 2, third, hashes(body, 3).limit(31)).bytes()).isEqualTo(pieces(body, 2, 3));
        assertThat(askFor(holder, 1, third, hashes(body, 2, 3)).status()).isEqualTo(404);
    }

    @Test
    void aReplyEndsWithTheBodyOrAtTheLimit() throws Exception {
        byte[] body = file("/a", SIZE);
        ProxyDaemon holder = proxy();
        get(holder, "/a");
        ByteBuffer many = hashes(body, IntStream.rangeClosed(1, 12).toArray());

        assertThat(askFor(holder, 19, hashes(body, 19), hashes(body, 20, 20)).bytes())
                .isEqualTo(pieces(body, 19, 21));
        assertThat(askFor(holder, 0, hashes(body, 0), many).bytes()).isEqualTo(pieces(body, 0, Pieces.MAX_IN_REQUEST));
    }

    @Test
    void aHolderWithAnUploadRateSendsATenthOfASecondsWorth() throws Exception {
        byte[] body = file("/a", SIZE);
        ProxyDaemon holder = proxy("--upload-rate=1500KiB");
        get(holder, "/a");

        assertThat(askFor(holder, 0, hashes(body, 0), hashes(body, 1, 2, 3)).bytes())
                .isEqualTo(pieces(body, 0, 2));
    }

    /** Has the asker fetch a new file of the holder's, and gives how many pieces each request named. */
    private List<Integer> fetchNew(Member holder, ProxyDaemon asker) throws IOException {
        String path = "/file" + files.incrementAndGet();
        byte[] body = file(path, SIZE);
        get(holder.proxy(), path);
        int before = holder.front().asked().size();
        assertBody(get(asker, path), body);
        return holder.front().asked().stream()
                .skip(before)
                .map(PeerFront::piecesIn)
                .filter(count -> count > 0)
                .toList();
    }

    @Test
    void aWrongByteInTheLastOfSeveralPiecesBarsTheHolder() throws Exception {
        Member holder = member();
        ProxyDaemon asker = proxy(PATIENT);
        holder.front().fault = PeerFront.Fault.ALTER_LATER_PIECE;

        // The holder must first have been measured as fast.
        await().until(() -> fetchNew(holder, asker), counts -> counts.stream().anyMatch(count -> count > 1));

        assertThat(fetchNew(holder, asker)).isEmpty();
    }
}
