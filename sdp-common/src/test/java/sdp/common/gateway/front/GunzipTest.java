package sdp.common.gateway.front;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.zip.GZIPOutputStream;
import java.util.zip.ZipException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class GunzipTest {
    private static byte[] pack(String text) throws IOException {
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        try (OutputStream gzip = new GZIPOutputStream(packed)) {
            gzip.write(text.getBytes(UTF_8));
        }
        return packed.toByteArray();
    }

    private static String unpack(byte[] packed, int step) throws ZipException {
        Gunzip gunzip = new Gunzip();
        StringBuilder text = new StringBuilder();
        for (int from = 0; from < packed.length; from += step) {
            gunzip.give(ByteBuffer.wrap(packed, from, Math.min(step, packed.length - from)));
            for (ByteBuffer plain = gunzip.next(); plain != null; plain = gunzip.next()) {
                text.append(UTF_8.decode(plain));
            }
        }
        gunzip.end();
        return text.toString();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 7, 100_000})
    void everyOptionalFieldAndSeveralMembersAreReadHoweverTheyArrive(int step) throws IOException {
        String text = "link ".repeat(50_000);
        byte[] first = pack(text);
        first[3] = 2 | 4 | 8 | 16;
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        packed.write(first, 0, 10);
        packed.write("\3\0x\0zname\0comment\0cc".getBytes(UTF_8));
        packed.write(first, 10, first.length - 10);
        packed.write(pack(""));
        packed.write(pack("end"));

        assertThat(unpack(packed.toByteArray(), step)).isEqualTo(text + "end");
    }

    @Test
    void whatIsCutShortOrDamagedIsAnError() throws IOException {
        byte[] whole = pack("a document with links");
        for (int length = 1; length < whole.length; length++) {
            byte[] cut = Arrays.copyOf(whole, length);
            assertThatThrownBy(() -> unpack(cut, 5)).isInstanceOf(ZipException.class);
        }
        whole[14] ^= 1;
        assertThatThrownBy(() -> unpack(whole, 5)).isInstanceOf(ZipException.class);
    }
}
