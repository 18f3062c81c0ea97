package sdp.lab.analyze;

import static sdp.lab.report.Text.count;
import static sdp.lab.report.Text.percent;

import java.time.Duration;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import sdp.common.base.Sizes;
import sdp.lab.report.Table;
import sdp.lab.report.Text;

/** A {@link Profile} as text. */
public final class ProfileTables {
    private static final int LONGEST_BAR = 40;

    private ProfileTables() {}

    public static String text(Profile profile) {
        Profile.Pages pages = profile.pages();
        Profile.Load load = profile.load();
        return String.join(
                "\n",
                overview(profile).text(),
                types(profile.types()).text(),
                bands(profile.sizes()).text(),
                popularity(profile.popularity()).text(),
                pages == null
                        ? "Pages cannot be told apart, since the log names no clients.\n"
                        : pages(pages).text(),
                load == null
                        ? "Load over time cannot be shown, since the log has no times.\n"
                        : load(load).text());
    }

    private static Table overview(Profile profile) {
        Table table = new Table("Trace", profile.trace());
        Profile.Period period = profile.period();
        if (period != null) {
            String dates = period.first() == null ? "" : ", " + period.first() + " to " + period.last();
            table.row("Period", Text.fixed(period.days(), 1) + " days" + dates);
        }
        table.row("Requests", count(profile.requests()))
                .row(
                        "Successful (transfers)",
                        count(profile.transfers()) + " (" + percent(profile.successfulShare()) + ")")
                .row("Bytes transferred", Sizes.format(profile.bytes()))
                .row("Objects", count(profile.objects()));
        if (profile.remoteShare() != null) {
            table.row("Clients", count(profile.clients()))
                    .row("Transfers to remote clients", percent(profile.remoteShare()));
        }
        Profile.SizeSpread sizes = profile.sizes();
        return table.row("Mean size", bytes(sizes.mean()))
                .row("Median size", Sizes.format(sizes.median()))
                .row("90th, 99th percentile", Sizes.format(sizes.p90()) + ", " + Sizes.format(sizes.p99()))
                .row("Largest", Sizes.format(sizes.largest()));
    }

    private static Table types(List<Profile.Type> types) {
        Table table = new Table("Type", "transfers", "bytes", "mean size");
        for (Profile.Type type : types) {
            table.row(type.type(), percent(type.transferShare()), percent(type.byteShare()), bytes(type.meanBytes()));
        }
        return table;
    }

    private static Table bands(Profile.SizeSpread sizes) {
        Table table = new Table("Size", "transfers", "bytes");
        for (Profile.Band band : sizes.bands()) {
            table.row(
                    "under " + Sizes.format(band.belowBytes()),
                    percent(band.transferShare()),
                    percent(band.byteShare()));
        }
        return table;
    }

    private static Table popularity(Profile.Popularity popularity) {
        return new Table("Popularity", "")
                .row("Transfers of the top 1% of objects", percent(popularity.topOnePercentShare()))
                .row("Transfers of the top 10% of objects", percent(popularity.topTenPercentShare()))
                .row("Duplicates (URL sent before)", percent(popularity.duplicateShare()))
                .row("Transfers of objects sent more than once", percent(popularity.sentMoreThanOnceShare()))
                .row("Objects sent only once", percent(popularity.oneTimerShare()))
                .row("Zipf exponent", decimal(popularity.zipfExponent()));
    }

    private static Table pages(Profile.Pages pages) {
        return new Table("Pages", "")
                .row("Session requests", percent(pages.sessionShare()))
                .row("Embedded images", percent(pages.embeddedImageShare()))
                .row("Embedded images, by bytes", percent(pages.embeddedImageByteShare()))
                .row("HTML in all", percent(pages.htmlShare()))
                .row("HTML with embedded images", percent(pages.pageShare()))
                .row("Embedded images per page", decimal(pages.imagesPerPage()));
    }

    private static Table load(Profile.Load load) {
        Table table = new Table("Load over time, from", "transfers", "bytes", "");
        double most = (double) load.intervals().stream()
                .mapToLong(Profile.Interval::bytes)
                .max()
                .orElseThrow();
        for (Profile.Interval interval : load.intervals()) {
            table.row(start(interval), count(interval.transfers()), Sizes.format(interval.bytes()), "#".repeat((int)
                            Math.ceil((double) interval.bytes() / most * LONGEST_BAR)));
        }
        return table;
    }

    private static String start(Profile.Interval interval) {
        Duration since = Duration.ofSeconds(interval.startSeconds());
        return interval.start() != null
                ? interval.start()
                : String.format(
                        Locale.ROOT, "day %d, %02d:%02d", since.toDays(), since.toHoursPart(), since.toMinutesPart());
    }

    private static String bytes(double bytes) {
        return Sizes.format(Math.round(bytes));
    }

    private static String decimal(@Nullable Double value) {
        return value == null ? "-" : Text.fixed(value, 2);
    }
}
