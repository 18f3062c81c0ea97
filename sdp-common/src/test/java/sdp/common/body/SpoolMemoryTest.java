package sdp.common.body;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.eclipse.jetty.io.Content;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SpoolMemoryTest {
    private final MemoryBudget budget = new MemoryBudget(1 << 30);

    @Test
    void thousandsOfReadersGetSmallChunksAndTheLastGetsLargeOnesAgain() {
        Spool spool = new Spool(-1, null, 0, budget, Runnable::run);
        spool.append(ByteBuffer.allocate(200_000)).join();
        List<Content.Source> readers =
                Stream.generate(() -> spool.read(0, Long.MAX_VALUE)).limit(5000).toList();

        assertThat(readers.get(0).read().remaining()).isEqualTo(4 << 10);
        readers.subList(1, 5000).forEach(Streams::close);
        assertThat(readers.get(0).read().remaining())
                .as("the rest of the block")
                .isEqualTo(60 << 10);

        assertThat(readers.get(0).read().remaining()).isEqualTo(64 << 10);
    }

    @Test
    void aWriterIsNotLeftWaitingWhenOthersSpendTheBudgetJustAfterItsReaderHasCaughtUp() {
        Spool spool = new Spool(4 << 20, null, 0, budget, Runnable::run);
        Content.Source reader = spool.read(0, Long.MAX_VALUE);
        reader.demand(() -> {
            reader.read();
            budget.add(2L << 30);
        });

        assertThat(spool.append(ByteBuffer.allocate(8192))).isCompleted();
        assertThat(spool.append(ByteBuffer.allocate(8192))).isNotDone();
    }

    @Test
    void aSlowReaderDoesNotHoldBackABodyOfLargePiecesThatHasAFile() {
        SpoolFile file = new SpoolFile() {
            @Override
            public void append(ByteBuffer bytes) {}

            @Override
            public void read(ByteBuffer into, long position) {}

            @Override
            public void close() {}
        };
        Spool spool = new Spool(64 << 20, file, Long.MAX_VALUE, budget, Runnable::run);
        spool.read(0, Long.MAX_VALUE);

        for (int piece = 0; piece < 4; piece++) {
            assertThat(spool.append(ByteBuffer.allocate(4 << 20))).isCompleted();
        }
        assertThat(budget.used()).isLessThanOrEqualTo(4 << 20);

        Spool idle = new Spool(2 << 20, file, Long.MAX_VALUE, budget, Runnable::run);
        idle.append(ByteBuffer.allocate(2 << 20)).join();
        idle.finish();
        assertThat(idle.heapBytes()).as("a finished body that nobody reads").isZero();
    }

    @Test
    void aReaderMayStillBeginAtTheStartOfABodyWhoseFileHasJustFailed() {
        ByteBuffer disk = ByteBuffer.allocate(100_000);
        SpoolFile file = new SpoolFile() {
            @Override
            public void append(ByteBuffer bytes) {
                disk.put(bytes);
            }

            @Override
            public void read(ByteBuffer into, long position) {
                into.put(disk.slice((int) position, into.remaining()));
            }

            @Override
            public void close() {}
        };
        byte[] body = new byte[2 << 20];
        new SplittableRandom(1).nextBytes(body);
        Spool spool = new Spool(body.length, file, Long.MAX_VALUE, budget, Runnable::run);
        spool.read(0, Long.MAX_VALUE);
        spool.append(ByteBuffer.wrap(body));
        spool.finish();

        assertThat(Content.Source.asInputStream(spool.read(0, Long.MAX_VALUE))).hasBinaryContent(body);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 10, 1000, 5000, 900_000})
    void piecesOfAnySizeAreChargedTheirRealCostWhichIsNearTheirLength(int piece) {
        byte[] body = new byte[900_000];
        new SplittableRandom(piece).nextBytes(body);
        Spool spool = new Spool(-1, null, 0, budget, Runnable::run);
        for (int at = 0; at < body.length; at += piece) {
            spool.append(ByteBuffer.wrap(body, at, piece)).join();
        }
        assertThat(budget.used()).isStrictlyBetween(900_000L, 945_000L);
        assertThat(spool.bytesInMemory()).isEqualTo(ByteBuffer.wrap(body));
    }

    @Test
    void aSlowReadersChunkPinsNoMoreThanItself() {
        Spool spool = new Spool(-1, null, 0, budget, Runnable::run);
        spool.append(ByteBuffer.allocate(1 << 20)).join();
        assertThat(spool.read(0, Long.MAX_VALUE).read().getByteBuffer().array()).hasSize(64 << 10);
    }

    @Test
    void aPieceIsKeptWithoutACopyOnlyWhileReadersAreFew() {
        byte[] body = new byte[900_010];
        new SplittableRandom(1).nextBytes(body);
        byte[] kept = Arrays.copyOfRange(body, 10, 450_010);
        Spool spool = new Spool(-1, null, 0, budget, Runnable::run);
        spool.append(ByteBuffer.wrap(body, 0, 10)).join();

        spool.adopt(ByteBuffer.wrap(kept)).join();
        for (int reader = 0; reader < 20; reader++) {
            spool.read(0, Long.MAX_VALUE);
        }
        spool.adopt(ByteBuffer.wrap(Arrays.copyOfRange(body, 450_010, 900_010))).join();

        assertThat(spool.read(10, Long.MAX_VALUE).read().getByteBuffer().array())
                .isSameAs(kept);
        assertThat(spool.read(450_010, Long.MAX_VALUE).read().getByteBuffer().array())
                .hasSize(64 << 10);
        assertThat(spool.bytesInMemory()).isEqualTo(ByteBuffer.wrap(body));
        assertThat(budget.used()).isStrictlyBetween(900_000L, 945_000L);
    }

    @Test
    void theLastAppendIsHeldBackThoughItSharesABlock() {
        Spool spool = new Spool(20, null, 0, budget, Runnable::run);
        spool.append(ByteBuffer.allocate(10)).join();
        spool.append(ByteBuffer.allocate(10)).join();
        Content.Source reader = spool.read(0, Long.MAX_VALUE);
        assertThat(reader.read().remaining()).isEqualTo(10);
        assertThat(reader.read()).isNull();
        spool.finish();
        assertThat(reader.read().remaining()).isEqualTo(10);
    }

    @Test
    void aTrickleIsGatheredForItsReader() {
        Queue<Runnable> pool = new ArrayDeque<>();
        Spool spool = new Spool(-1, null, 0, budget, pool::add);
        Content.Source reader = spool.read(0, Long.MAX_VALUE);
        List<Integer> chunks = new ArrayList<>();
        reader.demand(() -> chunks.add(reader.read().remaining()));
        for (int i = 0; i < 50; i++) {
            spool.append(ByteBuffer.allocate(1)).join();
        }
        pool.remove().run();
        assertThat(chunks).containsExactly(50);
    }
}
