package sdp.lab.live.load;

import org.jspecify.annotations.Nullable;

/**
 * One run of one workload. A visit is a page with all that it embeds, or one file.
 *
 * @param meanMillis over the visits that succeeded, like {@code p95Millis}
 * @param completionMillis until the last client was done
 * @param failures requests that did not end with the right bytes
 * @param messages the requests and datagrams that proxies sent to the origin and to each other
 * @param misses requests that a proxy did not answer from its own cache
 * @param proxy the mean over the proxies, if they are processes of this machine
 */
public record Measurement(
        long originBytes,
        long originRequests,
        long requests,
        double meanMillis,
        double p95Millis,
        double completionMillis,
        long failures,
        @Nullable String firstFailure,
        long messages,
        long misses,
        @Nullable Footprint proxy) {

    /** A run whose messages and misses were not counted. */
    public Measurement(
            long originBytes,
            long originRequests,
            long requests,
            double meanMillis,
            double p95Millis,
            double completionMillis,
            long failures,
            @Nullable String firstFailure) {
        this(
                originBytes,
                originRequests,
                requests,
                meanMillis,
                p95Millis,
                completionMillis,
                failures,
                firstFailure,
                0,
                0,
                null);
    }
}
