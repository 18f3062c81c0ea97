package sdp.cli;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import sdp.lab.report.Json;

@Command(
        name = "status",
        description = "Show what the running daemons have served and saved.",
        footer = "%nExamples:%n  sdp status%n  sdp status --admin 10.0.0.7:9128 --format json")
final class StatusCommand extends Subcommand {

    @Mixin
    private AdminOption admin = new AdminOption();

    @Option(names = "--format", paramLabel = "text|json", description = "For people or for scripts (default: text).")
    private TextOrJson format = TextOrJson.TEXT;

    @Override
    void run() {
        List<AdminClient> daemons = new ArrayList<>();
        try {
            admin.forEachDaemon(daemons::add);
        } finally {
            if (!daemons.isEmpty()) {
                print(render(daemons));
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
