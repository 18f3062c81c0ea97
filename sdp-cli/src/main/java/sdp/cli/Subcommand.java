package sdp.cli;

import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;
import sdp.lab.report.Progress;

/** A command of {@code sdp}. It succeeds by returning, and {@link Main} explains what it throws. */
abstract class Subcommand implements Callable<Integer> {
    @Spec
    @SuppressWarnings("NullAway.Init")
    CommandSpec command;

    abstract void run() throws IOException, InterruptedException;

    @Override
    public final Integer call() throws IOException, InterruptedException {
        run();
        return CommandLine.ExitCode.OK;
    }

    void print(String text) {
        command.commandLine().getOut().print(text);
        command.commandLine().getOut().flush();
    }

    Progress progress() {
        return new Progress(command.commandLine().getErr());
    }
}
