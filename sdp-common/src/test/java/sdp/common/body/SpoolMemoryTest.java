package sdp.common.body;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.Stream;
import org.eclipse.jetty.io.Content;
import org.junit.jupiter.api.Test;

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
    }
}
