package sdp.cli;

import java.time.Duration;
import picocli.CommandLine.Option;
import sdp.lab.live.link.Rate;
import sdp.lab.live.rig.Links;

/** The options that shape the emulated network. */
final class LinkOptions {

    @Option(
            names = "--origin-rate",
            paramLabel = "RATE",
            description = "Speed of the origin's link (default: ${DEFAULT-VALUE}).")
    private Rate originRate = Links.DEFAULT.originRate();

    @Option(names = "--origin-delay", paramLabel = "TIME", description = "One-way delay to the origin (default: 20ms).")
    private Duration originDelay = Links.DEFAULT.originDelay();

    @Option(
            names = "--peer-rate",
            paramLabel = "RATE",
            description = "Speed at which each proxy can send to the others (default: ${DEFAULT-VALUE}).")
    private Rate peerRate = Links.DEFAULT.peerRate();

    @Option(names = "--peer-delay", paramLabel = "TIME", description = "One-way delay between proxies (default: 2ms).")
    private Duration peerDelay = Links.DEFAULT.peerDelay();

    Links links(Limits limits) {
        limits.delay("--origin-delay", originDelay).delay("--peer-delay", peerDelay);
        return new Links(originRate, originDelay, peerRate, peerDelay);
    }
}
