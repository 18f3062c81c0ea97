package sdp.lab.live;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jsoup.Jsoup;
import org.jsoup.nodes.Document;
import org.junit.jupiter.api.Test;
import sdp.common.base.UserError;
import sdp.lab.live.load.Measurement;
import sdp.lab.live.load.RequestRow;
import sdp.lab.live.load.Supply;
import sdp.lab.live.load.Workload;
import sdp.lab.live.load.Workloads;
import sdp.lab.report.OutputFormat;
import sdp.lab.report.Progress;
import sdp.lab.scenario.Change;
import sdp.lab.scenario.Mode;
import sdp.lab.scenario.Scenario;
import sdp.lab.scenario.ScenarioFile;
import sdp.lab.scenario.Variant;
import sdp.proxy.mesh.Mechanism;

class BenchReportTest {
    private static final Scenario SCENARIO = ScenarioFile.named("stress").with("origins.*.rate=8Mbit");
    private static final Workload CROWD = Workloads.crowd(8, 1_000_000, 1);
    private static final Series PLAIN = series(Mode.PLAIN, null, List.of(run(8_000_000, 8000)));
    private static final Series SDP =
            series(Mode.SDP, null, List.of(run(1_100_000, 9000), run(1_000_000, 1200), run(2_000_000, 1500)));

    private static Series series(Mode mode, Fault fault, List<Measurement> repeats) {
        return new Series(SCENARIO, CROWD, Variant.of(mode), fault, repeats);
    }

    private static Measurement run(long originBytes, double millis) {
        return run(originBytes, millis, 0.2);
    }

    private static Measurement run(long originBytes, double millis, double cpuBusy) {
        return new Measurement(
                originBytes, 8, 0, 8, 0, millis, millis, millis, 0, null, 20, 8, null, cpuBusy, List.of(), List.of());
    }

    private static BenchReport report(Series... series) {
        return new BenchReport("Somewhere", List.of(series));
    }

    private static JsonNode lastRun(Series... series) throws IOException {
        return new ObjectMapper()
                .readTree(report(series).render(OutputFormat.JSON))
                .get("runs")
                .get(series.length - 1);
    }

    @Test
    void jsonHoldsMediansSpreadAndRatios() throws IOException {
        JsonNode sdp = lastRun(PLAIN, SDP);
        assertThat(sdp.get("mode").asText()).isEqualTo("sdp");
        assertThat(sdp.get("originBytes").asLong()).isEqualTo(1_100_000);
        assertThat(sdp.get("copies").asDouble()).isEqualTo(1.1);
        assertThat(sdp.get("limitMillis").asDouble()).isEqualTo(1000);
        assertThat(sdp.get("completionOverLimit").asDouble()).isEqualTo(1.5);
        assertThat(sdp.get("bytesSaved").asDouble()).isEqualTo(0.8625);
        assertThat(sdp.get("messagesPerMiss").asDouble()).isEqualTo(2.5);
        assertThat(sdp.at("/spread/meanMillis")).map(JsonNode::asInt).containsExactly(1200, 9000);
        assertThat(sdp.get("repeats")).hasSize(3);
        assertThat(lastRun(SDP).has("bytesSaved")).isFalse();
    }

    @Test
    void aFaultIsSetAgainstTheOriginAlone() throws IOException {
        JsonNode frozen = lastRun(PLAIN, series(Mode.SDP, Fault.FROZEN_MIDWAY, List.of(run(1, 8400))));
        assertThat(frozen.get("fault").asText()).isEqualTo("frozen-midway");
        assertThat(frozen.get("lateMillis").asDouble()).isEqualTo(400);
    }

    @Test
    void textPutsModesSideBySideAndCsvHasEveryRepeat() {
        assertThat(report(PLAIN, SDP).render(OutputFormat.TEXT))
                .containsPattern("All done in +8.00 s +1.50 s \\(1.20 s to 9.00 s\\)")
                .containsPattern("Copies sent by the origin +8.00 +1.10")
                .containsPattern("Messages per miss +2.50 +2.50")
                .doesNotContain("Later than");
        assertThat(report(PLAIN, SDP).render(OutputFormat.CSV).lines())
                .hasSize(5)
                .contains("crowd,sdp,,2,1000000,8,1000000,1200,1200,1200,0,20,8,0,,");
        assertThat(report(PLAIN, SDP).html().html()).contains("<svg", "crowd, sdp: 1.50 s");
    }

    @Test
    void textEndsWithTheConclusion() {
        Series clear = series(Mode.PARENT, null, List.of(run(1, 1900), run(1, 2100)));

        assertThat(report(PLAIN, clear).render(OutputFormat.TEXT).lines())
                .last()
                .asString()
                .startsWith("With parent it takes 2.00 s, 4.0 times as fast as with plain");
    }

    @Test
    void thePageOpensWithAConclusionThatClaimsNoMoreThanTheRepeatsShow() {
        Series clear = series(Mode.PARENT, null, List.of(run(1, 1900), run(1, 2100)));

        assertThat(report(PLAIN, SDP, clear).html().html())
                .contains(
                        "</h1>\n<p>In crowd, the mean visit takes 8.00 s with plain",
                        "With sdp it takes 1.50 s, which the repeats do not tell apart from plain",
                        "With parent it takes 2.00 s, 4.0 times as fast")
                .doesNotContain("The cores", ">-");
    }

    @Test
    void aPartThatIsOffIsSetAgainstTheWholeOfSdp() {
        Series whole = series(Mode.SDP, null, List.of(run(1, 1000)));
        Series less = new Series(
                SCENARIO, CROWD, new Variant(Mode.SDP, Set.of(Mechanism.RTT_CHOICE)), null, List.of(run(1, 2000)));

        assertThat(report(PLAIN, whole, less).html().html())
                .contains("8.0 times as fast as with plain", "2.0 times as long as with sdp");
        assertThat(report(PLAIN, less).html().html()).contains("4.0 times as fast as with plain");
    }

    @Test
    void thePageShowsWhoFetchedFromWhomAndVisitsThatTookNoTime() {
        Measurement run = new Measurement(
                1,
                1,
                0,
                2,
                0,
                1,
                1,
                1,
                0,
                null,
                0,
                0,
                null,
                0,
                List.of(new Supply("proxy 1", "origin", 1024), new Supply("proxy 1", "proxy 2", 3072)),
                List.of(
                        new RequestRow(1, 1, "/a", 0, 0, 200, 1, "local", ""),
                        new RequestRow(1, 2, "/b", 5, 50, 200, 1, "cache", "")));

        Document page = Jsoup.parse(
                report(series(Mode.SDP, null, List.of(run, run))).html().html());

        assertThat(page.select(".cell").eachText()).containsExactly("25%", "75%");
        assertThat(page.html()).contains("proxy 1, proxy 2: 3.0 KiB", "sdp: 50% at 1 ms");
    }

    @Test
    void aRunOnBusyCoresSaysSo() throws IOException {
        Series busy = series(Mode.SDP, null, List.of(run(1, 1, 0.97)));

        assertThat(report(PLAIN, busy).render(OutputFormat.TEXT))
                .contains("The cores, and not the links, set the times of sdp (97% busy) in crowd");
        assertThat(lastRun(busy).get("cpuBound").asBoolean()).isTrue();
    }

    @Test
    void oneFailedRepeatFailsTheWhole() {
        Measurement failed = new Measurement(
                0, 0, 0, 8, 0, 0, 0, 0, 3, "/release.bin: status 502", 0, 0, null, 0, List.of(), List.of());
        report(PLAIN, SDP).requireNoFailures();
        assertThatThrownBy(report(series(Mode.SDP, null, List.of(run(1, 1), failed, run(1, 1))))::requireNoFailures)
                .isInstanceOf(UserError.class)
                .hasMessage("3 of the requests failed in crowd (sdp), first /release.bin: status 502");
    }

    @Test
    void aSweepGivesCurvesAndTheLoadAtWhichRefusalsStart() throws IOException {
        List<Scenario> sweep = ScenarioFile.named("paper")
                .read(
                        new ScenarioFile.Flags(
                                List.of(), List.of(), Change.parse("users.*.arrival-rate=30,10,20", "--sweep"), false),
                        128,
                        Progress.silent());
        long[][] refusalsOf1000 = {{300, 20}, {0, 0}, {50, 0}};
        List<Series> all = new ArrayList<>();
        for (int i = 0; i < sweep.size(); i++) {
            for (int mode = 0; mode < 2; mode++) {
                Measurement run = new Measurement(
                        1, 1000, refusalsOf1000[i][mode], 8, 0, 1, 1, 1, 0, null, 0, 0, null, 0, List.of(), List.of());
                all.add(new Series(sweep.get(i), CROWD, sweep.get(i).variants().get(mode), null, List.of(run)));
            }
        }
        BenchReport report = new BenchReport("Somewhere", all);

        assertThat(report.html().html())
                .contains(
                        "with arrival-rate at 12. With sdp it starts at 25, 2.1 times that.",
                        "Origin bytes a second",
                        "plain: 30% at 30");
        assertThat(new ObjectMapper()
                        .readTree(report.render(OutputFormat.JSON))
                        .at("/onsets/1/value")
                        .asInt())
                .isEqualTo(25);
    }
}
