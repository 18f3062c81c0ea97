package sdp.proxy.mesh;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.function.IntFunction;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.jspecify.annotations.Nullable;
import sdp.common.async.Futures;
import sdp.common.base.Recent;
import sdp.common.caching.CachingRules;
import sdp.common.caching.References;
import sdp.common.http.Messages;
import sdp.common.http.Site;
import sdp.common.http.Target;
import sdp.common.transport.Network;
import sdp.common.wire.ObjectKey;
import sdp.common.wire.PeerRoutes;
import sdp.proxy.mesh.core.Peer;
import sdp.proxy.mesh.http.BatchSearch;
import sdp.proxy.mesh.http.PeerClient;
import sdp.proxy.mesh.http.PeerCopy;
import sdp.proxy.mesh.http.Prefetch;
import sdp.proxy.mesh.http.ShimInfo;
import sdp.proxy.origin.FetchRequest;

/**
 * Fetches what a page embeds from the peers that hold the page, before the client asks (Dykes 1998, section 7.3, step
 * 7). What arrives waits here, outside the store, and is dropped unless a client asks for it soon.
 */
final class Prefetcher {
    private static final long HELD_BYTES = 16 << 20;
    private static final int BYTES_PER_SEARCH = 8 << 10;
    private static final int MAX_SEARCHES = 256;
    private static final int MAX_PARSES = 4;
    private static final long PARSE_TIMEOUT_MILLIS = 100;
    private static final Duration LIFE = Duration.ofSeconds(30);

    private final PeerClient client;
    private final InstantSource clock;
    private final Network network;
    private final int mostPerPage;
    private final Function<Target, Optional<CachingRules>> rulesIfWorthFetching;
    private final Recent<ObjectKey, Prefetch> searches =
            new Recent<>(HELD_BYTES, Prefetcher::weight, LIFE, System::nanoTime);
    private final Recent<ObjectKey, List<Peer>> lists = new Recent<>(8192, LIFE);
    private final Map<Site, CompletableFuture<Void>> parsing = new ConcurrentHashMap<>();
    private final Semaphore parses = new Semaphore(MAX_PARSES);
    private final Semaphore budget = new Semaphore(MAX_SEARCHES);

    /** One page's prefetching. Its stylesheets draw on the same allowance, which also ends a chain of imports. */
    private record Load(BatchSearch.Page page, AtomicInteger left) {}

    Prefetcher(
            PeerClient client,
            InstantSource clock,
            Network network,
            int mostPerPage,
            Function<Target, Optional<CachingRules>> rulesIfWorthFetching) {
        this.client = client;
        this.clock = clock;
        this.network = network;
        this.mostPerPage = mostPerPage;
        this.rulesIfWorthFetching = rulesIfWorthFetching;
    }

    private static int weight(Prefetch search) {
        return BYTES_PER_SEARCH
                + search.result()
                        .getNow(Optional.empty())
                        .map(found -> found.seal().hashes().remaining()
                                + (found.body() == null ? 0 : (int) found.seal().size()))
                        .orElse(0);
    }

    void arrived(FetchRequest page, ShimInfo site, HttpFields headers, ByteBuffer html, List<Peer> holders) {
        lists.put(page.key(), holders);
        parse(
                new Load(new BatchSearch.Page(page, site, holders), new AtomicInteger(mostPerPage)),
                most -> EmbeddedObjects.ofPage(page.target(), headers, html, most));
    }

    /** {@code parser} is given how many objects the page may still prefetch. */
    private void parse(Load load, IntFunction<List<Target>> parser) {
        int most = load.left().get();
        if (most <= 0 || !parses.tryAcquire()) {
            return;
        }
        CompletableFuture<Void> parsed = Futures.attempt(
                () -> CompletableFuture.runAsync(() -> prefetch(load, parser.apply(most)), network.executor()));
        Site site = load.page().request().target().site();
        parsing.put(site, parsed);
        Futures.always(parsed, () -> {
            parsing.remove(site, parsed);
            parses.release();
        });
    }

    private void prefetch(Load load, List<Target> targets) {
        FetchRequest page = load.page().request();
        // A reload of the page says nothing of its parts, and the page's Accept is not theirs.
        HttpFields request =
                HttpFields.build(PeerRoutes.negotiationOf(page.request())).put(HttpHeader.ACCEPT, "*/*");
        List<FetchRequest> parts = new ArrayList<>();
        for (Target target : targets) {
            if (load.left().getAndDecrement() <= 0) {
                break;
            }
            ObjectKey key = ObjectKey.of(target.url());
            lists.put(key, load.page().holders());
            Optional<CachingRules> rules = rulesIfWorthFetching.apply(target);
            if (rules.isPresent() && searches.get(key) == null && budget.tryAcquire()) {
                parts.add(page.part(target, rules.get(), request));
            }
        }
        BatchSearch.start(client, clock, load.page(), parts).forEach(search -> keep(load, search));
    }

    private void keep(Load load, Prefetch search) {
        FetchRequest part = search.wanted();
        searches.put(part.key(), search);
        Futures.always(search.result(), () -> {
            budget.release();
            searches.rewrite(part.key());
            search.result().getNow(Optional.empty()).ifPresent(found -> followIfStylesheet(load, part.target(), found));
        });
    }

    private void followIfStylesheet(Load load, Target target, PeerCopy found) {
        ByteBuffer body = found.body();
        if (body != null && found.response().hasType("text/css")) {
            // The client that takes the prefetch reads the same buffer.
            ByteBuffer css = body.slice();
            parse(
                    load,
                    most -> EmbeddedObjects.ofStylesheet(
                            target, found.response().headers(), css, most));
        }
    }

    /** Done when a page that has just arrived from this site has been read, or that has taken too long. */
    CompletableFuture<Void> parsed(Site site) {
        CompletableFuture<Void> parse = parsing.get(site);
        return parse == null
                ? Futures.done()
                : Futures.atMost(PARSE_TIMEOUT_MILLIS, network.scheduler(), parse.exceptionally(error -> null));
    }

    /** Hands over the prefetch of an object, finished or not. */
    @Nullable
    Prefetch take(ObjectKey key) {
        return searches.remove(key);
    }

    /** The holders of the page that embeds an object, which parsing may have missed, or of the style that does. */
    List<Peer> listFor(FetchRequest wanted) {
        List<Peer> own = lists.get(wanted.key());
        String referrer = wanted.request().get(HttpHeader.REFERER);
        String path = referrer == null ? null : References.pathOf(referrer);
        if (own != null || path == null || Messages.asksForPage(wanted.request())) {
            return own == null ? List.of() : own;
        }
        ObjectKey page = ObjectKey.of(new Target(wanted.target().site(), path).url());
        return Objects.requireNonNullElse(lists.get(page), List.of());
    }
}
