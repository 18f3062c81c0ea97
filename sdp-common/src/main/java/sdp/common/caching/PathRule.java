package sdp.common.caching;

import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import sdp.common.http.Target;

/**
 * What the operator says about some URLs.
 *
 * @param defaultLifetime used in place of the heuristic when the origin gives a successful response no lifetime
 * @param maxLifetime a cap on any lifetime
 * @param isPublic whether the origin gives everyone the same answer, though it does not say so
 * @param ignoredParameters the query parameters that are no part of an object's name
 */
public record PathRule(
        @Nullable Duration defaultLifetime,
        @Nullable Duration maxLifetime,
        boolean cache,
        boolean share,
        boolean isPublic,
        List<String> ignoredParameters) {
    public static final PathRule DEFAULT = new PathRule(null, null, true, true, false, List.of());

    public boolean isDefault() {
        return defaultLifetime == null
                && maxLifetime == null
                && cache
                && share
                && !isPublic
                && ignoredParameters.isEmpty();
    }

    public PathRule unshared() {
        return new PathRule(defaultLifetime, maxLifetime, cache, false, isPublic, ignoredParameters);
    }

    public PathRule uncached() {
        return new PathRule(defaultLifetime, maxLifetime, false, false, isPublic, ignoredParameters);
    }

    public PathRule ignoring(List<String> parameters) {
        return new PathRule(defaultLifetime, maxLifetime, cache, share, isPublic, parameters);
    }

    /** What the object at a URL is called. */
    public Target nameOf(Target url) {
        return ignoredParameters.isEmpty()
                ? url
                : new Target(url.site(), References.withoutParameters(url.path(), ignoredParameters));
    }
}
