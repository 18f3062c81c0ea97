package sdp.proxy.origin;

import static java.util.Objects.requireNonNull;

import java.net.InetAddress;
import java.time.Duration;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.LongAdder;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import sdp.common.admin.Names;
import sdp.common.base.Recent;
import sdp.common.caching.Obstacle;
import sdp.common.caching.StoredResponse;
import sdp.common.http.Site;
import sdp.common.http.Target;
import sdp.common.object.PlainResponse;
import sdp.common.wire.Protocol;

/** Counts why responses were not shared, and remembers the sites and callers that {@code sdp doctor} should look at. */
public final class UnsharedReasons {
    private static final Logger LOG = LoggerFactory.getLogger(UnsharedReasons.class);
    private static final int MAX_SITES = 256;
    private static final int MAX_CALLERS = 16;
    private static final Duration CALLER_LIFE = Duration.ofMinutes(10);

    /** The reasons that lie in the mesh. Those that lie in a request or response are each an {@link Obstacle}. */
    public enum Reason {
        NO_MESH,
        TUNNEL,
        NO_SHIM,
        KEY_REFUSED,
        /** The site has a shim, and the answer still came with no seal. */
        UNSEALED,
        /** A proxy that the shim listed did not answer this one. */
        PEER_UNREACHABLE,
        /** A proxy called this one from outside {@code --peer-allow}. */
        PEER_NOT_ALLOWED
    }

    /**
     * A site that this proxy has asked.
     *
     * @param hasShim whether a shim has ever answered for it
     * @param lacksShim whether none has, though one would have sealed an answer that came
     */
    public record SiteContact(Site site, boolean hasShim, boolean lacksShim, long atNanos) {}

    private final boolean meshOff;
    private final Map<String, LongAdder> counts = new LinkedHashMap<>();
    private final Recent<Site, SiteContact> visits = new Recent<>(MAX_SITES);
    private final Recent<InetAddress, Boolean> turnedAway = new Recent<>(MAX_CALLERS, CALLER_LIFE);

    private volatile @Nullable Target variedOnCookie;

    public UnsharedReasons(boolean meshOff) {
        this.meshOff = meshOff;
        counts.putAll(Names.each(Obstacle.class, obstacle -> new LongAdder()));
        counts.putAll(Names.each(Reason.class, reason -> new LongAdder()));
    }

    /** Notes that a site has answered with an envelope. */
    public void sealed(FetchRequest wanted) {
        Site site = wanted.route().source().site();
        visits.put(site, new SiteContact(site, true, false, System.nanoTime()));
        if (wanted.target().equals(variedOnCookie)) {
            variedOnCookie = null;
        }
    }

    /** Judges any other answer to a request for an object. */
    public void unsealed(FetchRequest wanted, PlainResponse answer) {
        Site site = wanted.route().source().site();
        boolean refused = answer.reply().headers().contains(Protocol.REFUSED_HEADER);
        SiteContact before = visits.get(site);
        boolean hasShim = refused || (before != null && before.hasShim());
        StoredResponse head = answer.head();
        Enum<?> reason = head.status() == HttpStatus.NOT_MODIFIED_304
                ? null
                : Objects.requireNonNullElse(
                        wanted.rules().whyNotShared(wanted.request(), head),
                        refused ? Reason.KEY_REFUSED : hasShim ? Reason.UNSEALED : Reason.NO_SHIM);
        boolean lacksShim = !hasShim && (reason == Reason.NO_SHIM || (before != null && before.lacksShim()));
        visits.put(site, new SiteContact(site, hasShim, lacksShim, System.nanoTime()));
        if (reason != null) {
            count(reason, wanted.target());
        }
        if (reason == Obstacle.VARY && !head.headers().contains(HttpHeader.VARY, "*")) {
            variedOnCookie = wanted.target();
        }
    }

    /** Counts a request that went past the cache for a rule. A gateway has one for a client's own credentials. */
    public void bypassed(Target url, HttpFields request) {
        count(request.contains(HttpHeader.AUTHORIZATION) ? Obstacle.AUTHORIZATION : Obstacle.RULE, url);
    }

    public void tunnelled(Site site) {
        count(Reason.TUNNEL, new Target(new Site("https", site.host(), site.port()), "/"));
    }

    void unreachable(FetchRequest wanted) {
        count(Reason.PEER_UNREACHABLE, wanted.target());
    }

    public void turnedAway(InetAddress caller) {
        turnedAway.put(caller, true);
        counter(Reason.PEER_NOT_ALLOWED).increment();
    }

    private void count(Enum<?> reason, Target url) {
        Enum<?> counted = meshOff ? Reason.NO_MESH : reason;
        counter(counted).increment();
        if (LOG.isDebugEnabled()) {
            LOG.debug("Not shared ({}): {}", Names.of(counted), Names.url(url.url()));
        }
    }

    public Map<String, Number> counts() {
        Map<String, Number> sums = new LinkedHashMap<>();
        counts.forEach((name, count) -> sums.put(name, count.sum()));
        return sums;
    }

    public boolean hasFoundNoShim(Site site) {
        SiteContact visit = visits.get(site);
        return visit != null && visit.lacksShim();
    }

    /** The last URL that only its {@code Vary: Cookie} kept from being shared. */
    public @Nullable Target variedOnCookie() {
        return variedOnCookie;
    }

    public boolean hasTunnelled() {
        return counter(Reason.TUNNEL).sum() > 0;
    }

    private LongAdder counter(Enum<?> reason) {
        return requireNonNull(counts.get(Names.of(reason)));
    }

    /** Those with a shim come first, and then the latest. */
    public List<SiteContact> visits() {
        return visits.snapshot().values().stream()
                .sorted(Comparator.comparing(SiteContact::hasShim)
                        .thenComparingLong(SiteContact::atNanos)
                        .reversed())
                .toList();
    }

    /** The proxies that {@code --peer-allow} has refused in the last ten minutes. */
    public List<InetAddress> turnedAway() {
        return List.copyOf(turnedAway.snapshot().keySet());
    }
}
