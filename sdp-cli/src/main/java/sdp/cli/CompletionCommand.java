package sdp.cli;

import picocli.AutoComplete;
import picocli.CommandLine.Command;

@Command(
        name = "completion",
        description = "Print a script that completes commands and flags in bash and zsh.",
        footer = "%nExample:%n  source <(sdp completion)")
final class CompletionCommand extends Subcommand {

    @Override
    void run() {
        print(AutoComplete.bash(command.root().name(), command.root().commandLine()) + "\n");
    }
}
