package sdp.server.seal;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import sdp.common.body.Scratch;
import sdp.common.wire.ObjectKey;

class ArchiveTest {
    private static final int RING = 1 << 20;

    @TempDir
    Path folder;

    private FileChannel file;
    private Archive archive;

    @BeforeEach
    void open() throws IOException {
        file = Scratch.open(folder);
        archive = new Archive(() -> file, RING);
    }

    @AfterEach
    void close() throws IOException {
        archive.close();
        file.close();
    }

    @Test
    void theNewestRecordsAreKeptWithinTheRing() throws IOException {
        for (int i = 0; i < 3000; i++) {
            archive.add(key(i), record(i));
            assertThat(read(i)).contains(record(i));
        }

        assertThat(file.size()).isLessThanOrEqualTo(RING);
        List<Integer> kept = IntStream.range(0, 3000)
                .filter(i -> read(i).isPresent())
                .boxed()
                .toList();
        assertThat(kept)
                .hasSizeBetween(450, 600)
                .allMatch(i -> i > 2400 && read(i).get().equals(record(i)));
        Set<ObjectKey> seen = new HashSet<>();
        archive.forEach(found -> seen.add(found.key())).join();
        assertThat(seen).isEqualTo(kept.stream().map(ArchiveTest::key).collect(Collectors.toSet()));
    }

    @Test
    void aRecordThatIsRemovedOrReplacedWhileItIsReadIsKnownToBe() {
        archive.add(key(1), record(1));
        Archive.Found found = archive.read(key(1)).join().orElseThrow();
        assertThat(archive.stillHas(found)).isTrue();

        archive.remove(key(1));
        assertThat(read(1)).isEmpty();
        archive.add(key(1), record(2));

        assertThat(archive.stillHas(found)).isFalse();
        assertThat(read(1)).contains(record(2));
    }

    @Test
    void aKeyThatTheIndexTakesForAnotherDoesNotGetItsRecord() {
        ObjectKey twin = new ObjectKey(key(1).high(), key(1).low() + 0xffff);
        archive.add(key(1), record(1));

        assertThat(archive.has(twin)).isTrue();
        assertThat(archive.read(twin).join()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 3, 5, 10, 100})
    void aDamagedRecordIsForgotten(int offset) throws IOException {
        archive.add(key(1), record(1));
        assertThat(read(1)).isPresent();

        file.write(ByteBuffer.wrap(new byte[] {-1, -1}), offset);

        assertThat(read(1)).isEmpty();
        assertThat(archive.has(key(1))).isFalse();
    }

    @Test
    void aRecordThatAVisitorCouldNotBeShownDoesNotComeBack() throws IOException {
        archive.add(key(1), record(1));
        assertThat(read(1)).isPresent();
        file.truncate(0);

        archive.forEach(found -> {
                    throw new AssertionError("there is nothing to read");
                })
                .join();

        assertThat(archive.has(key(1))).isFalse();
    }

    @Test
    void withNoRoomOrNoFileNothingIsKept() {
        for (Archive useless : List.of(new Archive(folder, 0), new Archive(folder.resolve("missing"), RING))) {
            try (useless) {
                useless.add(key(1), record(1));

                assertThat(useless.read(key(1)).join()).isEmpty();
                assertThat(useless.has(key(1))).isFalse();
            }
        }
    }

    private Optional<ByteBuffer> read(int number) {
        return archive.read(key(number)).join().map(Archive.Found::bytes);
    }

    private static ObjectKey key(int number) {
        return ObjectKey.of("http://site.test/" + number);
    }

    private static ByteBuffer record(int number) {
        SplittableRandom random = new SplittableRandom(number);
        byte[] bytes = new byte[random.nextInt(1000, 3000)];
        random.nextBytes(bytes);
        return ByteBuffer.wrap(bytes);
    }
}
