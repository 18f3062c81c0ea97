package sdp.cli;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import sdp.common.admin.Names;
import sdp.common.base.Sizes;
import sdp.common.base.UserError;
import sdp.lab.report.Text;

@Command(
        name = "warm",
        description = "Fetch files or images into a gateway's store, before anyone needs them.",
        footer = "%nExamples:%n  sdp warm /npm/left-pad/-/left-pad-1.3.0.tgz%n"
                + "  sdp warm --pin --platform linux/arm64 hub/team/app:1.4%n  sdp warm --members rollout.txt")
final class WarmCommand extends Subcommand {
    private static final int AT_ONCE = 4;

    @Mixin
    private AdminOption admin = new AdminOption();

    @Parameters(
            paramLabel = "TARGET",
            arity = "1..*",
            description = "A URL, a mirror's path, an image's name, or a file with one of those on each line.")
    private List<String> arguments = new ArrayList<>();

    @Option(names = "--pin", description = "Keep them from eviction, also over restarts, until 'sdp unpin'.")
    private boolean pin;

    @Option(names = "--members", description = "Have every proxy of the gateway fetch them too.")
    private boolean members;

    @Option(
            names = "--platform",
            paramLabel = "OS/ARCH",
            split = ",",
            description = "Which builds of an image to fetch, or all (default: Linux on the gateway's processor).")
    private List<String> platforms = new ArrayList<>();

    @Override
    void run() {
        List<String> targets = WarmTargets.of(arguments);
        admin.forEachGateway(gateway -> {
            ProgressBar bar = new ProgressBar(command.commandLine().getErr(), isTerminal(), targets.size());
            ExecutorService threads = Executors.newFixedThreadPool(AT_ONCE);
            try {
                List<CompletableFuture<Boolean>> results = targets.stream()
                        .map(target -> CompletableFuture.supplyAsync(() -> warm(gateway, target, bar), threads))
                        .toList();
                long failed = results.stream().filter(result -> !result.join()).count();
                UserError.unless(
                        failed == 0,
                        failed + " of " + Text.counted(targets.size(), "target") + " failed at " + gateway.address());
            } finally {
                threads.shutdown();
            }
        });
    }

    private boolean warm(AdminClient gateway, String target, ProgressBar bar) {
        String name = Text.printable(Names.url(target));
        try {
            JsonNode result = gateway.warm(
                    Map.of("target", target, "platforms", platforms, "pin", pin, "members", members), step -> {
                        if (step.has("members")) {
                            bar.draw(tally(step));
                        } else {
                            bar.advance(
                                    target,
                                    step.path("bytes").asLong(),
                                    step.path("totalBytes").asLong());
                        }
                    });
            long bytes = result.path("bytes").asLong();
            bar.end(
                    target,
                    bytes,
                    () -> print("%s %s: %s, %s%s%n"
                            .formatted(
                                    pin ? "pinned" : "warmed",
                                    name,
                                    Text.counted(result.path("objects").asLong(), "object"),
                                    Sizes.format(bytes),
                                    members ? "; " + tally(result.path("members")) : "")));
            return result.at("/members/failed").asInt() == 0;
        } catch (UserError e) {
            String cause = Text.printable(String.valueOf(e.getMessage()));
            String line = "sdp warm: " + (cause.startsWith(name + " ") ? cause : name + ": " + cause);
            bar.end(target, 0, () -> command.commandLine().getErr().println(line));
            return false;
        }
    }

    private static String tally(JsonNode members) {
        int failed = members.path("failed").asInt();
        return "fetched by " + members.path("done").asInt() + " of "
                + Text.counted(members.path("members").asLong(), "member")
                + (failed == 0 ? "" : ", and " + failed + " failed; their logs say why");
    }

    /** From Java 22 to 24 there is a console also without a terminal, and then the line is redrawn in the log. */
    @SuppressWarnings("SystemConsoleNull")
    private static boolean isTerminal() {
        return System.console() != null;
    }
}
