package sdp.lab.replay;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import sdp.lab.report.Progress;
import sdp.lab.trace.Trace;

/** These need logs that are not in the repository, so Maven selects them only when SDP_TRACES names their folder. */
@Tag("real-logs")
class RealTracesTest {
    @Test
    void agreesWithLibCacheSimToFourDigits() throws IOException {
        List<String> rows = Files.readAllLines(shared("expected.tsv"));

        Map<String, Double> measured =
                replay("lru,fifo,gdsf", "1%,10%", "calgary-1994.tr.gz", "epa-1995.tr.gz").stream()
                        .collect(Collectors.toMap(
                                run -> run.trace() + "\t" + run.policy() + "\t" + run.cacheBytes(), Result::hitRate));

        assertThat(rows.subList(1, rows.size()))
                .hasSameSizeAs(measured.keySet())
                .allSatisfy(row -> {
                    int rate = row.lastIndexOf('\t');
                    assertThat(measured.get(row.substring(0, rate)))
                            .isCloseTo(Double.parseDouble(row.substring(rate + 1)), within(0.00005));
                });
    }

    @Test
    void theDefaultBeatsBothChampionsAtOnce() {
        List<Result> results =
                replay("default,gdsf,lfu-da", "1%,10%", "calgary-1994.log.gz", "epa-1995.log.gz", "nasa-1995.log.gz");

        assertThat(mean(results, "default", Result::hitRate))
                .isGreaterThanOrEqualTo(mean(results, "gdsf", Result::hitRate) + 0.015);
        assertThat(mean(results, "default", Result::byteHitRate))
                .isGreaterThanOrEqualTo(mean(results, "lfu-da", Result::byteHitRate));
    }

    private static double mean(List<Result> results, String policy, ToDoubleFunction<Result> rate) {
        return results.stream()
                .filter(result -> result.policy().equals(policy))
                .mapToDouble(rate)
                .average()
                .orElseThrow();
    }

    private static List<Result> replay(String policies, String sizes, String... names) {
        List<Trace> traces =
                Stream.of(names).map(name -> Trace.of(shared(name).toString())).toList();
        return Replay.ofLogs(traces, ReplayTest.plan(policies, sizes), Progress.silent())
                .results();
    }

    private static Path shared(String name) {
        return Path.of(System.getenv("SDP_TRACES"), name);
    }
}
