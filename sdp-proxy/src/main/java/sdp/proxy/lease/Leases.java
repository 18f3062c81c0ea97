package sdp.proxy.lease;

import java.nio.file.Path;
import java.time.InstantSource;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.eclipse.jetty.util.thread.Scheduler;
import org.jspecify.annotations.Nullable;
import sdp.common.async.Futures;
import sdp.common.base.Lists;
import sdp.common.block.Blocks;
import sdp.common.caching.References;
import sdp.common.http.Site;
import sdp.common.routing.Route;
import sdp.common.store.Metadata;
import sdp.common.transport.Network;
import sdp.common.wire.LogPosition;
import sdp.common.wire.LogRequest;
import sdp.common.wire.ObjectKey;
import sdp.common.wire.ShimRequest;

/** This proxy's {@link Lease} with each shim that it has used, and with each of its gateways. Any thread may call. */
public final class Leases implements AutoCloseable {
    private static final int MAX_SHIMS = 1024;

    /** In log entries, over all shims but the gateway. */
    private static final int MAX_WEIGHT = 131_072;

    private static final long FOLLOW_TIMEOUT_MILLIS = LogRequest.LONGEST_WAIT.toMillis() + 5000;
    private static final long FOLLOW_RETRY_MILLIS = 1000;

    /** A purge is in force at once, so a long sweep does not hold up the next one. */
    private static final long SWEEP_TIMEOUT_MILLIS = 2000;

    private static final long SAVE_TIMEOUT_MILLIS = 2000;

    private final InstantSource clock;
    private final Network network;
    private final Sweep sweep;
    private final Function<Site, LogReader> readers;
    private final @Nullable Path file;
    private final long member;
    private final Lease.Host host = new Shared();
    private final Map<Site, Lease> bySite = new ConcurrentHashMap<>();

    /** For each lease that is not yet on disk, when it will be. */
    private final Map<Site, CompletableFuture<Void>> firstSaves = new ConcurrentHashMap<>();

    /** Held while the file is written. */
    private final Object saving = new Object();

    private final Map<Site, Lease> gateways = new ConcurrentHashMap<>();
    private volatile Supplier<@Nullable Site> inUse = () -> null;
    private volatile boolean unsaved;
    private volatile boolean closed;

    /** With no file, they last as long as the process. */
    public Leases(
            InstantSource clock, Network network, Sweep sweep, Function<Site, LogReader> readers, @Nullable Path file) {
        this.clock = clock;
        this.network = network;
        this.sweep = sweep;
        this.readers = readers;
        this.file = file;
        LeaseFile.Contents saved = LeaseFile.read(file);
        member = saved.member();
        saved.leases().forEach(lease -> bySite.put(lease.shim(), ofSite(lease)));
    }

    /** A shim speaks only for its own site. */
    private Lease ofSite(Lease.Saved saved) {
        String start = saved.shim() + "/";
        return new Lease(saved, url -> url.startsWith(start), readers.apply(saved.shim()), host);
    }

    /** Says which of the gateways is in use at any time. */
    public void gatewayInUse(Supplier<@Nullable Site> gateway) {
        inUse = gateway;
    }

    /** Keeps a request for a gateway's log open from now on. The future is done when the first has ended. */
    public CompletableFuture<Void> follow(Site shim, LogReader reader) {
        Lease known = bySite.remove(shim);
        Lease lease = new Lease(known == null ? Lease.Saved.empty(shim) : known.saved(), url -> true, reader, host);
        gateways.put(shim, lease);
        CompletableFuture<Void> first = lease.ensure();
        Futures.always(first, () -> follow(lease));
        return first;
    }

    private void follow(Lease lease) {
        if (!closed) {
            Futures.then(
                    lease.readLog(member, FOLLOW_TIMEOUT_MILLIS),
                    applied -> Futures.always(
                            Futures.atMost(
                                    SWEEP_TIMEOUT_MILLIS,
                                    network.scheduler(),
                                    applied.saved().copy()),
                            () -> follow(lease)),
                    error -> network.scheduler()
                            .schedule(() -> follow(lease), FOLLOW_RETRY_MILLIS, TimeUnit.MILLISECONDS));
        }
    }

    /** Null if no shim is known to speak for the object. */
    public @Nullable Lease of(Route route) {
        if (route.isBeyondUplink()) {
            Site gateway = inUse.get();
            return gateway == null ? null : gateways.get(gateway);
        }
        return bySite.isEmpty() ? null : bySite.get(route.source().site());
    }

    /** Those whose logs can take the object back. */
    public List<Lease> allOf(Route route) {
        return route.isBeyondUplink()
                ? List.copyOf(gateways.values())
                : Stream.ofNullable(of(route)).toList();
    }

    /** See {@link ShimRequest#within}. The gateway in use may still hold what another has purged, so the site must confirm that. */
    public long within(Route route, ObjectKey key) {
        long purge = 0;
        if (route.isBeyondUplink() && gateways.size() > 1) {
            for (Lease other :
                    Lists.filter(gateways.values(), lease -> !lease.shim().equals(inUse.get()))) {
                purge = Math.max(purge, other.latestPurgeOf(key, route.name().url()));
            }
        }
        return purge == 0
                ? ShimRequest.ANY_AGE
                : Math.max(0, clock.millis() - purge / LogPosition.NUMBERS_PER_MILLISECOND);
    }

    /** A gateway's blocks hold for its sites by whatever way they are asked for. */
    Blocks blocksFor(@Nullable Lease lease) {
        Blocks all = lease == null ? Blocks.NONE : lease.blocks();
        for (Lease gateway : gateways.values()) {
            all = gateway.equals(lease) ? all : all.and(gateway.blocks());
        }
        return all;
    }

    /** Done when a copy may go to peers: a proxy that was off first catches up with the copy's shim. */
    public CompletableFuture<Void> beforeSharing(String url) {
        Lease lease = bySite.get(Site.parse(References.siteOf(url)));
        return lease == null || lease.wasTried() ? Futures.done() : lease.ensure();
    }

    /** Whether the log of a copy's own shim takes it back. */
    public boolean takesBack(ObjectKey key, Metadata copy) {
        Lease lease = bySite.get(Site.parse(References.siteOf(copy.url())));
        return lease != null && lease.takesBack(key, copy.url(), copy.logPosition());
    }

    /**
     * Takes in the end of the log, from a shim's answer to a request that was sent at a given time. The answer must not be
     * stored until the result is done: after a crash, a copy with no lease on disk would be used without catching up.
     * A disk that fails or hangs is not waited for.
     */
    public CompletableFuture<Void> heard(Route route, LogPosition end, long sentAt) {
        Lease lease = of(route);
        if (lease == null && !route.isBeyondUplink()) {
            lease = add(route.source().site());
        }
        if (lease == null) {
            return Futures.done();
        }
        lease.heard(end, sentAt);
        return firstSaves.getOrDefault(lease.shim(), Futures.done());
    }

    private synchronized Lease add(Site shim) {
        Lease lease = bySite.get(shim);
        if (lease == null) {
            CompletableFuture<Void> saved = new CompletableFuture<>();
            firstSaves.put(shim, Futures.atMost(SAVE_TIMEOUT_MILLIS, network.scheduler(), saved));
            Futures.always(saved, () -> firstSaves.remove(shim, saved));
            lease = ofSite(Lease.Saved.empty(shim));
            bySite.put(shim, lease);
            Futures.always(host.save(), () -> saved.complete(null));
        }
        return lease;
    }

    /** Forgets the shims that were least lately heard from, so that many sites cannot fill the heap. */
    private void trim() {
        int kept = 0;
        int weight = 0;
        // A new lease may not have been renewed yet.
        Map<Lease, Long> times = bySite.values().stream()
                .collect(Collectors.toMap(
                        lease -> lease,
                        lease -> firstSaves.containsKey(lease.shim()) ? Long.MAX_VALUE : lease.renewedAt()));
        for (Lease lease : times.keySet().stream()
                .sorted(Comparator.<Lease, Long>comparing(times::get).reversed())
                .toList()) {
            weight += lease.weight();
            if (++kept > MAX_SHIMS || weight > MAX_WEIGHT) {
                bySite.remove(lease.shim());
            }
        }
    }

    private void write() {
        synchronized (saving) {
            unsaved = false;
            trim();
            if (file != null && !closed) {
                List<Lease.Saved> all = Stream.concat(gateways.values().stream(), bySite.values().stream())
                        .map(Lease::saved)
                        .toList();
                LeaseFile.write(file, new LeaseFile.Contents(member, all));
            }
        }
    }

    @Override
    public void close() {
        synchronized (saving) {
            // The next run needs the latest blocks, should their shim be down.
            if (unsaved) {
                write();
            }
            closed = true;
        }
    }

    private final class Shared implements Lease.Host {
        @Override
        public long now() {
            return clock.millis();
        }

        @Override
        public Scheduler scheduler() {
            return network.scheduler();
        }

        @Override
        public Sweep sweep() {
            return sweep;
        }

        @Override
        public CompletableFuture<Void> save() {
            unsaved = true;
            return Futures.attempt(() -> CompletableFuture.runAsync(Leases.this::write, network.executor()));
        }

        @Override
        public void ended(Lease lease) {
            if (bySite.remove(lease.shim(), lease)) {
                Futures.always(save(), () -> {});
            }
        }
    }
}
