package sdp.proxy.mesh.news;

/** Works out how long a cache keeps things, from how fast it evicts them (Little's law). Not thread-safe. */
final class Turnover {
    /** What is used again stays longer than the mean, and listing a copy too long costs only a refusal. */
    private static final double MARGIN = 2;

    private static final long LEAST_SECONDS = 60;

    private double since;
    private double evictedBefore;

    Turnover(double now) {
        since = now;
    }

    /** From the objects held and the evictions so far; 0 if there have been none. */
    long keepsSeconds(long objects, long evictions, double now) {
        double evicted = evictions - evictedBefore;
        if (evicted <= 0) {
            return 0;
        }
        double millis = MARGIN * objects * (now - since) / evicted;
        if (evicted > MARGIN * objects + 1) {
            // The older half is forgotten, so that the figure follows the load.
            since = (since + now) / 2;
            evictedBefore += evicted / 2;
        }
        return Math.max(LEAST_SECONDS, (long) (millis / 1000));
    }
}
