package sdp.lab.sim.server;

import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.random.RandomGenerator;
import sdp.common.wire.NewsExchange;
import sdp.lab.random.Draws;
import sdp.lab.sim.Agenda;
import sdp.lab.sim.ShimModel;
import sdp.lab.sim.Station;
import sdp.lab.sim.Weights;
import sdp.lab.sim.load.Catalogue;
import sdp.lab.sim.load.Item;
import sdp.lab.sim.load.Visit;

/** One run of the isolated server (Dykes 1998, section 8.3), under plain proxy caching or under SDP. */
final class ServerRun {
    private static final double DURATION_MEDIAN_LOG = -0.75;
    private static final Draws.Log10Normal IMAGE_DELAY_SECONDS = new Draws.Log10Normal(-0.7, 0.3);
    private static final int PAPER_BYTES_PER_LISTED_PROXY = 4;

    record Load(double bytesPerSecond, double requestsPerSecond, double refusedFraction) {}

    private final Agenda agenda = new Agenda();
    private final ServerOptions options;
    private final boolean sdp;
    private final Catalogue site;
    private final Station server;
    private final ShimModel shim;
    private final Draws.Log10Normal durationSeconds;
    private final Map<Integer, InetSocketAddress> proxies = new HashMap<>();
    private final RandomGenerator visitors;
    private final RandomGenerator random;
    private long bytes;
    private long arrivals;
    private long refusals;

    /** Runs with one seed have the same site and the same visits, whatever their mode. */
    ServerRun(ServerOptions options, boolean sdp, long seed) {
        this.options = options;
        this.sdp = sdp;
        SplittableRandom seeds = new SplittableRandom(seed);
        site = new Catalogue(options.site, 0, new AtomicInteger()::getAndIncrement, seeds.split());
        visitors = seeds.split();
        random = seeds.split();
        server = new Station(options.connections, options.backlog);
        shim = new ShimModel(agenda, options.shim, (double) options.uplinkRate);
        durationSeconds = new Draws.Log10Normal(DURATION_MEDIAN_LOG, options.durationSpread);
    }

    Load measure(double intensity) {
        double requestGap = 1000 * durationSeconds.mean() / options.connections / intensity;
        agenda.poisson(requestGap * site.requestsPerVisit(), visitors, () -> {
            Visit visit = site.draw(visitors);
            InetSocketAddress proxy =
                    proxies.computeIfAbsent(visitors.nextInt(options.proxies), index -> ShimModel.address(0, index));
            request(visit, proxy, sdp && visit.document().isCacheable());
        });
        agenda.runUntil(requestGap * options.warmUp);
        bytes = 0;
        arrivals = 0;
        refusals = 0;
        double millis = requestGap * options.requests;
        agenda.runUntil(agenda.now() + millis);
        return new Load(1000.0 * bytes / millis, 1000.0 * arrivals / millis, refusals / (double) Math.max(1, arrivals));
    }

    /** A refused request is lost, and with a refused page so are its images. */
    private void request(Visit visit, InetSocketAddress proxy, boolean viaShim) {
        arrivals++;
        if (!server.offer(release -> serve(visit, proxy, viaShim, release))) {
            refusals++;
        }
    }

    private void serve(Visit visit, InetSocketAddress proxy, boolean viaShim, Runnable release) {
        Item item = visit.document();
        ShimModel.Decision decision = viaShim ? shim.decide(item, proxy, NewsExchange.NONE) : null;
        boolean enclosed = decision == null || decision.enclosed();
        int listed = decision == null ? 0 : decision.listed();
        long sent = (enclosed ? item.size() : 0) + overhead(item, viaShim, listed);
        shim.responseBegan();
        agenda.after(1000 * durationSeconds.draw(random) * (enclosed ? 1 : options.listTime), () -> {
            shim.responseEnded(sent);
            bytes += sent;
            release.run();
            if (!enclosed && peersFail()) {
                askSoon(List.of(item), proxy, false);
            }
            List<Item> images = visit.embedded().stream()
                    .filter(image -> listed == 0 || peersFail())
                    .toList();
            if (!images.isEmpty()) {
                askSoon(images, proxy, sdp && listed == 0);
            }
        });
    }

    /** The group has one log-normal delay, and each request is spread evenly around it (section 8.3.1). */
    private void askSoon(List<Item> items, InetSocketAddress proxy, boolean viaShim) {
        double delay = 1000 * IMAGE_DELAY_SECONDS.draw(random);
        for (Item item : items) {
            agenda.after(
                    delay * (0.5 + random.nextDouble()), () -> request(new Visit(item, List.of()), proxy, viaShim));
        }
    }

    private boolean peersFail() {
        return random.nextDouble() < options.peerMiss;
    }

    private long overhead(Item item, boolean viaShim, int listed) {
        if (options.overhead == ServerOptions.Overhead.PAPER) {
            return (long) PAPER_BYTES_PER_LISTED_PROXY * listed;
        }
        return viaShim ? Weights.envelope(item, listed) : Weights.RESPONSE_HEAD;
    }
}
