package sdp.lab.sim.network;

import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import sdp.common.wire.NewsExchange;
import sdp.common.wire.NewsRequest;
import sdp.common.wire.Newsworthy;
import sdp.common.wire.OwnNews;
import sdp.common.wire.PeerIncarnation;
import sdp.lab.sim.ShimModel;
import sdp.lab.sim.Weights;
import sdp.lab.sim.load.Item;
import sdp.proxy.mesh.core.KnownSite;
import sdp.proxy.mesh.core.MeshClock;
import sdp.proxy.mesh.core.MeshCore;
import sdp.proxy.mesh.core.Peer;
import sdp.proxy.mesh.core.PeerRequest;
import sdp.proxy.mesh.core.Search;
import sdp.proxy.mesh.core.WaitOrder;
import sdp.proxy.mesh.news.ChangeLog;

/**
 * One proxy's part in the mesh: the daemons' own {@link MeshCore}, with its commands carried out on the model. The
 * {@link Agenda} runs one event at a time, and so is the core's owner.
 */
final class Member implements MeshClock {
    private static final long SALT = 0x9E3779B97F4A7C15L;

    final ServerDirected mesh;
    final World world;
    final ProxyNode proxy;
    final InetSocketAddress address;
    final MeshCore core;
    final PeerPort port;
    final long life;

    /** The replies that are coming in. Their bytes flow without events, so they are counted when the core wakes. */
    final List<PeerCall> receiving = new ArrayList<>();

    private final ChangeLog changeLog;

    private final Map<Integer, KnownSite> sites = new HashMap<>();
    private final Map<Integer, SiteLease> leases = new HashMap<>();
    private final Map<Item, Lookup> prefetches = new HashMap<>();

    Member(ServerDirected mesh, ProxyNode proxy) {
        this.mesh = mesh;
        this.proxy = proxy;
        world = mesh.world;
        address = world.addressOf(proxy);
        core = new MeshCore(this, mesh.settings.tuning(), mesh.memory, SALT, this::probe);
        life = proxy.life();
        int incarnation = (int) (1 + life % PeerIncarnation.MAX_INCARNATION);
        changeLog = new ChangeLog(incarnation, incarnation, world.agenda.now());
        proxy.onGone(item -> changeLog.dropped(item.id()));
        port = new PeerPort(mesh, proxy);
    }

    @Override
    public double now() {
        return world.agenda.now();
    }

    @Override
    public void after(double millis, Runnable event) {
        world.agenda.after(millis, () -> {
            receiving.forEach(PeerCall::countBytes);
            event.run();
        });
    }

    OwnNews tellPeer(NewsRequest request) {
        return mesh.readsNews() ? changeLog.tellPeer(request, true, now()) : OwnNews.NONE;
    }

    private NewsExchange newsFor(Item item) {
        if (!mesh.readsNews()) {
            return NewsExchange.NONE;
        }
        KnownSite site = sites.get(item.origin());
        return new NewsExchange(
                changeLog.tellShim(
                        site == null ? new ChangeLog.Outbox() : site.outbox(),
                        proxy.objects(),
                        proxy.evictions(),
                        now()),
                core.news().askShim(site));
    }

    private void gained(Download download) {
        Item item = download.item;
        if (mesh.readsNews() && life == proxy.life()) {
            double offeredUntil = Newsworthy.fits(item.size()) ? Double.POSITIVE_INFINITY : 0;
            changeLog.gained(
                    new ChangeLog.Copy(item.id(), siteOf(item).outbox(), offeredUntil, false),
                    download.number != WaitOrder.UNNUMBERED);
            if (!proxy.holds(item)) {
                changeLog.dropped(item.id());
            }
        }
    }

    KnownSite siteOf(Item item) {
        return sites.computeIfAbsent(item.origin(), first -> new KnownSite(core));
    }

    void fetch(Download download) {
        Item item = download.item;
        download.whenEnded(supply -> {
            if (supply != Download.Supply.REFUSED) {
                gained(download);
            }
        });
        Lookup prefetch = prefetches.remove(item);
        SiteLease lease = leases.get(item.origin());
        if (lease == null) {
            greet(download);
        } else if (lease.hasExpired() || !sites.containsKey(item.origin())) {
            askShim(download, 0);
        } else if (prefetch != null && !prefetch.search.hasFailed()) {
            lease.ensure(() -> prefetch.serve(download));
        } else {
            lease.ensure(() -> new Lookup(item, List.of(), Search.Scope.WHOEVER_MAY_HELP).serve(download));
        }
    }

    void beforeHit(Item item, Runnable serve) {
        SiteLease lease = leases.get(item.origin());
        if (lease == null) {
            serve.run();
        } else {
            lease.ensure(serve);
        }
    }

    /** A site that has not yet shown a shim is first sent only a hello. */
    private void greet(Download download) {
        OriginNode origin = world.originOf(download.item);
        Runnable answered = () -> {
            leases.computeIfAbsent(download.item.origin(), first -> new SiteLease(proxy, origin, world.agenda));
            askShim(download, 0);
        };
        download.awaitsShim = true;
        origin.ask(
                proxy,
                Weights.REQUEST,
                () -> origin.respond(proxy, Weights.BARE_ANSWER, 0, answered),
                download::refuse);
    }

    void prefetch(Download page, List<Item> embedded) {
        for (Item item : embedded.subList(0, Math.min(embedded.size(), mesh.settings.prefetch))) {
            boolean wanted = item.isCacheable() && !proxy.holds(item) && proxy.downloadOf(item) == null;
            if (wanted && item.origin() == page.item.origin()) {
                prefetches
                        .computeIfAbsent(item, first -> new Lookup(item, page.holders, Search.Scope.NOBODY_ELSE))
                        .search
                        .start();
            }
        }
    }

    private void askShim(Download download, double waited) {
        Item item = download.item;
        OriginNode origin = world.originOf(item);
        double askedAt = now();
        download.awaitsShim = true;
        NewsExchange news = newsFor(item);
        Runnable accepted = () -> {
            ShimModel.Decision decision = origin.shim.decide(item, address, news);
            List<InetSocketAddress> list = decision.list(address, world.random);
            long envelope = Weights.envelope(item, list.size()) + Weights.of(decision.news());
            Runnable noticed = () -> {
                KnownSite site = siteOf(item);
                core.news().heardShim(site, decision.news());
                site.answered(now() - askedAt);
                Optional.ofNullable(leases.get(item.origin())).ifPresent(lease -> lease.renew(askedAt));
                download.awaitsShim = false;
                download.number = decision.number();
                download.holders = core.peers().at(list);
                if (Newsworthy.fits(item.size())) {
                    site.listed(download.holders);
                }
            };
            if (decision.enclosed()) {
                world.agenda.after(world.fabric.delay(origin.host, proxy.host), noticed);
                origin.respond(proxy, download, envelope);
            } else {
                origin.respond(proxy, envelope, 0, () -> {
                    noticed.run();
                    new PieceFetch(this, download, waited).start();
                });
            }
        };
        origin.ask(proxy, Weights.SHIM_REQUEST + Weights.of(news::addTo), accepted, download::refuse);
    }

    private void probe(Peer peer, Consumer<Boolean> ended) {

        ProxyNode other = mesh.memberAt(peer).proxy;
        double millis = (proxy.connectsTo(other.host) ? 4 : 2) * world.fabric.delay(proxy.host, other.host);
        boolean answers = other.isUp() && millis < MeshCore.PROBE_TIMEOUT_MILLIS;
        world.probes++;
        world.fabric.count(Weights.PROBE);
        if (answers) {
            world.fabric.count(Weights.PROBE_ANSWER);
        }
        world.agenda.after(answers ? millis : MeshCore.PROBE_TIMEOUT_MILLIS, () -> ended.accept(answers));
    }

    /** Carries out a search, and takes the download on from wherever it ends. */
    private final class Lookup implements Search.Commands<Item> {
        private final Item item;
        private final Search<Item> search;
        private Runnable next = () -> {};
        private boolean ended;

        Lookup(Item item, List<Peer> likely, Search.Scope scope) {
            this.item = item;
            search = new Search<>(core, siteOf(item), item.id(), likely, scope, this);
        }

        void serve(Download download) {
            search.hurry();
            if (ended) {
                proceed(download);
            } else {
                next = () -> proceed(download);
            }
        }

        private void proceed(Download download) {
            if (search.hasFailed()) {
                askShim(download, search.waited());
                return;
            }
            download.holders = search.candidates();
            if (item.pieces() == 1) {
                download.addPiece(Download.Supply.CACHE);
            } else {
                new PieceFetch(Member.this, download, search.waited()).start();
            }
        }

        @Override
        public Runnable ask(PeerRequest<Item> request) {
            return PeerCall.forObject(Member.this, request, item).send();
        }

        @Override
        public long sizeOf(Item found) {
            return found.size();
        }

        @Override
        public void ended(Optional<Item> found) {
            ended = true;
            world.agenda.after(0, next);
        }
    }
}
