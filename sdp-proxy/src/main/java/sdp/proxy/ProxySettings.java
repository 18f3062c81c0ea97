package sdp.proxy;

import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;
import sdp.common.admin.AdminSettings;
import sdp.common.caching.CachingRules;
import sdp.common.caching.PathRule;
import sdp.common.net.Addresses;
import sdp.common.net.AllowList;
import sdp.common.net.NetworkSettings;
import sdp.common.settings.Folders;
import sdp.common.settings.Heap;
import sdp.common.settings.RuleSettings;
import sdp.common.settings.Sizes;
import sdp.common.settings.UserError;
import sdp.common.wire.Protocol;
import sdp.proxy.mesh.MeshSettings;
import sdp.proxy.policy.Policies;
import sdp.proxy.request.RequestSettings;
import sdp.proxy.shell.ShellSettings;
import sdp.proxy.store.StoreSettings;

/** Everything that an operator can set on a proxy. Flags, defaults and help all come from here and its mixins. */
public final class ProxySettings {
    /** What the store's index and the default policy take between them. */
    private static final int HEAP_PER_OBJECT = 250;

    @Option(
            names = "--listen",
            paramLabel = "HOST:PORT",
            converter = Addresses.Converter.class,
            description = "Where clients connect (default: 127.0.0.1:3128).")
    public InetSocketAddress listen = Addresses.parse("127.0.0.1:3128");

    @Option(
            names = "--admin",
            paramLabel = "HOST:PORT",
            converter = Addresses.Converter.class,
            description = "Where the admin routes are served (default: 127.0.0.1:9128).")
    public InetSocketAddress admin = Addresses.parse("127.0.0.1:9128");

    @Option(
            names = "--client-allow",
            paramLabel = "LIST",
            converter = AllowList.Converter.class,
            description = "Addresses that may use the client port (default: loopback,private).")
    public AllowList clientAllow = AllowList.parse("loopback,private");

    @Option(
            names = "--cache-dir",
            paramLabel = "DIR",
            description =
                    "The cache folder, for one proxy at a time (default: ~/.cache/sdp/proxy-PORT, after the client"
                            + " port; with port 0, memory only).")
    public @Nullable Path cacheDir;

    @Option(
            names = "--cache-size",
            paramLabel = "SIZE",
            converter = Sizes.class,
            description = "The most bytes of bodies to keep (default: 10GiB).")
    public long cacheSize = 10L << 30;

    @Option(
            names = "--memory-size",
            paramLabel = "SIZE",
            converter = Sizes.class,
            description = "How much of the cache is also kept in memory (default: 64MiB).")
    public long memorySize = Heap.fit(64 << 20);

    @Option(names = "--max-objects", paramLabel = "N", description = "The most objects to keep (default: 300000).")
    public int maxObjects = (int) Heap.fit(300_000);

    @Option(names = "--max-variants", paramLabel = "N", description = "The most variants of one URL (default: 32).")
    public int maxVariants = 32;

    @Option(
            names = "--policy",
            paramLabel = "NAME",
            converter = PolicyName.class,
            description = "The removal policy, such as lru, gdsf or s3-fifo (default: default).")
    public String policy = "default";

    @Mixin
    public RequestSettings requests = new RequestSettings();

    @Mixin
    public RuleSettings urlRules = new RuleSettings();

    @Mixin
    public MeshSettings mesh = new MeshSettings();

    @Mixin
    public AdminSettings monitoring = new AdminSettings();

    @Mixin
    public ShellSettings shell = new ShellSettings();

    @Mixin
    public NetworkSettings network = new NetworkSettings();

    public static ProxySettings parse(String... flags) {
        ProxySettings settings = new ProxySettings();
        new CommandLine(settings).setCaseInsensitiveEnumValuesAllowed(true).parseArgs(flags);
        return settings;
    }

    /** Throws a {@link UserError}, which names the flag, if a value is out of range. */
    public void check() {
        network.check();
        Heap.require("--memory-size", memorySize);
        UserError.unless(maxObjects > 0, "--max-objects must be at least 1");
        Heap.requireFor("--max-objects " + maxObjects, (double) maxObjects * HEAP_PER_OBJECT);
        UserError.unless(maxVariants > 0, "--max-variants must be at least 1");
        UserError.unless(mesh.popular <= Protocol.MAX_POPULAR, "--popular must be at most " + Protocol.MAX_POPULAR);
        UserError.unless(
                requests.connectPorts.stream().allMatch(port -> port > 0 && port <= 65_535),
                "--connect-ports must be from 1 to 65535");
    }

    StoreSettings store(InstantSource clock) {
        Path folder = cacheDir != null || listen.getPort() == 0
                ? cacheDir
                : Folders.cache().resolve("proxy-" + listen.getPort());
        return new StoreSettings(folder, cacheSize, memorySize, maxObjects, maxVariants, Policies.named(policy), clock);
    }

    /** The caching rules for each URL. */
    Function<String, CachingRules> rules() {
        CachingRules usual = rulesUnder(PathRule.DEFAULT);
        return url -> {
            PathRule rule = urlRules.forUrl(url);
            return rule.equals(PathRule.DEFAULT) ? usual : rulesUnder(rule);
        };
    }

    private CachingRules rulesUnder(PathRule rule) {
        return new CachingRules(
                requests.upstream != null,
                new PathRule(rule.defaultLifetime(), rule.maxLifetime(), rule.cache(), rule.share() && !mesh.off));
    }

    static final class PolicyName implements ITypeConverter<String> {
        @Override
        public String convert(String name) {
            try {
                Policies.named(name);
                return name;
            } catch (IllegalArgumentException e) {
                throw new TypeConversionException(String.valueOf(e.getMessage()));
            }
        }
    }
}
