package sdp.lab.live;

import java.util.DoubleSummaryStatistics;
import java.util.function.DoubleFunction;
import java.util.function.ToDoubleFunction;
import sdp.common.base.Sizes;
import sdp.lab.live.load.Measurement;
import sdp.lab.report.Text;

/** The measured figures, with their names for people and for scripts. */
enum Figure {
    ORIGIN_REQUESTS("Origin requests", "originRequests", Measurement::originRequests, n -> Text.count(Math.round(n))),
    ORIGIN_BYTES("Origin bytes", "originBytes", Measurement::originBytes, n -> Sizes.format(Math.round(n))),
    MEAN("Mean load time", "meanMillis", Measurement::meanMillis, Figure::time),
    P95("p95 load time", "p95Millis", Measurement::p95Millis, Figure::time),
    COMPLETION("All done in", "completionMillis", Measurement::completionMillis, Figure::time);

    final String title;
    final String field;

    @SuppressWarnings("ImmutableEnumChecker") // a pure function
    final ToDoubleFunction<Measurement> value;

    @SuppressWarnings("ImmutableEnumChecker") // a pure function
    final DoubleFunction<String> format;

    Figure(String title, String field, ToDoubleFunction<Measurement> value, DoubleFunction<String> format) {
        this.title = title;
        this.field = field;
        this.value = value;
        this.format = format;
    }

    static String time(double millis) {
        return Math.abs(millis) < 1000 ? Math.round(millis) + " ms" : Text.fixed(millis / 1000, 2) + " s";
    }

    /** The median, and the range if there were repeats. */
    String describe(Series series) {
        String median = format.apply(series.median(value));
        DoubleSummaryStatistics range = series.range(value);
        return range.getCount() == 1
                ? median
                : "%s (%s to %s)".formatted(median, format.apply(range.getMin()), format.apply(range.getMax()));
    }
}
