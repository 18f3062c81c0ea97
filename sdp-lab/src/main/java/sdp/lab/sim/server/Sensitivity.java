package sdp.lab.sim.server;

import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine;
import sdp.common.settings.Options;
import sdp.lab.report.Progress;

/** What SDP saves over the paper's range of intensities when one open parameter is changed. */
public record Sensitivity(String change, List<ServerStudy.Saving> savings, double plainRefused, double sdpRefused) {
    static final List<Double> INTENSITIES = List.of(0.5, 1.0, 1.5);

    private static final String NO_CHANGE = "none";
    private static final List<String> CHANGES = List.of(
            NO_CHANGE,
            "--pareto-shape=0.5",
            "--pareto-shape=2",
            "--largest-object=100MB",
            "--size-threshold=0",
            "--size-threshold=64KiB",
            "--size-threshold=1GiB",
            "--uplink-rate=10kB",
            "--objects=360",
            "--objects=36000",
            "--zipf=0.6",
            "--cache-life=10m",
            "--peer-miss=0.2",
            "--peer-miss=0.3",
            "--backlog=5",
            "--connections=32",
            "--duration-spread=0.43",
            "--list-time=0.1",
            "--overhead=paper");

    public static List<Sensitivity> of(ServerOptions base, Progress progress) {
        List<Sensitivity> all = new ArrayList<>();
        for (String change : CHANGES) {
            progress.update(() -> "sensitivity " + (all.size() + 1) + " of " + CHANGES.size() + ": " + change);
            ServerOptions options = copy(base);
            if (!change.equals(NO_CHANGE)) {
                Options.parse(options, change);
            }
            ServerStudy study = ServerStudy.of(options, INTENSITIES, Progress.silent());
            List<ServerStudy.Row> rows = study.results();
            all.add(new Sensitivity(
                    change,
                    study.savings(),
                    rows.get(rows.size() - 2).refusedFraction(),
                    rows.get(rows.size() - 1).refusedFraction()));
        }
        return all;
    }

    private static ServerOptions copy(ServerOptions base) {
        ServerOptions copy = new ServerOptions();
        CommandLine.Model.CommandSpec target = new CommandLine(copy).getCommandSpec();
        new CommandLine(base)
                .getCommandSpec()
                .options()
                .forEach(option -> target.findOption(option.longestName()).setValue(option.getValue()));
        return copy;
    }
}
