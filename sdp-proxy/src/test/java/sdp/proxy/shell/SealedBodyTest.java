package sdp.proxy.shell;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.io.Content;
import org.junit.jupiter.api.Test;
import sdp.common.caching.StoredResponse;
import sdp.common.wire.ObjectKey;
import sdp.common.wire.Seal;
import sdp.common.wire.SealTerms;
import sdp.common.wire.SealedHead;

class SealedBodyTest {
    private static final int PIECE = 64 << 10;
    private static final int SIZE = 3 * PIECE + 100;

    @Test
    void aReadSpansPiecesAndFetchesNoneBeforeItBegins() throws IOException {
        byte[] bytes = new byte[SIZE];
        new Random(1).nextBytes(bytes);
        SealedHead head = new SealedHead(
                ObjectKey.of("http://a/"), "", new StoredResponse(200, HttpFields.EMPTY, 0), SIZE, PIECE);
        Seal seal = Seal.sign(head.encode(), ByteBuffer.allocate(0), SIZE, SealTerms.NONE, List.of(), Seal.newKeys());
        List<Integer> fetched = new ArrayList<>();
        SealedBody body = new SealedBody(seal, index -> {
            fetched.add(index);
            return CompletableFuture.completedFuture(
                    ByteBuffer.wrap(bytes, index * PIECE, Math.min(PIECE, SIZE - index * PIECE))
                            .slice());
        });

        Content.Source source = body.read(PIECE + 5, Long.MAX_VALUE);

        assertThat(fetched).isEmpty();
        assertThat(Content.Source.asByteBuffer(source)).isEqualTo(ByteBuffer.wrap(bytes, PIECE + 5, SIZE - PIECE - 5));
        assertThat(fetched).containsExactly(1, 2, 3);
    }
}
