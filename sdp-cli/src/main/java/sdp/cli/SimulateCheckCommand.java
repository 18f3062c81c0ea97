package sdp.cli;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import sdp.lab.live.Bench;
import sdp.lab.live.Series;
import sdp.lab.live.load.Driver;
import sdp.lab.live.load.Measurement;
import sdp.lab.live.load.Workload;
import sdp.lab.live.rig.Launcher;
import sdp.lab.live.rig.Links;
import sdp.lab.live.rig.Mode;
import sdp.lab.live.rig.Setup;
import sdp.lab.report.Progress;
import sdp.lab.sim.Findings;
import sdp.lab.sim.check.CheckReport;
import sdp.lab.sim.check.Comparison;
import sdp.lab.sim.check.KnownQueues;
import sdp.lab.sim.network.Design;
import sdp.lab.sim.network.Prediction;

/** {@code sdp simulate check}. */
@Command(
        name = "check",
        sortOptions = false,
        abbreviateSynopsis = true,
        description = "Sets the simulator beside queues with known answers, and beside real runs of the pages and crowd"
                + " workloads of 'sdp bench'. This takes minutes, and wants an idle machine.")
final class SimulateCheckCommand extends Simulation {

    @Mixin
    private final WorkloadOptions workloads = new WorkloadOptions();

    @Mixin
    private final LinkOptions network = new LinkOptions();

    @Option(
            names = "--warm-up",
            paramLabel = "TIME",
            description = "Unmeasured load before each run, real or simulated (default: 5s).")
    private Duration warmUp = Duration.ofSeconds(5);

    @Option(
            names = "--repeats",
            paramLabel = "N",
            description = "Real runs of each mode, of which the median counts (default: ${DEFAULT-VALUE}).")
    private int repeats = 1;

    @Override
    void check(Limits limits) {
        workloads.check(limits);
        limits.require(!workloads.hasLog(), "only pages and crowd are checked, so --log cannot be used")
                .within("--repeats", repeats, 1, 1000)
                .time("--warm-up", warmUp, Duration.ofMinutes(10));
    }

    @Override
    Findings run(Progress progress) throws IOException, InterruptedException {
        Links links = network.links(new Limits(command));
        Bench bench = new Bench(
                new Setup(links, Launcher.inThisJvm(), List.of(), List.of()),
                Driver.USUAL_CONNECTIONS,
                warmUp,
                repeats,
                progress);
        List<Comparison> rows = new ArrayList<>(KnownQueues.compare(workloads.seed));
        for (Workload workload : List.of(workloads.pages(), workloads.crowd(workloads.fileBytes))) {
            List<Series> measured = bench.compare(workload, List.of(Mode.PLAIN, Mode.SDP));
            bench.report(measured).requireNoFailures();
            for (Series series : measured) {
                Design.Mode mode = series.mode() == Mode.SDP ? Design.Mode.SDP : Design.Mode.PLAIN;
                Measurement predicted = Prediction.of(workload, mode, links, Driver.USUAL_CONNECTIONS, warmUp);
                rows.addAll(Comparison.of(workload.name() + ", " + mode, predicted, series));
            }
        }
        return new CheckReport("Links: " + links + ".", rows);
    }
}
