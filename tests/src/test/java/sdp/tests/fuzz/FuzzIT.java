package sdp.tests.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.eclipse.jetty.util.BufferUtil;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import sdp.lab.live.rig.Programs;
import sdp.tests.support.Child;

/**
 * Runs Jazzer on each parser of our own, from a fixed seed. A target lets through only the exception that its parser
 * documents, and checks that what was read is written back the same. For a longer search, give {@code -Dsdp.fuzz.runs}
 * and {@code -Dsdp.fuzz.seed}.
 */
class FuzzIT {
    @Test
    void nothingEscapes(@TempDir Path folder) throws Exception {
        List<ByteBuffer> seeds = Targets.seeds();
        Path corpus = Files.createDirectory(folder.resolve("corpus"));
        for (int i = 0; i < seeds.size(); i++) {
            Files.write(corpus.resolve("seed-" + i), BufferUtil.toArray(seeds.get(i)));
        }
        String runs = System.getProperty("sdp.fuzz.runs", "150000");
        List<String> command = List.of(
                Programs.JAVA,
                "-Xmx256m",
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-XX:+EnableDynamicAgentLoading",
                "-cp",
                System.getProperty("java.class.path"),
                "com.code_intelligence.jazzer.Jazzer",
                "--target_class=" + Targets.class.getName(),
                "--instrumentation_includes=sdp.common.**:sdp.proxy.**",
                "--custom_hook_includes=sdp.common.**:sdp.proxy.**",
                "-seed=" + System.getProperty("sdp.fuzz.seed", "1"),
                "-runs=" + runs,
                "-max_len=1024",
                "-timeout=30",
                corpus.toString());

        try (Child jazzer = new Child(folder, Map.of(), command)) {
            // On a finding, the output has the input in Base64.
            assertThat(jazzer.exitStatus(Duration.ofMinutes(4))).as(jazzer::err).isZero();
            assertThat(jazzer.err()).contains("Done " + runs + " runs");
        }
        try (Stream<Path> kept = Files.list(corpus)) {
            assertThat(kept.count()).as("inputs that reached new code").isGreaterThan(seeds.size() + 100L);
        }
    }
}
