package sdp.lab.analyze;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;
import sdp.lab.trace.LogRecord;

/** When transfers came, in any order. Its intervals widen as the period grows, so that they always fit one table. */
final class Timeline {
    private static final int MOST_INTERVALS = 120;

    /** From a minute to ten minutes, an hour, a day and a week. After that the last factor repeats. */
    private static final List<Integer> WIDENINGS = List.of(10, 6, 24, 7, 4);

    private NavigableMap<Long, Volume> intervals = new TreeMap<>();
    private long stepMillis = Duration.ofMinutes(1).toMillis();
    private int widenings;
    private long firstMillis = Long.MAX_VALUE;
    private long lastMillis = Long.MIN_VALUE;

    void add(long timeMillis, long size) {
        if (timeMillis == LogRecord.NO_TIME) {
            return;
        }
        firstMillis = Math.min(firstMillis, timeMillis);
        lastMillis = Math.max(lastMillis, timeMillis);
        intervals
                .computeIfAbsent(Math.floorDiv(timeMillis, stepMillis), number -> new Volume())
                .add(size);
        while (intervals.lastKey() - intervals.firstKey() >= MOST_INTERVALS) {
            widen(WIDENINGS.get(Math.min(widenings++, WIDENINGS.size() - 1)));
        }
    }

    private void widen(int factor) {
        NavigableMap<Long, Volume> wider = new TreeMap<>();
        intervals.forEach((number, volume) -> wider.merge(Math.floorDiv(number, factor), volume, Volume::plus));
        intervals = wider;
        stepMillis *= factor;
    }

    Profile.@Nullable Period period() {
        double days = ((double) lastMillis - (double) firstMillis)
                / (double) Duration.ofDays(1).toMillis();
        return intervals.isEmpty() ? null : new Profile.Period(date(firstMillis), date(lastMillis), days);
    }

    Profile.@Nullable Load load() {
        if (intervals.isEmpty()) {
            return null;
        }
        return new Profile.Load(
                stepMillis / 1000,
                LongStream.rangeClosed(intervals.firstKey(), intervals.lastKey())
                        .mapToObj(this::interval)
                        .toList());
    }

    private Profile.Interval interval(long number) {
        Volume volume = intervals.getOrDefault(number, new Volume());
        long startMillis = number * stepMillis;
        return new Profile.Interval(date(startMillis), startMillis / 1000, volume.transfers, Math.round(volume.bytes));
    }

    private @Nullable String date(long millis) {
        return LogRecord.isDate(firstMillis) ? Instant.ofEpochMilli(millis).toString() : null;
    }
}
