package sdp.proxy.mesh;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.time.InstantSource;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.eclipse.jetty.http.HttpFields;
import org.jspecify.annotations.Nullable;
import sdp.common.async.Futures;
import sdp.common.body.MemoryBudget;
import sdp.common.caching.Directives;
import sdp.common.caching.References;
import sdp.common.net.Network;
import sdp.common.net.Reach;
import sdp.common.net.Site;
import sdp.common.net.Target;
import sdp.common.wire.Notice;
import sdp.common.wire.ObjectKey;
import sdp.common.wire.Seal;
import sdp.common.wire.Sha256;
import sdp.proxy.choice.CacheSiteDirectory;
import sdp.proxy.choice.ListedAddresses;
import sdp.proxy.choice.Peer;
import sdp.proxy.origin.Identity;
import sdp.proxy.origin.OriginClient;
import sdp.proxy.origin.Wanted;

/** The request path's one way into the mesh. Nothing comes out of it that the origin's shim has not vouched for. */
public final class Mesh {
    private static final int MAX_PEERS = 4096;
    private static final int MAX_SITES = 4096;
    private static final int MAX_DIRECTORY_OBJECTS = 50_000;
    private static final int MAX_INVALIDATED = 50_000;
    private static final double SHIM_PATIENCE_MILLIS = 400;

    private final MeshParts parts;
    private final Pages pages;
    private final Cache<InetSocketAddress, Peer> peers = bounded(MAX_PEERS);
    private final Cache<Site, KnownSite> sites = bounded(MAX_SITES);
    private final Cache<ObjectKey, Boolean> invalidated = bounded(MAX_INVALIDATED);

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
            Predicate<Target> worthFetching) {
        CacheSiteDirectory<Peer> directory =
                new CacheSiteDirectory<>(MAX_DIRECTORY_OBJECTS, (double) settings.directoryLife.toMillis());
        PeerClient client = new PeerClient(network, identity, settings.popular, directory);
        PeerQueue queue = new PeerQueue(client, network.scheduler());
        parts = new MeshParts(settings, clock, network, origin, client, queue, directory, memory);
        pages = new Pages(parts, worthFetching);
    }

    private static <K, V> Cache<K, V> bounded(int entries) {
        return Caffeine.newBuilder()
                .maximumSize(entries)
                .executor(Runnable::run)
                .build();
    }

    /** Loads what the first probe, seal and page would, so that start-up is not mistaken for a slow peer. */
    public CompletableFuture<?> warmUp(InetSocketAddress ownPeerPort) {
        Target page = new Target(Site.of("http", "localhost"), "/");
        CompletableFuture<?> loaded = CompletableFuture.runAsync(
                () -> {
                    Sha256.warmUp();
                    EmbeddedObjects.of(page, HttpFields.EMPTY, US_ASCII.encode("<img src=a>"), 1);
                    Seal.worksWith(Seal.newKeys());
                },
                parts.network().executor());
        InetSocketAddress self = ownPeerPort.getAddress().isAnyLocalAddress()
                ? new InetSocketAddress(InetAddress.getLoopbackAddress(), ownPeerPort.getPort())
                : ownPeerPort;
        return CompletableFuture.allOf(loaded, parts.client().probe(self).exceptionally(refused -> null));
    }

    /** Looks for a fresh copy before the shim is asked (step 2): among prefetches, in the directory, on page lists. */
    public CompletableFuture<Optional<Found>> find(Wanted wanted) {
        KnownSite site = usableSite(wanted);
        if (site == null) {
            return CompletableFuture.completedFuture(Optional.empty());
        }
        return pages.parsed(wanted.target().site()).thenCompose(parsed -> {
            Search prefetch = pages.take(wanted.key());
            if (prefetch == null) {
                return search(wanted, site, pages.listFor(wanted));
            }
            // One that failed a while ago says little now, but the directory may have learned something since.
            boolean finished = prefetch.result.isDone();
            prefetch.hurry();
            return prefetch.result.thenCompose(found -> {
                boolean usable = found.isPresent()
                        && found.get().answers(wanted, parts.clock().millis());
                return usable || (found.isEmpty() && !finished)
                        ? CompletableFuture.completedFuture(found)
                        : search(wanted, site, found.map(Found::holders).orElse(List.of()));
            });
        });
    }

    /** Asks every proxy known to use a site whose shim has just failed to answer. */
    public CompletableFuture<Optional<Found>> findWithoutShim(Wanted wanted) {
        KnownSite site = usableSite(wanted);
        if (site == null) {
            return CompletableFuture.completedFuture(Optional.empty());
        }
        site.failed();
        return search(wanted, site, List.of());
    }

    /**
     * While a request to a site goes unanswered and nothing else is heard from its shim, asks the proxies known to use
     * the site, less and less often. The origin may only be slow, so the request is the caller's to give up.
     */
    public void findWhileSilent(Wanted wanted, CompletableFuture<?> answer, Consumer<Found> onFound) {
        KnownSite site = usableSite(wanted);
        if (site != null) {
            double patience =
                    SHIM_PATIENCE_MILLIS + parts.settings().slack(site.contact().rtt());
            findAfter((long) patience, wanted, site, answer, onFound);
        }
    }

    private void findAfter(
            long millis, Wanted wanted, KnownSite site, CompletableFuture<?> answer, Consumer<Found> onFound) {
        Runnable later = () -> findAfter(2 * millis, wanted, site, answer, onFound);
        Futures.ifLate(answer, millis, parts.network().scheduler(), () -> {
            if (site.silentMillis() < millis || usableSite(wanted) == null) {
                later.run();
                return;
            }
            CompletableFuture<Optional<Found>> search = search(wanted, site, List.of(), true);
            Futures.always(answer, () -> search.complete(Optional.empty()));
            Futures.then(
                    search,
                    found -> found.ifPresentOrElse(
                            copy -> {
                                site.failed();
                                onFound.accept(copy);
                            },
                            later),
                    error -> {});
        });
    }

    private @Nullable KnownSite usableSite(Wanted wanted) {
        KnownSite site = sites.getIfPresent(wanted.target().site());
        Directives request = Directives.ofRequest(wanted.request());
        boolean usable = site != null
                && !request.noCache()
                && request.maxAge() != 0
                && invalidated.getIfPresent(wanted.key()) == null
                && !(site.contact().loopback() && wanted.reach() == Reach.NOT_LOOPBACK);
        return usable ? site : null;
    }

    private CompletableFuture<Optional<Found>> search(Wanted wanted, KnownSite site, List<Peer> likely) {
        return search(wanted, site, likely, site.isDown());
    }

    private CompletableFuture<Optional<Found>> search(
            Wanted wanted, KnownSite site, List<Peer> likely, boolean askAll) {
        Set<Peer> candidates =
                new LinkedHashSet<>(parts.directory().holders(wanted.key().gossipId(), Ticks.now()));
        candidates.addAll(likely);
        if (askAll) {
            candidates.addAll(site.recentPeers());
        }
        if (candidates.isEmpty()) {
            return CompletableFuture.completedFuture(Optional.empty());
        }
        int refusals = askAll ? candidates.size() : Search.USUAL_REFUSALS;
        Search search = new Search(parts, wanted, site.contact(), List.copyOf(candidates), refusals);
        search.hurry();
        search.start();
        return search.result;
    }

    /** Takes in a notice from a site's shim, which is the only way that a site's key is ever learned. */
    public Listing learn(Wanted wanted, Notice notice, InetAddress origin, long sentAt) {
        double rtt = (double) Math.max(0, parts.clock().millis() - sentAt);
        KnownSite.Contact contact =
                new KnownSite.Contact(notice.key(), notice.askedAt() - sentAt, rtt, !Reach.NOT_LOOPBACK.allows(origin));
        KnownSite site = sites.get(wanted.target().site(), absent -> new KnownSite(contact));
        site.update(contact);
        List<Peer> listed = notice.proxies().stream()
                .filter(proxy -> proxy.getPort() != 0)
                .filter(proxy ->
                        ListedAddresses.mayContact(proxy.getAddress(), origin, parts.settings().allowPrivatePeers))
                .distinct()
                .map(proxy -> peers.get(proxy, Peer::new))
                .toList();
        site.met(listed);
        return new Listing(listed, contact.shimAhead());
    }

    /** Notes a proxy that was sent one of a site's objects. */
    public void served(String url, InetSocketAddress proxy) {
        KnownSite site = sites.getIfPresent(Site.parse(References.siteOf(url)));
        if (site != null) {
            site.met(List.of(peers.get(proxy, Peer::new)));
        }
    }

    /** Prepares a transfer of pieces, which the caller starts. */
    public PieceTransfer transfer(PieceOrder order, PieceTransfer.Sink sink) {
        KnownSite site = sites.getIfPresent(order.wanted().target().site());
        return new PieceTransfer(parts, order, site == null ? 0 : site.contact().rtt(), sink);
    }

    /** Starts fetching what a page embeds from the page's holders. */
    public void pageArrived(Wanted page, HttpFields headers, ByteBuffer html, List<Peer> holders) {
        KnownSite site = sites.getIfPresent(page.target().site());
        if (site != null && !holders.isEmpty()) {
            pages.arrived(page, site.contact(), headers, html, holders);
        }
    }

    /** Peers' copies of this URL may be outdated though fresh, so from now on the shim is asked first. */
    public void invalidate(ObjectKey key) {
        invalidated.put(key, true);
        pages.take(key);
    }

    public void observe(PeerObserver observer) {
        parts.queue().observer = observer;
    }

    public List<Peer> peers() {
        return List.copyOf(peers.asMap().values());
    }

    public CacheSiteDirectory<Peer> directory() {
        return parts.directory();
    }
}
