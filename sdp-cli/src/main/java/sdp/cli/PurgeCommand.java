package sdp.cli;

import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import sdp.common.admin.Purge;

@Command(
        name = "purge",
        description = {
            "Make the running daemons forget a URL.",
            "A purge reaches only the daemons that it is sent to. Other proxies serve their copies until those are stale."
        },
        footer = "%nExamples:%n  sdp purge http://example.org/logo.png%n"
                + "  sdp purge --prefix http://example.org/dists/ --admin shim:9080,proxy:9128")
final class PurgeCommand extends Subcommand {

    @Mixin
    private AdminOption admin = new AdminOption();

    @Parameters(paramLabel = "URL", description = "As clients ask for it. A shim or a mirror also takes just the path.")
    private String url = "";

    @Option(names = "--prefix", description = "Purge every URL that begins with this one.")
    private boolean prefix;

    @Override
    void run() {
        new Limits(command).valid(() -> Purge.of(url, prefix));
        admin.forEachDaemon(daemon -> {
            long count = daemon.purge(url, prefix);
            String hint = count == 0 && url.endsWith("*") ? " (a * is not a wildcard; use --prefix)" : "";
            print("%s at %s: purged %s %s%s%n"
                    .formatted(daemon.role(), daemon.address(), count, count == 1 ? "object" : "objects", hint));
        });
    }
}
