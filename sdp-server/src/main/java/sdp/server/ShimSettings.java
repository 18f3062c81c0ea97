package sdp.server;

import static java.util.Objects.requireNonNull;

import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import sdp.common.admin.AdminSettings;
import sdp.common.net.Addresses;
import sdp.common.net.AllowList;
import sdp.common.net.NetworkSettings;
import sdp.common.net.Site;
import sdp.common.settings.Durations;
import sdp.common.settings.Folders;
import sdp.common.settings.Heap;
import sdp.common.settings.MeshKeySettings;
import sdp.common.settings.RuleSettings;
import sdp.common.settings.Sizes;
import sdp.common.settings.UserError;
import sdp.server.seal.Archive;
import sdp.server.table.ProxyTable;

/** Everything that an operator can set on the shim. Flags, defaults and help all come from here. */
public final class ShimSettings {
    @Option(
            names = "--origin",
            paramLabel = "URL",
            converter = Site.Converter.class,
            description = "The unmodified web server to stand in front of, such as http://127.0.0.1:80 (required).")
    public @Nullable Site origin;

    @Option(
            names = "--listen",
            paramLabel = "HOST:PORT",
            converter = Addresses.Converter.class,
            description = "Where clients and proxies connect (default: port 8080 of every interface).")
    public InetSocketAddress listen = Addresses.parse(":8080");

    @Option(
            names = "--admin",
            paramLabel = "HOST:PORT",
            converter = Addresses.Converter.class,
            description = "Where the admin routes are served (default: 127.0.0.1:9080).")
    public InetSocketAddress admin = Addresses.parse("127.0.0.1:9080");

    @Option(
            names = "--state-dir",
            paramLabel = "DIR",
            description = "Where the signing key, spooled bodies and seals go (default: ~/.local/state/sdp).")
    public Path stateDir = Folders.state();

    @Option(
            names = "--preserve-host",
            arity = "0..1",
            paramLabel = "true|false",
            description = "Send the origin the client's Host (default: only to an http origin on this machine).")
    public @Nullable Boolean preserveHost;

    @Option(
            names = "--cache-life",
            paramLabel = "TIME",
            converter = Durations.class,
            description = "How long a proxy is taken to keep what it fetched (default: 24h).")
    public Duration cacheLife = Duration.ofHours(24);

    @Option(
            names = "--size-threshold",
            paramLabel = "SIZE",
            converter = Sizes.class,
            description = "When idle, send smaller objects even if peers hold them (default: 4KiB).")
    public long sizeThreshold = 4 << 10;

    @Option(
            names = "--uplink-rate",
            paramLabel = "SIZE",
            converter = Sizes.class,
            description = "Bytes a second that count as full load, where the threshold is lowest (default: 12.5MB).")
    public long uplinkRate = 12_500_000;

    @Option(
            names = "--spool-size",
            paramLabel = "SIZE",
            converter = Sizes.class,
            description = "Disk for large bodies, so that the origin is read once (default: 4GiB).")
    public long spoolSize = 4L << 30;

    @Option(
            names = "--seal-memory",
            paramLabel = "SIZE",
            converter = Sizes.class,
            description = "Memory for the heads, hashes and seals of objects in demand (default: 32MiB).")
    public long sealMemory = Heap.fit(32 << 20);

    @Option(
            names = "--seal-disk",
            paramLabel = "SIZE",
            converter = Sizes.class,
            description = "Disk for the seals that leave memory, or 0 to forget them (default: 1GiB).")
    public long sealDisk = Heap.fit(1L << 30);

    @Option(
            names = "--table-entries",
            paramLabel = "N",
            description = "The most entries in the Proxy Table (default: 1000000).")
    public long tableEntries = Heap.fit(1_000_000);

    @Option(
            names = "--mesh-allow",
            paramLabel = "LIST",
            converter = AllowList.Converter.class,
            description =
                    "Addresses that may be listed and be given lists; others get ordinary answers (default: all).")
    public AllowList meshAllow = AllowList.parse("all");

    @Option(
            names = "--trusted-balancer",
            paramLabel = "LIST",
            converter = AllowList.Converter.class,
            description = "Addresses whose X-Forwarded-For and -Proto are believed (default: none).")
    public AllowList trustedBalancers = AllowList.parse("none");

    @Mixin
    public RuleSettings rules = new RuleSettings();

    @Mixin
    public MeshKeySettings meshKey = new MeshKeySettings();

    @Mixin
    public AdminSettings monitoring = new AdminSettings();

    @Mixin
    public NetworkSettings network = new NetworkSettings();

    public static ShimSettings parse(String... flags) {
        return CommandLine.populateCommand(new ShimSettings(), flags);
    }

    /** Throws a {@link UserError}, which names the flag, if a value is missing or out of range. */
    public void check() {
        UserError.unless(origin != null, "--origin is required, such as --origin http://127.0.0.1:80");
        network.check();
        Heap.require("--seal-memory", sealMemory);
        UserError.unless(
                sealDisk <= Archive.MAX_BYTES, "--seal-disk must be at most " + Sizes.exact(Archive.MAX_BYTES));
        Heap.requireFor("--seal-disk " + Sizes.exact(sealDisk), sealDisk * Archive.HEAP_PER_BYTE);
        Heap.requireFor("--table-entries " + tableEntries, (double) tableEntries * ProxyTable.BYTES_PER_ENTRY);
        UserError.unless(uplinkRate > 0, "--uplink-rate must be more than 0");
    }

    public Site origin() {
        return requireNonNull(origin, "--origin");
    }

    /** A local origin usually has virtual hosts by the public name; a remote one knows only its own. */
    boolean preservesHost() {
        String host = origin().host();
        boolean local = host.equals("localhost") || host.equals("::1") || host.matches("127(\\.\\d+){3}");
        return Objects.requireNonNullElse(
                preserveHost, local && origin().scheme().equals("http"));
    }
}
