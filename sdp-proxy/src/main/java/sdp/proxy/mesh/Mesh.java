package sdp.proxy.mesh;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.InstantSource;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import org.eclipse.jetty.http.HttpFields;
import org.jspecify.annotations.Nullable;
import sdp.common.address.Reach;
import sdp.common.async.Futures;
import sdp.common.base.Lists;
import sdp.common.base.Recent;
import sdp.common.base.Sha256;
import sdp.common.body.MemoryBudget;
import sdp.common.caching.CachingRules;
import sdp.common.caching.Directives;
import sdp.common.caching.References;
import sdp.common.caching.StoredResponse;
import sdp.common.http.Site;
import sdp.common.http.Target;
import sdp.common.store.Metadata;
import sdp.common.tls.LinkTrust;
import sdp.common.transport.Network;
import sdp.common.wire.Bulletin;
import sdp.common.wire.Fingerprint;
import sdp.common.wire.NewsExchange;
import sdp.common.wire.Newsworthy;
import sdp.common.wire.Notice;
import sdp.common.wire.ObjectKey;
import sdp.common.wire.OwnNews;
import sdp.common.wire.Seal;
import sdp.proxy.lease.Lease;
import sdp.proxy.mesh.core.KnownSite;
import sdp.proxy.mesh.core.MeshCore;
import sdp.proxy.mesh.core.Peer;
import sdp.proxy.mesh.core.Search;
import sdp.proxy.mesh.core.Transfer;
import sdp.proxy.mesh.http.ObjectSearch;
import sdp.proxy.mesh.http.Owner;
import sdp.proxy.mesh.http.PeerClient;
import sdp.proxy.mesh.http.PeerCopy;
import sdp.proxy.mesh.http.PeerObserver;
import sdp.proxy.mesh.http.PieceOrder;
import sdp.proxy.mesh.http.PieceTransfer;
import sdp.proxy.mesh.http.Prefetch;
import sdp.proxy.mesh.http.ShimInfo;
import sdp.proxy.mesh.news.ChangeLog;
import sdp.proxy.origin.FetchRequest;
import sdp.proxy.origin.Identity;
import sdp.proxy.origin.OriginClient;

/**
 * The request path's one way into the mesh. Nothing comes out of it that the origin's shim has not vouched for. A miss
 * first tries {@link #find}; failing that it goes to the shim, whose notice is taken in by {@link #learn}; and pieces
 * then come by a {@link #transfer}. The {@link MeshCore} decides, and {@code mesh.http} carries its commands out. Any
 * thread may call: the tables here have their own locks, and the core is reached only through its {@link Owner}.
 */
public final class Mesh {
    private static final int MAX_SITES = 4096;

    private static final int MAX_WAITS = 4096;
    private static final Duration WAIT_LIFE = Duration.ofSeconds(10);

    private final MeshSettings settings;
    private final InstantSource clock;
    private final Network network;
    private final OriginClient origin;
    private final PeerClient client;
    private final Owner owner;
    private final Prefetcher pages;
    private final Announcer announcer;
    private final FailoverSearch failover;

    private final Recent<Site, ShimInfo> sites = new Recent<>(MAX_SITES);

    /** How long searches have just kept a client waiting, for the transfer that may follow. */
    private final Recent<ObjectKey, Double> waits = new Recent<>(MAX_WAITS, WAIT_LIFE);

    /** A Proxy List as this proxy may use it, and how far the shim's clock is ahead of ours. */
    public record Listing(List<Peer> peers, long shimAhead) {}

    /** Prefetching is limited to the objects that pass {@code worthFetching}. */
    public Mesh(
            MeshSettings settings,
            InstantSource clock,
            Network network,
            Identity identity,
            OriginClient origin,
            MemoryBudget memory,
            Announcer announcer,
            Function<Target, Optional<CachingRules>> rulesIfWorthFetching) {
        this.announcer = announcer;
        this.settings = settings;
        this.clock = clock;
        this.network = network;
        this.origin = origin;
        client = new PeerClient(network, System::nanoTime, identity, settings.tuning(), memory);
        owner = client.owner();
        failover = new FailoverSearch(this, client, origin, clock);
        pages = new Prefetcher(client, clock, network, settings.prefetch, rulesIfWorthFetching);
    }

    /** Loads what the first probe, handshake, seal and page would, so that start-up is not mistaken for a slow peer. */
    public CompletableFuture<?> warmUp(InetSocketAddress ownPeerPort, @Nullable LinkTrust ownKey) {
        network.executor().execute(() -> {
            Sha256.warmUp();
            Seal.warmUp();
            EmbeddedObjects.warmUp();
        });
        InetSocketAddress self = ownPeerPort.getAddress().isAnyLocalAddress()
                ? new InetSocketAddress(InetAddress.getLoopbackAddress(), ownPeerPort.getPort())
                : ownPeerPort;
        return client.probe(self, ownKey);
    }

    /** Looks for a fresh copy before the shim is asked (step 2): among prefetches, in the directory, on page lists. */
    public CompletableFuture<Optional<PeerCopy>> find(FetchRequest wanted) {
        ShimInfo shimInfo = usableShimInfo(wanted);
        Lease lease = origin.leases().of(wanted.route());
        // Renewing a lease costs as much as asking the shim for the object, which renews it too.
        if (shimInfo == null || lease == null || lease.hasExpired()) {
            return CompletableFuture.completedFuture(Optional.empty());
        }
        waits.remove(wanted.key());
        return lease.ensure()
                .thenCompose(valid -> pages.parsed(wanted.target().site()))
                .thenCompose(parsed -> {
                    Prefetch prefetch = pages.take(wanted.key());
                    if (prefetch == null) {
                        return search(wanted, shimInfo, pages.listFor(wanted));
                    }
                    // One that failed a while ago says little now, but the directory may have learned something since.
                    boolean finished = prefetch.result().isDone();
                    return waitFor(wanted, prefetch).thenCompose(found -> {
                        boolean usable = found.isPresent() && found.get().answers(wanted, clock.millis());
                        return usable || (found.isEmpty() && !finished)
                                ? CompletableFuture.completedFuture(found)
                                : search(
                                        wanted,
                                        shimInfo,
                                        found.map(PeerCopy::holders).orElse(List.of()));
                    });
                });
    }

    /** Asks every proxy known to use a site whose shim has just failed to answer. */
    public CompletableFuture<Optional<PeerCopy>> findWithoutShim(FetchRequest wanted) {
        ShimInfo shimInfo = usableShimInfo(wanted);
        if (shimInfo == null) {
            return CompletableFuture.completedFuture(Optional.empty());
        }
        origin.health().failed(wanted.target().site());
        return leaseEnsured(wanted)
                .thenCompose(ensured -> waitFor(
                        wanted, new ObjectSearch(client, clock, wanted, shimInfo, List.of(), Search.Scope.ALL)));
    }

    /** The shim may be up though its origin is not, and then what it has taken back must not come from peers. */
    private CompletableFuture<Void> leaseEnsured(FetchRequest wanted) {
        Lease lease = origin.leases().of(wanted.route());
        return lease == null ? Futures.done() : lease.ensure();
    }

    /**
     * While a request to a site goes unanswered and nothing else is heard from its shim, asks the proxies known to use
     * the site, less and less often. The origin may only be slow, so the request is the caller's to give up.
     */
    public void findWhileSilent(FetchRequest wanted, CompletableFuture<?> answer, Consumer<PeerCopy> onFound) {
        ShimInfo shimInfo = usableShimInfo(wanted);
        if (shimInfo != null) {
            owner.run(() -> shimInfo.site()
                    .whileSilent(
                            () -> !answer.isDone(),
                            again -> owner.later(() -> Futures.always(
                                    leaseEnsured(wanted),
                                    () -> askAll(wanted, answer, onFound, () -> owner.run(again))))));
        }
    }

    private void askAll(
            FetchRequest wanted, CompletableFuture<?> answer, Consumer<PeerCopy> onFound, Runnable otherwise) {
        ShimInfo shimInfo = usableShimInfo(wanted);
        if (shimInfo != null) {
            ObjectSearch search = new ObjectSearch(client, clock, wanted, shimInfo, List.of(), Search.Scope.ALL);
            Consumer<PeerCopy> overtake = copy -> {
                origin.health().failed(wanted.target().site());
                onFound.accept(copy);
            };
            Futures.then(search.hurry(), found -> found.ifPresentOrElse(overtake, otherwise), error -> {});
            Futures.always(answer, search::giveUp);
        }
    }

    /** Whether a peer's copy is not known to have been taken back. Without a lease, that cannot be known. */
    public boolean isUnrevoked(FetchRequest wanted, PeerCopy found) {
        List<Lease> leases = origin.leases().allOf(wanted.route());
        long position = found.seal().terms().position();
        return !leases.isEmpty()
                && !Lists.any(
                        leases,
                        lease -> lease.takesBack(wanted.key(), wanted.target().url(), position));
    }

    private @Nullable ShimInfo usableShimInfo(FetchRequest wanted) {
        ShimInfo shimInfo = sites.get(wanted.target().site());
        Directives request = Directives.ofRequest(wanted.request());
        boolean usable = shimInfo != null
                && !request.noCache()
                && request.maxAge() != 0
                && !(shimInfo.loopback() && wanted.reach() == Reach.NOT_LOOPBACK);
        return usable ? shimInfo : null;
    }

    private CompletableFuture<Optional<PeerCopy>> search(FetchRequest wanted, ShimInfo shimInfo, List<Peer> likely) {
        Search.Scope scope =
                origin.health().isFailing(wanted.target().site()) ? Search.Scope.ALL : Search.Scope.WHOEVER_MAY_HELP;
        return waitFor(wanted, new ObjectSearch(client, clock, wanted, shimInfo, likely, scope));
    }

    private CompletableFuture<Optional<PeerCopy>> waitFor(FetchRequest wanted, Prefetch search) {
        return search.hurry().whenComplete((found, error) -> waits.merge(wanted.key(), search.waited(), Double::sum));
    }

    /** The news that goes with a request to a shim. One that has not yet sent a notice is told of no object. */
    public NewsExchange newsFor(FetchRequest wanted) {
        ShimInfo shimInfo = sites.get(wanted.target().site());
        KnownSite site = shimInfo == null ? null : shimInfo.site();
        OwnNews told = announcer.tellShim(site == null ? new ChangeLog.Outbox() : site.outbox());
        return told.isTold()
                ? new NewsExchange(told, owner.call(core -> core.news().askShim(site)))
                : NewsExchange.NONE;
    }

    /** Takes in a notice from a site's shim, which is the only way that a site's key is ever learned, and its news. */
    public Listing learn(FetchRequest wanted, Notice notice, Bulletin news, InetAddress shim, long sentAt) {
        double rtt = (double) Math.max(0, clock.millis() - sentAt);
        Predicate<InetSocketAddress> usable = proxy -> proxy.getPort() != 0
                && ListedAddresses.mayContact(proxy.getAddress(), shim, settings.allowPrivatePeers);
        List<InetSocketAddress> addresses = Lists.filter(new LinkedHashSet<>(notice.proxies()), usable);
        Bulletin usableNews = news.only(usable);
        if (wanted.route().needsTls()) {
            client.links().learn(wanted.target().site(), notice);
        }
        ShimInfo shimInfo = sites.merge(
                wanted.target().site(),
                new ShimInfo(
                        notice.key(),
                        notice.origin(),
                        notice.askedAt() - sentAt,
                        !Reach.NOT_LOOPBACK.allows(shim),
                        siteOf(wanted)),
                (known, latest) -> new ShimInfo(
                        latest.key(), latest.origin(), latest.shimAhead(), latest.loopback(), known.site()));
        List<Peer> listed = owner.call(core -> {
            core.news().heardShim(shimInfo.site(), usableNews);

            shimInfo.site().answered(rtt);
            shimInfo.site().setBeyondUplink(wanted.route().isBeyondUplink());
            shimInfo.site().met(addresses);
            return core.peers().at(addresses);
        });
        return new Listing(listed, shimInfo.shimAhead());
    }

    /** The shim has had to say who holds a body of this size, which shows who would be worth asking on spec. */
    public void listed(FetchRequest wanted, StoredResponse response, long size, Listing listing) {
        if (Newsworthy.test(size, wanted.rules().lifetime(response))) {
            KnownSite site = siteOf(wanted);
            owner.run(() -> site.listed(listing.peers()));
        }
    }

    /** A sealed copy has been offered to the store, or renewed there. */
    public void gained(FetchRequest wanted, Metadata copy, long size, boolean shimKnows) {
        failover.gained(wanted, copy);
        ShimInfo shimInfo = sites.get(wanted.target().site());
        if (shimInfo != null) {
            announcer.gained(wanted, shimInfo.site().outbox(), copy, size, shimKnows);
        }
    }

    public boolean uses(Mechanism part) {
        return settings.uses(part);
    }

    public FailoverSearch failover() {
        return failover;
    }

    @Nullable
    ShimInfo shimInfo(FetchRequest wanted) {
        return sites.get(wanted.target().site());
    }

    public Announcer announcer() {
        return announcer;
    }

    private KnownSite siteOf(FetchRequest wanted) {
        ShimInfo shimInfo = sites.get(wanted.target().site());
        return shimInfo == null ? owner.call(KnownSite::new) : shimInfo.site();
    }

    /** Notes a proxy that was sent one of a site's objects. */
    public void served(String url, InetSocketAddress proxy, @Nullable Fingerprint key) {
        Site site = Site.parse(References.siteOf(url));
        ShimInfo shimInfo = sites.get(site);
        if (shimInfo != null) {
            if (key != null) {
                client.links().met(site, proxy, key);
            }
            owner.run(() -> shimInfo.site().met(List.of(proxy)));
        }
    }

    /** Prepares a transfer of all of a body's pieces, which the caller starts. */
    public PieceTransfer transfer(PieceOrder order, PieceTransfer.Sink sink) {
        ObjectKey key = order.wanted().key();
        double waited = Objects.requireNonNullElse(waits.remove(key), 0.0);
        Transfer.Order run = new Transfer.Order(
                key.gossipId(),
                order.hashes().pieceSize(),
                order.hashes().first(),
                Integer.MAX_VALUE,
                order.number(),
                order.peers(),
                waited);
        return new PieceTransfer(client, origin, siteOf(order.wanted()), order, run, sink);
    }

    /** Starts fetching what a page embeds from the page's holders. */
    public void pageArrived(FetchRequest page, HttpFields headers, ByteBuffer html, List<Peer> holders) {
        ShimInfo shimInfo = sites.get(page.target().site());
        if (shimInfo != null && !holders.isEmpty() && settings.uses(Mechanism.PAGE_LISTS)) {
            pages.arrived(page, shimInfo, headers, html, holders);
        }
    }

    public void observe(PeerObserver observer) {
        client.observe(observer);
    }

    /** Their state may be read only through the {@link #owner}. */
    public List<Peer> peers() {
        return owner.call(core -> core.peers().all());
    }

    public Owner owner() {
        return owner;
    }
}
