package sdp.lab.analyze;

import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.HdrHistogram.Histogram;
import sdp.lab.report.Progress;
import sdp.lab.trace.Kind;
import sdp.lab.trace.LogRecord;
import sdp.lab.trace.PageFinder;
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
    private final Timeline timeline = new Timeline();
    private final Set<String> clients = new HashSet<>();
    private final PageCounts pageCounts = new PageCounts();
    private final Transfers transfers = new Transfers((request, transfer) -> add(request, transfer.size()));
    private final PageFinder<PageCounts.Sent> pages;
    private long requests;
    private long remote;
    private long largest;

    private Analysis(Duration pageGap) {
        pages = new PageFinder<>(pageGap, pageCounts::add);
    }

    /** An image with no Referer belongs to a page if it comes within {@code pageGap} of it or of its previous part. */
    public static Profile of(Trace trace, Duration pageGap, Progress progress) {
        Analysis analysis = new Analysis(pageGap);
        Trace.Summary summary = trace.read(progress, request -> {
            analysis.requests++;
            return analysis.transfers.visit(request);
        });
        summary.describe().forEach(progress::say);
        analysis.pages.finish();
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
        pages.add(request, new PageCounts.Sent(kind, size));
        remote += LOCAL_CLIENT.matcher(request.client()).matches() ? 0 : 1;
        timeline.add(request.timeMillis(), size);
        if (!request.client().isEmpty()) {
            clients.add(request.client());
        }
    }

    private Profile profile(Trace.Summary summary) {
        return new Profile(
                summary.trace(),
                summary.format(),
                timeline.period(),
                requests,
                all.transfers,
                all.transfers / (double) requests,
                Math.round(all.bytes),
                transfers.perObject().count(),
                clients.size(),
                clients.isEmpty() ? null : remote / (double) all.transfers,
                types(),
                sizeSpread(),
                Skew.of(transfers.perObject()),
                clients.isEmpty() ? null : pageCounts.result(all, kinds.getOrDefault(Kind.HTML, new Volume())),
                timeline.load(),
                summary.skipped());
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
