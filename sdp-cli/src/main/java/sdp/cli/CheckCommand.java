package sdp.cli;

import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;
import sdp.common.gateway.site.Accounts;
import sdp.common.settings.Configuration;
import sdp.common.settings.MeshKeySettings;
import sdp.common.settings.NetworkSettings;
import sdp.common.transport.Network;
import sdp.lab.report.Text;
import sdp.proxy.ProxySettings;
import sdp.server.ShimSettings;

@Command(
        name = "check",
        description = "Check a daemon's settings and print those in effect, without starting it.",
        footer =
                "%nExamples:%n  sdp check proxy --config /etc/sdp/proxy.yaml%n  sdp check server --origin http://127.0.0.1 > shim.yaml")
final class CheckCommand {
    @Spec
    @SuppressWarnings("NullAway.Init")
    private CommandSpec command;

    @Command(
            name = "proxy",
            sortOptions = false,
            abbreviateSynopsis = true,
            description = "Takes what 'sdp proxy' takes.")
    void proxy(@Mixin ConfigOption config, @Mixin ProxySettings settings) {
        print(config.complete(settings, ProxySettings::new), settings.network, settings.mesh.key);
    }

    @Command(
            name = "server",
            sortOptions = false,
            abbreviateSynopsis = true,
            description = "Takes what 'sdp server' takes.")
    void server(@Mixin ConfigOption config, @Mixin ShimSettings settings) {
        Configuration configuration = config.complete(settings, ShimSettings::new);
        settings.sites.forEach(Accounts::of);
        print(configuration, settings.network, settings.meshKey);
    }

    /** Reads the key and PEM files as the daemon would, but opens no port. */
    private void print(Configuration configuration, NetworkSettings network, MeshKeySettings key) {
        key.membership();
        new Network("check", network).close();
        configuration
                .yaml()
                .lines()
                .map(Text::printable)
                .forEach(command.commandLine().getOut()::println);
    }
}
