package sdp.server;

import java.net.InetSocketAddress;
import java.security.KeyPair;
import java.time.Duration;
import java.time.InstantSource;
import org.jspecify.annotations.Nullable;
import sdp.common.admin.AccessLog;
import sdp.common.admin.AdminRoutes;
import sdp.common.async.FetchLock;
import sdp.common.net.AllowList;
import sdp.common.net.Network;
import sdp.common.net.Port;
import sdp.common.wire.Sha256;
import sdp.server.admin.ShimMonitor;
import sdp.server.seal.Archive;
import sdp.server.seal.Bodies;
import sdp.server.seal.KeyFile;
import sdp.server.seal.Versions;
import sdp.server.table.ProxyTable;
import sdp.server.table.SizeThreshold;

/** A running shim: {@code sdp server}. */
public final class ShimDaemon implements AutoCloseable {
    private static final Duration COLLAPSE_PATIENCE = Duration.ofSeconds(10);

    private final Network network;
    private final Bodies bodies;
    private final Archive archive;
    private final @Nullable AccessLog log;
    private final InetSocketAddress address;
    private final InetSocketAddress adminAddress;

    private ShimDaemon(ShimSettings settings, InstantSource clock, Network network, @Nullable AccessLog log) {
        this.log = log;
        this.network = network;
        Sha256.warmUp();
        KeyPair keys = KeyFile.loadOrCreate(settings.stateDir);
        bodies = new Bodies(settings.stateDir, settings.spoolSize, network.executor());
        archive = new Archive(settings.stateDir, settings.sealDisk);
        Versions versions = new Versions(settings.sealMemory, archive, bodies, keys, network.executor());
        ProxyTable table = new ProxyTable(settings.cacheLife.toMillis(), Math.max(0, settings.tableEntries));
        SizeThreshold threshold = new SizeThreshold(settings.sizeThreshold, (double) Math.max(1, settings.uplinkRate));
        ShimMonitor monitor = new ShimMonitor(
                settings,
                clock,
                versions,
                archive,
                table,
                threshold,
                network.outbound().originTraffic(),
                log);
        Shim shim = new Shim(
                settings,
                clock,
                network,
                new Origin(settings, network, versions),
                versions,
                table,
                threshold,
                new FetchLock<>(network.scheduler(), COLLAPSE_PATIENCE),
                monitor.replies());
        address = network.listen(
                new Port("clients", settings.listen, AllowList.parse("all"), true),
                new ShimHandler(shim, settings.meshKey.membership()),
                monitor.publicPort());
        monitor.describe(address);
        adminAddress = network.listen(
                new Port("admin", settings.admin, settings.monitoring.allow, false),
                new AdminRoutes(monitor, settings.monitoring, network.scheduler()));
        network.start();
    }

    public static ShimDaemon start(ShimSettings settings) {
        return start(settings, InstantSource.system());
    }

    public static ShimDaemon start(ShimSettings settings, InstantSource clock) {
        Network network = new Network("shim", settings.network);
        AccessLog log = null;
        try {
            log = settings.monitoring.openAccessLog();
            return new ShimDaemon(settings, clock, network, log);
        } catch (RuntimeException e) {
            network.close();
            if (log != null) {
                log.close();
            }
            throw e;
        }
    }

    public InetSocketAddress address() {
        return address;
    }

    public InetSocketAddress adminAddress() {
        return adminAddress;
    }

    /** Lets running responses finish, then stops. */
    @Override
    public void close() {
        network.close();
        if (log != null) {
            log.close();
        }
        bodies.close();
        archive.close();
    }
}
