package sdp.cli;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;
import sdp.lab.report.Json;

@Command(
        name = "status",
        description = "Show what the running daemons have served and saved.",
        footer = "%nExamples:%n  sdp status%n  sdp status --admin 10.0.0.7:9128 --format json")
final class StatusCommand implements Runnable {

    @Spec
    @SuppressWarnings("NullAway.Init")
    private CommandSpec command;

    @Mixin
    private AdminOption admin = new AdminOption();

    @Option(names = "--format", paramLabel = "text|json", description = "For people or for scripts (default: text).")
    private TextOrJson format = TextOrJson.TEXT;

    @Override
    public void run() {
        List<AdminClient> daemons = new ArrayList<>();
        try {
            admin.forEachDaemon(daemons::add);
        } finally {
            if (!daemons.isEmpty()) {
                command.commandLine().getOut().print(render(daemons));
                command.commandLine().getOut().flush();
            }
        }
    }

    private String render(List<AdminClient> daemons) {
        if (format == TextOrJson.JSON) {
            List<JsonNode> all = daemons.stream().map(AdminClient::status).toList();
            return Json.render(Map.of("daemons", all));
        }
        return daemons.stream().map(StatusText::of).collect(Collectors.joining("\n"));
    }
}
