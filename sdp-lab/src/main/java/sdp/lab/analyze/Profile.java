package sdp.lab.analyze;

import java.util.List;
import org.jspecify.annotations.Nullable;
import sdp.lab.trace.Skips;

/**
 * A log's workload, in the terms of Tables 3 and 7 of Dykes et al.; the shape of its JSON. A transfer is a request that
 * replay counts, and shares are fractions of the transfers or their bytes.
 *
 * @param requests every readable request
 * @param successfulShare the transfers, as a fraction of the requests
 * @param remoteShare the transfers to clients outside private networks, if the log names clients
 * @param pages absent if the log names no clients
 * @param load absent if the log has no times
 */
public record Profile(
        String trace,
        String format,
        @Nullable Period period,
        long requests,
        long transfers,
        double successfulShare,
        long bytes,
        long objects,
        long clients,
        @Nullable Double remoteShare,
        List<Type> types,
        SizeSpread sizes,
        Popularity popularity,
        @Nullable Pages pages,
        @Nullable Load load,
        List<Skips.Reason> skipped) {

    /** The first and last request, in UTC; both are absent if the log has no dates. */
    public record Period(@Nullable String first, @Nullable String last, double days) {}

    /** Load over time, as in Figure 2 of Dykes et al. The intervals follow each other with no gap. */
    public record Load(long intervalSeconds, List<Interval> intervals) {}

    /**
     * One stretch of time.
     *
     * @param start in UTC; absent if the log has no dates
     * @param startSeconds since the epoch, or on the log's own clock
     */
    public record Interval(@Nullable String start, long startSeconds, long transfers, long bytes) {}

    /** One kind of content. */
    public record Type(String type, long transfers, double transferShare, double byteShare, double meanBytes) {}

    /** The sizes of transfers. Percentiles are exact to three digits. */
    public record SizeSpread(double mean, long median, long p90, long p99, long largest, List<Band> bands) {}

    /** The transfers that are smaller than {@code belowBytes} and not in an earlier band. */
    public record Band(long belowBytes, double transferShare, double byteShare) {}

    /**
     * How requests gather on a few objects.
     *
     * @param duplicateShare the transfers of a URL that was sent before
     * @param sentMoreThanOnceShare the transfers of a URL that is sent more than once, its first included
     * @param oneTimerShare the objects that are sent only once
     * @param zipfExponent the least-squares slope of log frequency on log rank, over objects sent more than once
     */
    public record Popularity(
            double topOnePercentShare,
            double topTenPercentShare,
            double duplicateShare,
            double sentMoreThanOnceShare,
            double oneTimerShare,
            @Nullable Double zipfExponent) {}

    /** A page has at least one embedded image; a session request is any other than an embedded image. */
    public record Pages(
            long pages,
            double sessionShare,
            double embeddedImageShare,
            double embeddedImageByteShare,
            double htmlShare,
            double pageShare,
            @Nullable Double imagesPerPage) {}
}
