package sdp.common.body;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.eclipse.jetty.io.Content;
import sdp.common.async.Futures;

/** Runs a writer, readers and a disk that may fail in a seeded order, on one thread. */
class SpoolPropertiesTest {
    private static final int MAX_SIZE = 3 * Spool.MEMORY_BYTES;
    private static final byte[] BYTES = new byte[MAX_SIZE];

    static {
        new SplittableRandom(1).nextBytes(BYTES);
    }

    private enum Ending {
        FINISH,
        FAIL
    }

    @Property(seed = "1", tries = 300)
    void readersGetExactlyTheirBytesAndEverythingIsFreed(
            @ForAll long seed,
            @ForAll boolean declared,
            @ForAll boolean memoryIsShort,
            @ForAll @IntRange(max = 2 * MAX_SIZE) int diskRoom,
            @ForAll Ending ending) {
        SplittableRandom random = new SplittableRandom(seed);
        int size = random.nextInt(5) == 0 ? random.nextInt(3) : random.nextInt(MAX_SIZE);
        MemoryBudget budget = new MemoryBudget(memoryIsShort ? 0 : Long.MAX_VALUE);
        SmallFile file = new SmallFile(diskRoom);
        Queue<Runnable> disk = new ArrayDeque<>();
        Spool spool = new Spool(declared ? size : -1, file, Long.MAX_VALUE, budget, disk::add);
        List<Reader> readers = new ArrayList<>();
        CompletableFuture<Void> room = Futures.done();

        for (int step = 0;
                !spool.hasEnded() || !disk.isEmpty() || readers.stream().anyMatch(Reader::isActive);
                step++) {
            assertThat(step).as("steps, which only a hang uses up").isLessThan(100_000);
            int action = random.nextInt(10);
            if (action < 2 && room.isDone() && !spool.hasEnded()) {
                room = write(spool, size, ending, random);
            } else if (action < 4 && !disk.isEmpty()) {
                disk.remove().run();
            } else if (action == 4 && readers.size() < 5) {
                int from = random.nextBoolean() ? 0 : random.nextInt(size + 1);
                int to = random.nextBoolean() ? size : random.nextInt(from, size + 1);
                Optional.ofNullable(spool.tryRead(from, to))
                        .ifPresent(source -> readers.add(new Reader(source, from, to)));
            } else if (action == 5 && spool.holdingUpOthers() != Spool.NOBODY && random.nextInt(20) == 0) {
                spool.leaveBehind(spool.holdingUpOthers());
            } else if (!readers.isEmpty()) {
                readers.get(random.nextInt(readers.size())).step();
            }
            assertThat(budget.used()).isLessThan(2L * Spool.MEMORY_BYTES);
        }

        for (Reader reader : readers) {
            if (ending == Ending.FINISH && reader.end.getFailure() != null) {
                assertThat(reader.end.getFailure()).isInstanceOf(LeftBehindException.class);
            } else if (reader.end.getFailure() == null) {
                assertThat(reader.position).isEqualTo(reader.to);
            }
        }
        assertThat(budget.used()).isZero();
        assertThat(file.closes).isOne();
    }

    private static CompletableFuture<Void> write(Spool spool, int size, Ending ending, SplittableRandom random) {
        int at = (int) spool.appended();
        if (at < size) {
            int piece = 1 + random.nextInt(random.nextBoolean() ? 200_000 : 100);
            return spool.append(ByteBuffer.wrap(BYTES, at, Math.min(size - at, piece)));
        }
        return spool.flushed().thenRun(() -> {
            if (ending == Ending.FINISH) {
                spool.finish();
            } else {
                spool.fail(new IOException("the origin failed"));
            }
            spool.release();
        });
    }

    /** Reads again only once it has been woken, so a lost wake-up is a hang. */
    private static final class Reader {
        private final Content.Source source;
        private final int to;
        private int position;
        private boolean waiting;
        private Content.Chunk end;

        Reader(Content.Source source, int from, int to) {
            this.source = source;
            this.position = from;
            this.to = to;
        }

        boolean isActive() {
            return end == null;
        }

        void step() {
            if (waiting || !isActive()) {
                return;
            }
            Content.Chunk chunk = source.read();
            if (chunk == null) {
                waiting = true;
                source.demand(() -> waiting = false);
            } else if (chunk.isLast()) {
                end = chunk;
            } else {
                assertThat(chunk.getByteBuffer().mismatch(ByteBuffer.wrap(BYTES, position, chunk.remaining())))
                        .isEqualTo(-1);
                position += chunk.remaining();
            }
        }
    }

    private static final class SmallFile implements SpoolFile {
        private final ByteBuffer contents;
        private int closes;

        SmallFile(int room) {
            contents = ByteBuffer.allocate(Math.min(room, MAX_SIZE));
        }

        @Override
        public void append(ByteBuffer bytes) throws IOException {
            if (bytes.remaining() > contents.remaining()) {
                throw new IOException("full");
            }
            contents.put(bytes);
        }

        @Override
        public void read(ByteBuffer into, long position) throws IOException {
            if (closes > 0 || position + into.remaining() > contents.position()) {
                throw new EOFException();
            }
            into.put(contents.array(), (int) position, into.remaining());
        }

        @Override
        public void close() {
            closes++;
        }
    }
}
