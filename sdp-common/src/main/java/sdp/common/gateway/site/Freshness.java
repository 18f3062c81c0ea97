package sdp.common.gateway.site;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import sdp.common.caching.CachingRules;
import sdp.common.caching.Directives;
import sdp.common.caching.PathRule;
import sdp.common.caching.StoredResponse;
import sdp.common.gateway.fetch.Arrival;
import sdp.common.gateway.kind.Nature;

/**
 * Says in Cache-Control how the gateway's answer may be kept, so that the caches behind it need no rules of their own.
 * The gateway asked as itself, so its answer is for everyone; and any copy may stand in while the site is out of reach.
 */
final class Freshness {
    private static final long YEAR_SECONDS = Duration.ofDays(365).toSeconds();
    private static final String IN_OUTAGES = "stale-if-error=" + YEAR_SECONDS;

    private Freshness() {}

    static void state(Place place, PathRule rule, Arrival arrival, HttpFields.Mutable headers) {
        boolean found = HttpStatus.isSuccess(arrival.status()) || arrival.status() == HttpStatus.NOT_MODIFIED_304;
        if (place.nature() == Nature.UNKNOWN && arrival.redirects().isEmpty() && !(found && speaks(arrival))) {
            return;
        }
        String directives;
        if (!found) {
            // What is missing now may be published in a moment.
            directives = "no-store";
        } else if (place.nature() == Nature.UNKNOWN) {
            directives = asTheSiteSays(place, rule, arrival);
        } else {
            // These lifetimes count from now, however long the site's own caches have had the answer.
            headers.remove(HttpHeader.AGE).remove(HttpHeader.DATE);
            Duration given = Objects.requireNonNullElse(rule.defaultLifetime(), Duration.ZERO);
            directives = "public, max-age="
                    + (place.nature() == Nature.INDEX ? given.toSeconds() : YEAR_SECONDS + ", immutable") + ", "
                    + IN_OUTAGES;
        }
        headers.remove(HttpHeader.EXPIRES).remove(HttpHeader.PRAGMA).remove("CDN-Cache-Control");
        headers.put(HttpHeader.CACHE_CONTROL, directives);
    }

    /** A 304 that says nothing of freshness leaves the stored copy's as it is. */
    private static boolean speaks(Arrival arrival) {
        HttpFields headers = arrival.reply().headers();
        return arrival.status() != HttpStatus.NOT_MODIFIED_304
                || headers.contains(HttpHeader.CACHE_CONTROL)
                || headers.contains(HttpHeader.EXPIRES);
    }

    /** The first answer decides privacy, and the shortest lifetime on the way is the object's. */
    private static String asTheSiteSays(Place place, PathRule rule, Arrival arrival) {
        List<StoredResponse> answers = new ArrayList<>(arrival.redirects());
        answers.add(new StoredResponse(HttpStatus.OK_200, arrival.reply().headers(), System.currentTimeMillis()));
        List<Directives> said = answers.stream()
                .map(answer -> Directives.ofCacheControl(answer.headers()))
                .toList();
        boolean isPrivate = said.get(0).isPrivate() && !place.site().hasAccount();
        // A redirect's no-store is about its link, which is never kept. It is obeyed by asking the site for each use.
        if (said.get(isPrivate ? 0 : said.size() - 1).noStore()) {
            return "no-store";
        } else if (isPrivate) {
            return "private";
        }
        CachingRules rules = new CachingRules(true, rule);
        long millis = said.stream().anyMatch(one -> one.noCache() || one.noStore())
                ? 0
                : answers.stream().mapToLong(rules::lifetime).min().orElseThrow();
        boolean neverStale =
                said.stream().anyMatch(one -> one.mustRevalidate() || one.proxyRevalidate() || one.noStore());
        return "public, max-age=" + millis / 1000 + ", " + (neverStale ? "must-revalidate" : IN_OUTAGES);
    }
}
