package sdp.common.admin;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.eclipse.jetty.util.thread.Scheduler;

/** How fast some counters have grown over the last two minutes, hour and day. */
public final class History {
    private static final int STEPS = 120;
    private static final List<Integer> STEP_SECONDS = List.of(1, 30, 720);

    private final Supplier<Map<String, Long>> counters;

    @GuardedBy("this")
    private final Map<Integer, Deque<Sample>> samples = new LinkedHashMap<>();

    @GuardedBy("this")
    private long ticks;

    private record Sample(long tick, Map<String, Long> counts) {}

    /** Rates a second, oldest first. The last step may be unfinished, and there are fewer soon after the start. */
    public record Range(int stepSeconds, int steps, Map<String, List<Long>> rates) {}

    History(Supplier<Map<String, Long>> counters) {
        this.counters = counters;
        STEP_SECONDS.forEach(step -> samples.put(step, new ArrayDeque<>()));
    }

    void sampleEverySecond(Scheduler scheduler) {
        tick();
        scheduler.schedule(() -> sampleEverySecond(scheduler), 1, TimeUnit.SECONDS);
    }

    synchronized void tick() {
        Sample sample = new Sample(ticks++, counters.get());
        samples.forEach((step, kept) -> {
            if (!kept.isEmpty() && kept.getLast().tick() % step != 0) {
                kept.removeLast();
            }
            kept.addLast(sample);
            if (kept.size() > STEPS + 1) {
                kept.removeFirst();
            }
        });
    }

    synchronized List<Range> ranges() {
        List<Range> ranges = new ArrayList<>();
        samples.forEach((step, kept) -> ranges.add(new Range(step, STEPS, rates(List.copyOf(kept)))));
        return ranges;
    }

    private static Map<String, List<Long>> rates(List<Sample> kept) {
        Map<String, List<Long>> rates = new LinkedHashMap<>();
        for (String name : kept.get(0).counts().keySet()) {
            rates.put(
                    name,
                    IntStream.range(1, kept.size())
                            .mapToObj(i -> rate(name, kept.get(i - 1), kept.get(i)))
                            .toList());
        }
        return rates;
    }

    private static long rate(String name, Sample from, Sample to) {
        long growth = to.counts().getOrDefault(name, 0L) - from.counts().getOrDefault(name, 0L);
        return Math.max(0, growth) / (to.tick() - from.tick());
    }
}
