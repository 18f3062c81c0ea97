package sdp.cli;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;
import sdp.common.settings.Durations;
import sdp.lab.analyze.Analysis;
import sdp.lab.analyze.Profile;
import sdp.lab.analyze.ProfileTables;
import sdp.lab.report.Json;
import sdp.lab.report.Progress;

/** {@code sdp analyze}. */
@Command(
        name = "analyze",
        description = "Describe a log's workload: types, sizes, popularity, duplicates and pages.",
        sortOptions = false)
@SuppressWarnings("NullAway.Init") // picocli fills the fields
final class AnalyzeCommand implements Runnable {

    @Spec
    CommandSpec spec;

    @Mixin
    TraceArguments traces;

    @Option(
            names = "--page-gap",
            paramLabel = "TIME",
            defaultValue = "10s",
            converter = Durations.class,
            description = "The longest pause between a page and its images (default: ${DEFAULT-VALUE}).")
    Duration pageGap;

    @Option(names = "--format", paramLabel = "text|json", defaultValue = "text", description = "Default: text.")
    TextOrJson format;

    @Override
    public void run() {
        CommandLine command = spec.commandLine();
        Progress progress = new Progress(command.getErr());
        List<Profile> profiles = traces.read(
                command,
                all -> all.stream()
                        .map(trace -> Analysis.of(trace, pageGap, progress))
                        .toList());
        command.getOut()
                .print(
                        format == TextOrJson.JSON
                                ? Json.render(Map.of("results", profiles))
                                : profiles.stream().map(ProfileTables::text).collect(Collectors.joining("\n")));
        command.getOut().flush();
    }
}
