package sdp.cli;

import java.nio.file.Path;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;
import sdp.common.daemon.DaemonSettings;
import sdp.common.settings.Configuration;
import sdp.lab.report.Text;

/** {@code --config}, and the step that completes a daemon's flags from variables and that file. */
final class ConfigOption {
    @Spec(Spec.Target.MIXEE)
    @SuppressWarnings("NullAway.Init")
    private CommandSpec command;

    @Option(
            names = {"-c", "--config"},
            paramLabel = "FILE",
            description =
                    "Read settings from this YAML file, whose keys are the flags without their dashes (default: SDP_CONFIG).")
    private @Nullable Path file;

    <T extends DaemonSettings> Configuration complete(T settings, Supplier<T> blank) {
        CommandLine line = command.commandLine();
        Configuration configuration = new Configuration(settings, blank, line.getParseResult()::hasMatchedOption);
        configuration.readVariables(System.getenv(), this::warn);
        String named = System.getenv().getOrDefault("SDP_CONFIG", "");
        if (file != null || !named.isEmpty()) {
            configuration.readFile(file != null ? file : Path.of(named));
        }
        configuration.check(line, settings::check);
        settings.heapWarning().ifPresent(this::warn);
        return configuration;
    }

    private void warn(String warning) {
        command.commandLine().getErr().println(command.qualifiedName() + ": " + Text.printable(warning));
    }
}
