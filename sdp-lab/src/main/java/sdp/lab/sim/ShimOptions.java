package sdp.lab.sim;

import java.time.Duration;
import picocli.CommandLine.Option;
import sdp.common.base.Sizes;
import sdp.server.ShimSettings;

/** The settings of {@code sdp server} that the simulators obey, with its defaults. */
public final class ShimOptions {
    @Option(
            names = "--size-threshold",
            paramLabel = "SIZE",
            converter = Sizes.class,
            description = "An idle shim sends objects under this size even if a peer holds them (default: the shim's).")
    public long sizeThreshold = new ShimSettings().sizeThreshold;

    @Option(
            names = "--cache-life",
            paramLabel = "TIME",
            description = "How long the shim takes a proxy to keep what it fetched (default: the shim's).")
    public Duration cacheLife = new ShimSettings().cacheLife;

    @Option(
            names = "--table-entries",
            paramLabel = "N",
            description = "The most entries in a Proxy Table (default: ${DEFAULT-VALUE}).")
    public long tableEntries = new ShimSettings().tableEntries;
}
