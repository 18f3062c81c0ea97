package sdp.lab.analyze;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import sdp.lab.report.Progress;
import sdp.lab.trace.Trace;

class AnalysisTest {
    @Test
    void tabulatesTypesDuplicatesAndPages(@TempDir Path folder) throws IOException {
        Path log = Files.writeString(folder.resolve("log"), """
                time,client,url,status,size
                0,10.0.0.1,/,200,100
                1,far.example,/a.gif,200,50
                1,10.0.0.1,/site.css,200,100
                2,10.0.0.1,/a.gif,200,50
                3,10.0.0.1,/b.JPG?v=2,200,150
                4,10.0.0.1,/gone.gif,404,9
                60,10.0.0.1,/bare.html,200,100
                99,10.0.0.1,/a.gif,200,50
                99,10.0.0.1,/film.mpg,200,1400
                """);

        Profile profile = Analysis.of(Trace.of(log.toString()), Duration.ofSeconds(10), Progress.silent());

        assertThat(profile.successfulShare()).isEqualTo(8 / 9.0);
        assertThat(profile.remoteShare()).isEqualTo(1 / 8.0);
        assertThat(profile.types())
                .extracting(Profile.Type::type, Profile.Type::transfers, Profile.Type::byteShare)
                .containsExactly(
                        tuple("html", 2L, 0.1),
                        tuple("image", 4L, 0.15),
                        tuple("style or script", 1L, 0.05),
                        tuple("video", 1L, 0.7));
        assertThat(profile.sizes().median()).isEqualTo(100);
        assertThat(profile.sizes().bands())
                .containsExactly(new Profile.Band(1024, 7 / 8.0, 0.3), new Profile.Band(4096, 1 / 8.0, 0.7));
        assertThat(profile.popularity())
                .isEqualTo(new Profile.Popularity(3 / 8.0, 3 / 8.0, 2 / 8.0, 3 / 8.0, 5 / 6.0, null));
        assertThat(profile.pages()).isEqualTo(new Profile.Pages(1, 6 / 8.0, 2 / 8.0, 0.1, 2 / 8.0, 1 / 8.0, 2.0));
        assertThat(ProfileTables.text(profile)).containsPattern("Embedded images per page +2.00");
    }

    @Test
    void findsImagesByRefererWhenTimesAreOutOfOrder(@TempDir Path folder) throws IOException {
        Path log = Files.writeString(folder.resolve("log"), """
                a - - [17/May/2015:10:05:50 +0000] "GET /post HTTP/1.1" 200 400 "-" "Browser"
                a - - [17/May/2015:10:05:03 +0000] "GET /a.png HTTP/1.1" 200 100 "http://h/post" "Browser"
                b - - [17/May/2015:12:05:09 +0000] "GET /post HTTP/1.1" 304 - "-" "Browser"
                b - - [17/May/2015:12:05:40 +0000] "GET /a.png HTTP/1.1" 200 100 "http://h/post" "Browser"
                c - - [17/May/2015:09:55:00 +0000] "GET /b.png HTTP/1.1" 200 200 "http://forum/t/1" "Browser"
                """);

        Profile profile = Analysis.of(Trace.of(log.toString()), Duration.ofSeconds(10), Progress.silent());

        assertThat(profile.pages()).isEqualTo(new Profile.Pages(1, 0.5, 0.5, 0.25, 0, 0.25, 1.0));
        assertThat(ProfileTables.text(profile)).containsPattern("2015-05-17T10:00:00Z +2 +500 B +#{40}\n");
    }

    @Test
    void intervalsWidenWithThePeriodAndLoseNothing() {
        long day = Duration.ofDays(1).toMillis();
        Timeline timeline = new Timeline();
        assertThat(timeline.load()).isNull();
        timeline.add(9 * day + 1, 10);
        timeline.add(9 * day + 3_600_000, 20);
        assertThat(timeline.load()).extracting(Profile.Load::intervalSeconds).isEqualTo(60L);

        timeline.add(2 * day, 5);
        Profile.Load load = requireNonNull(timeline.load());
        assertThat(load.intervalSeconds()).isEqualTo(86_400);
        assertThat(load.intervals())
                .hasSize(8)
                .startsWith(new Profile.Interval(null, 172_800, 1, 5), new Profile.Interval(null, 259_200, 0, 0))
                .endsWith(new Profile.Interval(null, 777_600, 2, 30));
    }

    @Test
    void recoversTheExponentOfAZipfLaw() {
        LongStream counts = LongStream.rangeClosed(1, 1000).map(rank -> Math.round(1e6 / Math.pow(rank, 0.8)));

        assertThat(Skew.of(counts).zipfExponent()).isCloseTo(0.8, within(0.001));
    }
}
