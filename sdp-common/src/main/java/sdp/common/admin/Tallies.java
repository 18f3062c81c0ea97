package sdp.common.admin;

import io.prometheus.metrics.model.snapshots.ClassicHistogramBuckets;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;

/** Counts a port's finished exchanges by outcome, with their bytes and times. It takes no lock and allocates nothing. */
public final class Tallies<E extends Enum<E>> {
    private static final double[] BOUNDS_SECONDS = {
        0.001, 0.005, 0.025, 0.1, 0.25, 0.5, 1, 2.5, 10, 60, Double.POSITIVE_INFINITY
    };

    private final Class<E> outcomes;
    private final List<Tally> tallies;

    private record Tally(List<LongAdder> buckets, LongAdder micros, LongAdder bytes) {
        Tally() {
            this(
                    Stream.generate(LongAdder::new).limit(BOUNDS_SECONDS.length).toList(),
                    new LongAdder(),
                    new LongAdder());
        }
    }

    public Tallies(Class<E> outcomes) {
        this.outcomes = outcomes;
        tallies = Stream.generate(Tally::new)
                .limit(outcomes.getEnumConstants().length)
                .toList();
    }

    /** Jetty also counts the body that it leaves out of the answer to a HEAD. */
    public static long bodyBytes(Request request, Response response) {
        return request.getMethod().equals("HEAD") ? 0 : Math.max(0, Response.getContentBytesWritten(response));
    }

    public void add(E outcome, long nanos, long bodyBytes) {
        int bucket = 0;
        while (nanos / 1e9 > BOUNDS_SECONDS[bucket]) {
            bucket++;
        }
        Tally tally = of(outcome);
        tally.micros.add(nanos / 1000);
        tally.bytes.add(bodyBytes);
        tally.buckets.get(bucket).increment();
    }

    public Map<String, Long> requests() {
        return Names.each(outcomes, this::requests);
    }

    private long requests(E outcome) {
        return counts(outcome).sum();
    }

    public long bytes(E outcome) {
        return of(outcome).bytes.sum();
    }

    public long bytes() {
        return tallies.stream().mapToLong(tally -> tally.bytes.sum()).sum();
    }

    public void declare(Metrics metrics) {
        metrics.counter("requests", "Requests answered.", "outcome", outcomes, this::requests);
        metrics.counter("response_bytes", "Body bytes sent in answer.", "outcome", outcomes, this::bytes);
        metrics.histogram(
                "request_duration_seconds",
                "From a request's first byte to its response's last.",
                "outcome",
                outcomes,
                outcome -> new Metrics.Times(
                        ClassicHistogramBuckets.of(
                                BOUNDS_SECONDS, counts(outcome).toArray()),
                        of(outcome).micros.sum() / 1e6));
    }

    private LongStream counts(E outcome) {
        return of(outcome).buckets.stream().mapToLong(LongAdder::sum);
    }

    @SuppressWarnings("EnumOrdinal") // The list was made from the same constants.
    private Tally of(E outcome) {
        return tallies.get(outcome.ordinal());
    }
}
