package sdp.cli;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import sdp.common.admin.Purge;
import sdp.common.base.UserError;
import sdp.lab.report.Json;
import sdp.lab.report.Text;
import sdp.proxy.doctor.Finding;

@Command(
        name = "doctor",
        description = {
            "Check the running proxy, and say what keeps it from sharing and how to mend that.",
            "It exits with 1 if anything is wrong."
        },
        footer = "%nExamples:%n  sdp doctor%n  sdp doctor http://example.org:8080/file.iso")
final class DoctorCommand extends Subcommand {
    @Mixin
    private AdminOption admin = new AdminOption();

    @Parameters(
            arity = "0..1",
            paramLabel = "URL",
            description =
                    "Check this URL and its site, in place of the sites in recent use. A mirror also takes just the path.")
    private @Nullable String url;

    @Option(names = "--format", paramLabel = "text|json", description = "For people or for scripts (default: text).")
    private TextOrJson format = TextOrJson.TEXT;

    private record Report(String admin, List<Finding> findings) {}

    @Override
    void run() {
        String given = url;
        if (given != null) {
            new Limits(command).valid(() -> Purge.of(given, false));
        }
        List<Report> reports = new ArrayList<>();
        try {
            admin.forEachProxy(proxy -> reports.add(new Report(proxy.address(), proxy.examine(given))));
        } finally {
            if (!reports.isEmpty()) {
                print(
                        format == TextOrJson.JSON
                                ? Json.render(Map.of("proxies", reports))
                                : reports.stream().map(DoctorCommand::text).collect(Collectors.joining("\n")));
            }
        }
        long problems = reports.stream()
                .flatMap(report -> report.findings().stream())
                .filter(Finding::warns)
                .count();
        UserError.unless(problems == 0, problems + (problems == 1 ? " problem" : " problems"));
    }

    private static String text(Report report) {
        StringBuilder text = new StringBuilder("proxy at " + report.admin() + "\n");
        for (Finding finding : report.findings()) {
            text.append("  %-8s %s\n"
                    .formatted(
                            finding.warns() ? "PROBLEM" : Text.printable(finding.level()),
                            Text.printable(finding.text())));
            if (!finding.cure().isEmpty()) {
                text.append("  %-8s %s\n".formatted("", Text.printable(finding.cure())));
            }
        }
        return text.toString();
    }
}
