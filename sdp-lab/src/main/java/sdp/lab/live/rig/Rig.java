package sdp.lab.live.rig;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import sdp.common.address.Addresses;
import sdp.lab.live.link.Link;
import sdp.lab.live.link.Relay;
import sdp.lab.live.link.Traffic;
import sdp.lab.live.load.Footprint;
import sdp.lab.live.load.Supply;
import sdp.lab.live.load.Testbed;
import sdp.lab.live.site.Resource;
import sdp.lab.scenario.Mode;
import sdp.lab.scenario.Topology;
import sdp.lab.scenario.Variant;

/**
 * A testbed on loopback or in containers, with empty caches. Closing it, or interrupting the program, stops every
 * daemon and removes every file.
 *
 * <pre>
 * client -- proxy --+-- [link -- parent] -- origin link -- [shim] -- site
 *                   +-- each other proxy's link -- its peer port
 * </pre>
 */
public final class Rig implements Testbed, AutoCloseable {
    static final String HOST = "127.0.0.1";

    /** The parts of one SDP proxy that a fault can strike. */
    public record Victim(Link link, Path cacheFolder, Runnable kill) {}

    private final Setup setup;
    private final Launcher launcher;
    private final Cleanup cleanup;
    private final Topology topology;
    private final Wiring wiring;
    private final List<Link> originLinks = new ArrayList<>();
    private final List<URI> origins = new ArrayList<>();
    private final List<Link> peerLinks = new ArrayList<>();
    private final List<InetSocketAddress> proxies = new ArrayList<>();
    private final List<Victim> victims = new ArrayList<>();
    private final Map<Link, Duration> lifetimes = new HashMap<>();
    private final Supplies supplies = new Supplies();
    private final Map<String, URI> adminPages = new LinkedHashMap<>();

    private Rig(Setup setup, Topology topology, Cleanup cleanup) throws IOException {
        this.setup = setup;
        this.topology = topology;
        this.cleanup = cleanup;
        launcher = setup.launcher();
        wiring = new Wiring(topology, launcher.linkAddress(), cleanup);
    }

    /** Every origin serves all of {@code site}. */
    public static Rig start(Setup setup, Topology topology, Variant variant, List<Resource> site)
            throws IOException, InterruptedException {
        Cleanup cleanup = new Cleanup();
        try {
            Rig rig = new Rig(setup, topology, cleanup);
            rig.startOrigins(variant.mode(), site);
            if (variant.mode().needsSquid()) {
                rig.startSquids(variant.mode(), site);
            } else {
                rig.startProxies(variant);
            }
            return rig;
        } catch (IOException | InterruptedException | RuntimeException e) {
            cleanup.close();
            throw e;
        }
    }

    private void startOrigins(Mode mode, List<Resource> site) throws IOException, InterruptedException {
        InetSocketAddress server = launcher.serve(site, cleanup);
        if (mode == Mode.PARENT) {
            originLinks.addAll(wiring.originsOfParent());
        } else {
            for (Topology.Origin origin : topology.origins()) {
                originLinks.add(wiring.link(origin.place(), origin.rate(), origin.connections()));
            }
        }
        for (Link link : originLinks) {
            origins.add(url(link.relay()
                    .pointAt(mode.hasShim() ? startShim(server) : server)
                    .address()));
        }
    }

    private void startSquids(Mode mode, List<Resource> site) throws IOException, InterruptedException {
        List<Squids.Place> places = launcher.squidPlaces(topology.proxies().size(), cleanup);
        long roomForAll = (256L << 20)
                + 2L * origins.size() * site.stream().mapToLong(Resource::size).sum();
        List<Long> caches = new ArrayList<>();
        for (Topology.Proxy proxy : topology.proxies()) {
            if (mode == Mode.SQUID_ICP) {
                wiring.queriesFrom(caches.size(), places.get(caches.size()).icp());
                peerLink(proxy);
            }
            caches.add(Objects.requireNonNullElse(proxy.cacheBytes(), roomForAll));
        }
        proxies.addAll(Squids.start(places, launcher.linkAddress(), peerLinks, caches, cleanup));
    }

    private void startProxies(Variant variant) throws IOException, InterruptedException {
        boolean hasParent = variant.mode() == Mode.PARENT;
        List<String> plain =
                hasParent ? List.of("--no-mesh", "--parent-proxy=" + url(startParent())) : List.of("--no-mesh");
        List<Daemon.Starting> starting = new ArrayList<>();
        for (int i = 0; i < topology.proxies().size(); i++) {
            Path cache = cleanup.temporaryFolder();
            starting.add(variant.mode().hasShim() ? startMeshProxy(variant, cache, i) : startProxy(cache, i, plain));
        }
        for (Daemon.Starting next : starting) {
            Daemon proxy = next.awaitReady();
            String name = topology.nameOf(proxies.size());
            proxies.add(proxy.address());
            adminPages.put(name, url(proxy.admin()));
            supplies.addReceiver(name, url(proxy.admin()), hasParent ? "parent" : "origin");
        }
    }

    private InetSocketAddress startShim(InetSocketAddress server) throws IOException, InterruptedException {
        List<String> flags = new ArrayList<>(setup.serverFlags());
        flags.addAll(List.of(
                "--origin", url(server).toString(), "--listen", launcher.anyPort(), "--admin", launcher.anyPort()));
        flags.addAll(List.of("--state-dir", cleanup.temporaryFolder().toString()));
        Daemon shim = launcher.shim(flags, cleanup).awaitReady();
        adminPages.put(origins.isEmpty() ? "shim" : "shim " + (origins.size() + 1), url(shim.admin()));
        return shim.address();
    }

    private InetSocketAddress startParent() throws IOException, InterruptedException {
        Daemon parent = startProxy(cleanup.temporaryFolder(), Launcher.PARENT, List.of("--no-mesh"))
                .awaitReady();
        adminPages.put("parent", url(parent.admin()));
        supplies.addReceiver("parent", url(parent.admin()), "origin");
        return peerLink(topology.parent()).relay().pointAt(parent.address()).address();
    }

    private Link peerLink(Topology.Proxy proxy) throws IOException {
        Link link = wiring.link(proxy.place(), proxy.rate(), Link.NO_LIMIT);
        peerLinks.add(link);
        if (proxy.lifetime() != null) {
            lifetimes.put(link, proxy.lifetime());
        }
        return link;
    }

    private Daemon.Starting startMeshProxy(Variant variant, Path cache, int index)
            throws IOException, InterruptedException {
        Link link = peerLink(topology.proxies().get(index));
        Relay relay = link.relay();
        int port = relay.address().getPort();
        supplies.addPeer(topology.nameOf(index), port);
        wiring.advertises(index, port);
        List<String> flags =
                new ArrayList<>(List.of("--peer-listen", launcher.anyPort(), "--peer-advertise", "" + port));
        if (variant.mode() == Mode.SDP_PAPER) {
            flags.add("--discovery=paper");
        }
        variant.partsOff().forEach(part -> flags.add("--without=" + part));
        Daemon.Starting starting = startProxy(cache, index, flags);
        return () -> {
            Daemon proxy = starting.awaitReady();
            relay.pointAt(requireNonNull(proxy.peers()));
            victims.add(new Victim(link, cache, proxy.kill()));
            return proxy;
        };
    }

    private Daemon.Starting startProxy(Path cache, int index, List<String> modeFlags)
            throws IOException, InterruptedException {
        List<String> flags = new ArrayList<>(setup.proxyFlags());
        flags.addAll(List.of(
                "--listen", launcher.anyPort(), "--admin", launcher.anyPort(), "--cache-dir", cache.toString()));
        flags.addAll(modeFlags);
        Long cacheBytes = (index == Launcher.PARENT
                        ? topology.parent()
                        : topology.proxies().get(index))
                .cacheBytes();
        if (cacheBytes != null && flags.stream().noneMatch(flag -> flag.startsWith("--cache-size"))) {
            flags.add("--cache-size=" + cacheBytes);
        }
        if (launcher instanceof ContainerLauncher
                && flags.stream().noneMatch(flag -> flag.startsWith("--admin-allow"))) {
            flags.add("--admin-allow=" + Addresses.format(launcher.linkAddress()));
        }
        return launcher.proxy(flags, index, topology.proxies().size(), cleanup);
    }

    /** From now, each proxy with a lifetime has that long until it falls silent to the others. */
    public void startLifetimes() {
        lifetimes.forEach(
                (link, lifetime) -> CompletableFuture.delayedExecutor(lifetime.toMillis(), TimeUnit.MILLISECONDS)
                        .execute(link::freeze));
    }

    public static URI url(InetSocketAddress address) {
        return URI.create("http://" + Addresses.format(address));
    }

    @Override
    public List<URI> origins() {
        return List.copyOf(origins);
    }

    @Override
    public List<InetSocketAddress> proxies() {
        return List.copyOf(proxies);
    }

    @Override
    public Traffic originTraffic() {
        return originLinks.stream().map(Link::traffic).reduce(Traffic::plus).orElseThrow();
    }

    @Override
    public long peerMessages() {
        return peerLinks.stream().mapToLong(Link::messages).sum();
    }

    @Override
    public List<Supply> supplies() {
        return supplies.read();
    }

    @Override
    public List<Footprint> footprints() {
        // A container's daemon is not the process that the rig started.
        return launcher instanceof ContainerLauncher
                ? List.of()
                : cleanup.children().stream()
                        .flatMap(child -> child.proxyFootprint().stream())
                        .toList();
    }

    /** The status page of each SDP daemon, by name. */
    public Map<String, URI> adminPages() {
        return Collections.unmodifiableMap(adminPages);
    }

    /** Only in {@link Mode#SDP}. */
    public Victim victim(int proxy) {
        return victims.get(proxy);
    }

    @Override
    public void close() {
        cleanup.close();
    }
}
