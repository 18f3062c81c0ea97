package sdp.tests.clients;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import sdp.proxy.ProxyDaemon;
import sdp.tests.support.ScriptedOrigin;

/** Programs that download in ranges, through one proxy and then another. */
class RangeClientsTest extends RealClient {
    private static final int SIZE = (20 << 20) + 4321;
    private static final double MOST_COPIES = 1.15;

    @BeforeEach
    void start() throws IOException {
        startSite();
    }

    @Test
    void aria2WithFourConnections() throws Exception {
        byte[] body = publishLarge("large.bin");
        for (ProxyDaemon proxy : proxies()) {
            Path home = Files.createTempDirectory(folder, "aria");
            run(home, Map.of(), "aria2c", "-x4", "-s4", "-k1M", "--all-proxy=" + url(proxy), site + "/large.bin");
            assertSame(home.resolve("large.bin"), body);
        }
        assertOneCopy("/large.bin", SIZE);
    }

    @Test
    void curlCutOffAndResumed() throws Exception {
        byte[] body = publishLarge("large.bin");
        for (ProxyDaemon proxy : proxies()) {
            Path home = Files.createTempDirectory(folder, "curl");
            Map<String, String> variables = Map.of("http_proxy", url(proxy), "URL", site + "/large.bin");
            run(home, variables, "sh", "-c", "curl -s $URL | head -c 5000000 >got");
            assertThat(home.resolve("got")).hasSize(5_000_000);
            run(home, variables, "curl", "-fsS", "-C", "-", "-o", "got", site + "/large.bin");
            assertSame(home.resolve("got"), body);
        }
        assertOneCopy("/large.bin", SIZE);
    }

    @Test
    void awsInParallelParts() throws Exception {
        byte[] body = publishLarge("bucket/large.bin");
        for (ProxyDaemon proxy : proxies("--upstream", site)) {
            Path home = Files.createTempDirectory(folder, "aws");
            run(
                    home,
                    Map.of("AWS_EC2_METADATA_DISABLED", "true", "AWS_DEFAULT_REGION", "us-east-1"),
                    "aws",
                    "--no-sign-request",
                    "--endpoint-url",
                    url(proxy),
                    "s3",
                    "cp",
                    "s3://bucket/large.bin",
                    "got");
            assertSame(home.resolve("got"), body);
        }
        assertOneCopy("/bucket/large.bin", SIZE);
    }

    @Test
    void ffmpegWithTheIndexAtTheEndAndASeek() throws Exception {
        Path film = film();
        String sought = packets(null, "-ss", "7", "-i", film.toString(), "-t", "1");
        String all = packets(null, "-i", film.toString());
        publish("film.mp4", Files.readAllBytes(film), 1);
        for (ProxyDaemon proxy : proxies()) {
            assertThat(packets(proxy, "-ss", "7", "-i", site + "/film.mp4", "-t", "1"))
                    .isEqualTo(sought);
            assertThat(packets(proxy, "-i", site + "/film.mp4")).isEqualTo(all);
        }
        assertOneCopy("/film.mp4", Files.size(film));
    }

    @Test
    void ffmpegWithByteRangeHls() throws Exception {
        run(
                folder,
                Map.of(),
                "ffmpeg",
                "-i",
                film().toString(),
                "-c",
                "copy",
                "-hls_time",
                "1",
                "-hls_list_size",
                "0",
                "-hls_flags",
                "single_file",
                "film.m3u8");
        assertThat(folder.resolve("film.m3u8")).content().contains("#EXT-X-BYTERANGE");
        for (String name : List.of("film.m3u8", "film.ts")) {
            publish(name, Files.readAllBytes(folder.resolve(name)), 1);
        }
        String all = packets(null, "-i", "film.m3u8");
        for (ProxyDaemon proxy : proxies()) {
            assertThat(packets(proxy, "-i", site + "/film.m3u8")).isEqualTo(all);
        }
        assertOneCopy("/film.ts", Files.size(folder.resolve("film.ts")));
    }

    /** Ten seconds of noise, which does not compress. ffmpeg puts an MP4's index last unless told otherwise. */
    private Path film() throws Exception {
        write(folder.resolve("noise"), ScriptedOrigin.randomBytes(160 * 120 * 250, 1));
        run(
                folder,
                Map.of(),
                "ffmpeg",
                "-f",
                "rawvideo",
                "-pix_fmt",
                "gray",
                "-s",
                "160x120",
                "-i",
                "noise",
                "-c:v",
                "libx264",
                "-preset",
                "ultrafast",
                "-qp",
                "1",
                "-g",
                "25",
                "film.mp4");
        assertThat(Files.size(folder.resolve("film.mp4"))).isGreaterThan(4 << 20);
        return folder.resolve("film.mp4");
    }

    /** A checksum of each packet that ffmpeg reads. */
    private String packets(ProxyDaemon proxy, String... input) throws Exception {
        String[] arguments = Stream.concat(Stream.of(input), Stream.of("-c", "copy", "-f", "framecrc", "-"))
                .toArray(String[]::new);
        String sums = run(folder, proxy == null ? Map.of() : Map.of("http_proxy", url(proxy)), "ffmpeg", arguments);
        assertThat(sums.lines()).hasSizeGreaterThan(25);
        return sums;
    }

    private byte[] publishLarge(String path) throws IOException {
        byte[] body = ScriptedOrigin.randomBytes(SIZE, 1);
        publish(path, body, 1);
        return body;
    }

    private static void assertSame(Path got, byte[] body) throws IOException {
        assertThat(Arrays.mismatch(Files.readAllBytes(got), body))
                .as("the first wrong byte")
                .isEqualTo(-1);
    }

    private void assertOneCopy(String path, long size) throws IOException {
        await().until(() -> sentByOrigin(path) >= size);
        double copies = sentByOrigin(path) / (double) size;
        System.err.printf("%s: the origin sent %.3f copies%n", path, copies);
        assertThat(copies).isLessThanOrEqualTo(MOST_COPIES);
    }
}
