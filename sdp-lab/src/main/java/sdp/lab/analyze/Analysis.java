package sdp.lab.analyze;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;
import sdp.lab.report.Progress;
import sdp.lab.trace.LogRecord;
import sdp.lab.trace.Trace;
import sdp.lab.trace.Transfers;

/** Builds a {@link Profile} in one pass over a trace. */
public final class Analysis {
    /** Loopback and private addresses, and names with no domain; one public log writes just "remote" for the others. */
    private static final Pattern LOCAL_CLIENT = Pattern.compile(
            "(?i)(::ffff:)?(10|127|192\\.168|169\\.254|172\\.(1[6-9]|2\\d|3[01]))\\.[\\d.]+|::1|f[cde]\\w\\w:.*|(?!remote$)[^.:]+");

    private final Volume all = new Volume();
    private final Map<Kind, Volume> kinds = new EnumMap<>(Kind.class);
    private final Map<Long, Volume> bands = new TreeMap<>();
    private final Histogram sizes = new Histogram(3);
    private final LongSummaryStatistics times = new LongSummaryStatistics();
    private final Transfers transfers = new Transfers((request, transfer) -> add(request, transfer.size()));
    private final PageFinder pages;
    private long requests;
    private long remote;
    private long largest;

    private Analysis(Duration pageGap) {
        pages = new PageFinder(pageGap);
    }

    /** An image belongs to a page if it comes within {@code pageGap} of the page or of its previous image. */
    public static Profile of(Trace trace, Duration pageGap, Progress progress) {
        Analysis analysis = new Analysis(pageGap);
        Trace.Summary summary = trace.read(progress, request -> {
            analysis.requests++;
            return analysis.transfers.visit(request);
        });
        summary.describe().forEach(progress::say);
        return analysis.profile(summary);
    }

    private void add(LogRecord request, long size) {
        Kind kind = Kind.of(request);
        all.add(size);
        kinds.computeIfAbsent(kind, key -> new Volume()).add(size);
        long bandLimit = 1024;
        while (bandLimit <= size) {
            bandLimit *= 4;
        }
        bands.computeIfAbsent(bandLimit, key -> new Volume()).add(size);
        sizes.recordValue(size);
        largest = Math.max(largest, size);
        pages.add(request, kind, size);
        remote += LOCAL_CLIENT.matcher(request.client()).matches() ? 0 : 1;
        if (request.timeMillis() != LogRecord.NO_TIME) {
            times.accept(request.timeMillis());
        }
    }

    private Profile profile(Trace.Summary summary) {
        return new Profile(
                summary.trace(),
                summary.format(),
                period(),
                requests,
                all.transfers,
                all.transfers / (double) requests,
                Math.round(all.bytes),
                transfers.perObject().count(),
                pages.clients(),
                pages.clients() == 0 ? null : remote / (double) all.transfers,
                types(),
                sizeSpread(),
                Skew.of(transfers.perObject()),
                pages.result(all, kinds.getOrDefault(Kind.HTML, new Volume())),
                summary.skipped());
    }

    private Profile.@Nullable Period period() {
        if (times.getCount() == 0) {
            return null;
        }
        Instant first = Instant.ofEpochMilli(times.getMin());
        Instant last = Instant.ofEpochMilli(times.getMax());
        double days = Duration.between(first, last).toMillis()
                / (double) Duration.ofDays(1).toMillis();
        return LogRecord.isDate(times.getMin())
                ? new Profile.Period(first.toString(), last.toString(), days)
                : new Profile.Period(null, null, days);
    }

    private List<Profile.Type> types() {
        List<Profile.Type> types = new ArrayList<>();
        kinds.forEach((kind, volume) -> types.add(new Profile.Type(
                kind.label(), volume.transfers, volume.transferShare(all), volume.byteShare(all), volume.meanBytes())));
        return types;
    }

    private Profile.SizeSpread sizeSpread() {
        List<Profile.Band> shares = new ArrayList<>();
        bands.forEach((limit, volume) ->
                shares.add(new Profile.Band(limit, volume.transferShare(all), volume.byteShare(all))));
        return new Profile.SizeSpread(all.meanBytes(), percentile(50), percentile(90), percentile(99), largest, shares);
    }

    private long percentile(int percent) {
        return Math.min(largest, sizes.getValueAtPercentile(percent));
    }
}
