package sdp.server.seal;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.util.Promise;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import sdp.common.body.Buffers;
import sdp.common.body.Spool;

class BodiesTest {
    private static final int MIB = 1 << 20;

    @TempDir
    Path folder;

    private Bodies bodies;

    @BeforeEach
    void open() {
        bodies = new Bodies(folder, 5 * MIB, Runnable::run);
    }

    @AfterEach
    void close() {
        bodies.close();
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void filesThatAreBeingReadKeepTheirRoomAndLaterBodiesPassThrough(boolean declared) throws IOException {
        Content.Source first = kept(1).tryRead(0, Long.MAX_VALUE);
        Content.Source second = kept(2).tryRead(0, Long.MAX_VALUE);

        Spool third = bodies.begin(declared ? 2 * MIB : -1).spool();
        CompletableFuture<ByteBuffer> passed = new CompletableFuture<>();
        Content.Source.asByteBuffer(third.read(0, Long.MAX_VALUE), Promise.from(passed));
        write(third, 3);

        assertThat(third.isFiled()).isFalse();
        assertThat(passed.join()).isEqualTo(body(3));
        assertThat(Content.Source.asByteBuffer(first)).isEqualTo(body(1));
        assertThat(Content.Source.asByteBuffer(second)).isEqualTo(body(2));
        third.release();
        assertThat(kept(4).spool().isFiled()).isTrue();
    }

    @Test
    void theOldestBodyThatNobodyReadsMakesRoom() {
        Bodies.Held read = kept(1);
        read.tryRead(0, Long.MAX_VALUE);
        Bodies.Held unread = kept(2);
        Bodies.Held newest = kept(3);

        assertThat(Stream.of(read, unread, newest).map(held -> held.spool().isWhole()))
                .containsExactly(true, false, true);
    }

    @Test
    void nothingIsGivenUpForABodyThatCannotFitAnyway() {
        kept(1).tryRead(0, Long.MAX_VALUE);
        Bodies.Held unread = kept(2);
        Spool large = bodies.begin(4 * MIB).spool();
        large.append(ByteBuffer.allocate(1)).join();

        assertThat(large.isFiled()).isFalse();
        assertThat(unread.spool().isWhole()).isTrue();
    }

    private Bodies.Held kept(int seed) {
        Bodies.Held held = bodies.begin(2 * MIB);
        write(held.spool(), seed);
        held.keep();
        return held;
    }

    private static void write(Spool spool, int seed) {
        for (ByteBuffer rest = body(seed); rest.hasRemaining(); ) {
            spool.append(Buffers.take(rest, 50_000)).join();
        }
        spool.finish();
    }

    private static ByteBuffer body(int seed) {
        byte[] bytes = new byte[2 * MIB];
        new SplittableRandom(seed).nextBytes(bytes);
        return ByteBuffer.wrap(bytes);
    }
}
