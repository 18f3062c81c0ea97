package sdp.proxy.gateway;

import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import sdp.common.async.Futures;
import sdp.common.base.Lists;
import sdp.common.gateway.site.ListedSite;
import sdp.common.gateway.site.SiteTable;
import sdp.proxy.origin.UpstreamHealth;

/**
 * A proxy's gateways. The first that is up is the one in use, so that all members agree on it and each object is sealed
 * once. Any thread may call.
 */
final class Gateways implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Gateways.class);

    private final List<GatewayLink> links;
    private final UpstreamHealth health;
    private volatile GatewayLink current;
    private volatile boolean started;

    Gateways(List<GatewayLink> links, UpstreamHealth health) {
        this.links = links;
        this.health = health;
        current = links.get(0);
    }

    /** Returns when each has answered or failed to. The listener hears of each table, on a thread that may wait. */
    void start(Executor threads, Consumer<SiteTable> onTable) {
        Runnable announce = () -> {
            if (started && hasTable()) {
                onTable.accept(table());
            }
        };
        links.forEach(GatewayLink::recall);
        Lists.map(
                        links,
                        link -> link.start(
                                () -> {
                                    if (choose()) {
                                        threads.execute(announce);
                                    }
                                },
                                announce))
                .forEach(CompletableFuture::join);
        started = true;
        choose();
        announce.run();
    }

    /** Gives whether another is now in use. With none up, the one whose sites were last used stays. */
    private synchronized boolean choose() {
        if (!started) {
            return false;
        }
        GatewayLink before = current;
        GatewayLink up = Lists.find(links, link -> link.trouble() == null);
        if (up != null) {
            current = up;
        } else if (!before.hasTable()) {
            current = Objects.requireNonNullElse(Lists.find(links, GatewayLink::hasTable), before);
        }
        String trouble =
                up != null ? null : links.stream().map(GatewayLink::trouble).collect(Collectors.joining("; "));
        if (trouble != null && trouble() == null) {
            LOG.warn("No gateway is up, so sites are fetched directly");
        } else if (up != null && !up.equals(before)) {
            LOG.info("The gateway in use is now {}", up.url());
        }
        health.gatewayChecked(trouble);
        return !current.equals(before);
    }

    List<GatewayLink> all() {
        return links;
    }

    /** It is down only if all are. */
    GatewayLink current() {
        return current;
    }

    /** The first that is up and has this site, leaving out those that a request has tried. */
    @Nullable
    GatewayLink next(ListedSite site, List<GatewayLink> tried) {
        return Lists.find(
                links,
                link -> link.trouble() == null
                        && !tried.contains(link)
                        && ((link.equals(current) && tried.isEmpty())
                                || link.table().named(site.name()) != null));
    }

    /** The sites of the one in use. Empty until one has been reached. */
    SiteTable table() {
        return current.table();
    }

    boolean hasTable() {
        return current.hasTable();
    }

    /** Why no gateway can be used, or null while one can. */
    @Nullable
    String trouble() {
        return health.gatewayTrouble();
    }

    /** Asks the one in use for its table, or all of them if none is up. It never fails. */
    CompletableFuture<Void> check() {
        return trouble() == null ? current.check() : Futures.all(Lists.map(links, GatewayLink::check));
    }

    @Override
    public void close() {
        started = false;
        links.forEach(GatewayLink::close);
    }
}
