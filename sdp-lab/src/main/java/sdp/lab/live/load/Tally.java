package sdp.lab.live.load;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;
import sdp.lab.live.link.Traffic;
import sdp.lab.live.site.Page;

/** Collects the outcomes of a run from all its clients. */
final class Tally {
    private final long startNanos = System.nanoTime();

    @GuardedBy("this")
    private final List<Long> visitNanos = new ArrayList<>();

    @GuardedBy("this")
    private long endNanos = startNanos;

    @GuardedBy("this")
    private int visits;

    @GuardedBy("this")
    private long requests;

    @GuardedBy("this")
    private long misses;

    @GuardedBy("this")
    private long failures;

    @GuardedBy("this")
    private @Nullable String firstFailure;

    synchronized void visited(Page page, long nanos, Browser.Loaded loaded) {
        List<String> problems = loaded.problems();
        misses += loaded.misses();
        endNanos = System.nanoTime();
        visits++;
        requests += 1 + page.embedded().size();
        failures += problems.size();
        if (problems.isEmpty()) {
            visitNanos.add(nanos);
        } else if (firstFailure == null) {
            firstFailure = problems.get(0);
        }
    }

    synchronized void abandoned(Page page) {
        visited(
                page,
                0,
                new Browser.Loaded(Collections.nCopies(1 + page.embedded().size(), "the client gave up"), 0));
    }

    synchronized int visits() {
        return visits;
    }

    synchronized Measurement measurement(Traffic origin, long peerMessages, @Nullable Footprint proxy) {
        long[] sorted = visitNanos.stream().mapToLong(Long::longValue).sorted().toArray();
        return new Measurement(
                origin.bytes(),
                origin.requests(),
                requests,
                millis(Arrays.stream(sorted).average().orElse(0)),
                sorted.length == 0 ? 0 : millis((double) sorted[(int) Math.ceil(0.95 * sorted.length) - 1]),
                millis((double) (endNanos - startNanos)),
                failures,
                firstFailure,
                origin.requests() + peerMessages,
                misses,
                proxy);
    }

    private static double millis(double nanos) {
        return Math.round(nanos / 1e5) / 10.0;
    }
}
