package sdp.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import sdp.lab.live.Bench;
import sdp.lab.live.BenchReport;
import sdp.lab.live.Series;
import sdp.lab.live.load.Driver;
import sdp.lab.live.rig.Launcher;
import sdp.lab.live.rig.Mode;
import sdp.lab.live.rig.Setup;
import sdp.lab.live.rig.Squids;
import sdp.lab.report.HtmlReport;
import sdp.lab.report.OutputFormat;

/** {@code sdp bench}. */
@Command(
        name = "bench",
        sortOptions = false,
        abbreviateSynopsis = true,
        description = "Compares SDP with plain caching and with Squid, on emulated links, checking every byte.")
final class BenchCommand extends Subcommand {
    enum Kind {
        LOG,
        PAGES,
        CROWD,
        FAULT
    }

    @Option(
            names = "--workload",
            split = ",",
            paramLabel = "NAME",
            description = "Any of pages, crowd, fault and log (default: pages,crowd; or log, with --log).")
    private @Nullable Set<Kind> chosenKinds;

    @Option(
            names = "--mode",
            split = ",",
            paramLabel = "NAME",
            description = "Any of ${COMPLETION-CANDIDATES} (default: plain,sdp, which fault always uses).")
    private Set<Mode> modes = EnumSet.of(Mode.PLAIN, Mode.SDP);

    @Mixin
    private final WorkloadOptions workloads = new WorkloadOptions();

    @Mixin
    private final LinkOptions network = new LinkOptions();

    @Option(
            names = "--connections",
            paramLabel = "N",
            description = "Connections from each client to its proxy (default: ${DEFAULT-VALUE}).")
    private int connections = Driver.USUAL_CONNECTIONS;

    @Option(
            names = "--warm-up",
            paramLabel = "TIME",
            description = "Unmeasured load on other URLs before each run, in every mode (default: 0).")
    private Duration warmUp = Duration.ZERO;

    @Option(names = "--repeats", paramLabel = "N", description = "Runs of each mode (default: ${DEFAULT-VALUE}).")
    private int repeats = 1;

    @Option(names = "--processes", description = "Give each SDP daemon a JVM of its own, with -Xmx256m.")
    private boolean processes;

    @Option(
            names = "--containers",
            paramLabel = "DIR",
            description =
                    "Use the container hosts that have announced themselves in DIR; docker/testbed/run does this.")
    private @Nullable Path containers;

    @Option(names = "--java-option", paramLabel = "OPTION", description = "An option for those JVMs. Repeatable.")
    private List<String> javaOptions = new ArrayList<>();

    @Option(
            names = "--proxy-flag",
            paramLabel = "FLAG",
            description = "A flag for each SDP proxy, as in --proxy-flag=--policy=lru. Repeatable.")
    private List<String> proxyFlags = new ArrayList<>();

    @Option(names = "--server-flag", paramLabel = "FLAG", description = "A flag for the shim. Repeatable.")
    private List<String> serverFlags = new ArrayList<>();

    @Option(names = "--format", paramLabel = "FORMAT", description = "text, json or csv (default: text).")
    private OutputFormat format = OutputFormat.TEXT;

    @Option(names = "--report", paramLabel = "FILE", description = "Also write an HTML page with charts.")
    private @Nullable Path reportFile;

    @Option(names = "--json", paramLabel = "FILE", description = "Also write the results as JSON.")
    private @Nullable Path jsonFile;

    @Override
    void run() throws IOException, InterruptedException {
        Bench bench = checkedBench();
        List<Mode> compared = List.copyOf(modes);
        List<Series> results = new ArrayList<>();
        for (Kind kind : kinds()) {
            results.addAll(
                    switch (kind) {
                        case LOG -> bench.compare(workloads.log(bench.progress()), compared);
                        case PAGES -> bench.compare(workloads.pages(), compared);
                        case CROWD -> bench.compare(workloads.crowd(workloads.fileBytes), compared);
                        case FAULT -> bench.faults(workloads.fileBytes, workloads.seed);
                    });
        }
        BenchReport report = bench.report(results);
        print(report.render(format));
        if (reportFile != null) {
            report.html().write(reportFile);
        }
        if (jsonFile != null) {
            Files.writeString(jsonFile, report.render(OutputFormat.JSON));
        }
        report.requireNoFailures();
    }

    private Launcher launcher() {
        if (containers != null) {
            return Launcher.inContainers(containers, javaOptions);
        }
        return processes ? Launcher.asProcesses(javaOptions) : Launcher.inThisJvm();
    }

    /** In the enum's order, so that a log that cannot be read is found before anything has run. */
    private Set<Kind> kinds() {
        if (chosenKinds != null) {
            return new TreeSet<>(chosenKinds);
        }
        return workloads.hasLog() ? EnumSet.of(Kind.LOG) : EnumSet.of(Kind.PAGES, Kind.CROWD);
    }

    /** Finds every mistake that it can before the first run, since runs take minutes. */
    private Bench checkedBench() {
        Limits limits = new Limits(command)
                .within("--connections", connections, 1, 64)
                .within("--repeats", repeats, 1, 1000)
                .time("--warm-up", warmUp, Duration.ofMinutes(10))
                .require(!kinds().isEmpty() && !modes.isEmpty(), "--workload and --mode each need a name")
                .require(kinds().contains(Kind.LOG) == workloads.hasLog(), "--workload log and --log FILE go together")
                .require(processes || containers != null || javaOptions.isEmpty(), "--java-option needs --processes")
                .require(
                        containers == null || !kinds().contains(Kind.FAULT),
                        "--workload fault does not run in containers");
        workloads.check(limits);
        Setup setup = new Setup(network.links(limits), launcher(), proxyFlags, serverFlags);
        if (modes.stream().anyMatch(Mode::needsSquid)) {
            Squids.require();
        }
        limits.report(reportFile);
        if (jsonFile != null) {
            limits.require(jsonFile.toString().matches("(?i).*\\.json"), "--json must name a .json file");
            HtmlReport.checkWritable(jsonFile);
        }
        return new Bench(setup, connections, warmUp, repeats, progress());
    }
}
