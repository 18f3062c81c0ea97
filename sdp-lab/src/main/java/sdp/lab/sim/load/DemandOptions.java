package sdp.lab.sim.load;

import java.time.Duration;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import sdp.common.base.Sizes;

/** What the clients of a simulated network ask for. */
public final class DemandOptions {
    @Option(
            names = "--requests",
            paramLabel = "N",
            description =
                    "Client requests, besides the crowd's; of a log, the most to use (default: ${DEFAULT-VALUE}).")
    public long requests = 100_000;

    @Option(
            names = "--origins",
            paramLabel = "N",
            description =
                    "Sites, whose popularity follows Zipf's law; a log's sites are dealt to them (default: ${DEFAULT-VALUE}).")
    public int origins = 10;

    @Option(
            names = "--visit-rate",
            paramLabel = "RATE",
            description = "Visits a second at each proxy (default: ${DEFAULT-VALUE}).")
    public double visitRate = 0.5;

    @Mixin
    public SiteOptions site = new SiteOptions();

    @Option(
            names = "--log",
            paramLabel = "FILE",
            description = "Take the requests from a log in any format that 'sdp replay' reads; - for standard input.")
    public @Nullable String log;

    @Option(
            names = "--speed-up",
            paramLabel = "FACTOR",
            description = "How much faster than its own times the log is played (default: ${DEFAULT-VALUE}).")
    public double speedUp = 1;

    @Option(
            names = "--crowd",
            paramLabel = "SHARE",
            description =
                    "The share of the proxies that ask the first site for one new file, halfway through (default: 0.25; with a log, 0).")
    public @Nullable Double crowd;

    @Option(
            names = "--crowd-size",
            paramLabel = "SIZE",
            converter = Sizes.class,
            description = "The size of that file (default: 2MiB).")
    public long crowdSize = 2 << 20;

    @Option(
            names = "--crowd-window",
            paramLabel = "TIME",
            description = "The time within which they all ask (default: 5s).")
    public Duration crowdWindow = Duration.ofSeconds(5);

    public double crowdShare() {
        return Objects.requireNonNullElse(crowd, log == null ? 0.25 : 0);
    }
}
