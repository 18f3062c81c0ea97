package sdp.common.caching;

import static org.assertj.core.api.Assertions.assertThat;
import static sdp.common.caching.Heads.fields;

import java.net.URI;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.LongRange;
import net.jqwik.api.constraints.Size;
import org.eclipse.jetty.http.DateGenerator;
import org.junit.jupiter.api.Test;
import sdp.common.http.Site;
import sdp.common.http.Target;

class ParserPropertiesTest {
    private static final long NOW = Instant.parse("2030-01-01T00:00:00Z").toEpochMilli();
    private static final Target BASE = new Target(Site.parse("http://site.test"), "/b/c/d?q");

    /** Text made of the pieces that these parsers give a meaning to. */
    @Provide
    Arbitrary<String> noise() {
        return Arbitraries.of(
                        "max-age",
                        "bytes",
                        "=",
                        ",",
                        "\"",
                        "\\",
                        " ",
                        ";",
                        "q",
                        "-",
                        "0",
                        "7",
                        "99999999999999999999",
                        "/",
                        "//",
                        "..",
                        ".",
                        "?",
                        "#",
                        ":",
                        "http:",
                        "site.test",
                        "[",
                        "]",
                        "@",
                        "%",
                        "é",
                        "Tue",
                        "Jan",
                        "GMT",
                        "*")
                .list()
                .ofMaxSize(12)
                .map(pieces -> String.join("", pieces));
    }

    @Provide
    Arbitrary<List<String>> members() {
        Arbitrary<String> quoted =
                noise().map(text -> "x=\"" + text.replace("\\", "\\\\").replace("\"", "\\\"") + '"');
        return Arbitraries.oneOf(quoted, Arbitraries.of("a", "b=1", "W/\"tag\""))
                .list()
                .ofMaxSize(6);
    }

    @Provide
    Arbitrary<String> paths() {
        return Arbitraries.of("a", "b.c", ".", "..")
                .list()
                .ofMinSize(1)
                .ofMaxSize(6)
                .map(segments -> String.join("/", segments));
    }

    @Property(seed = "1")
    void aListReadsTheSameOnOneLineOrMany(@ForAll("members") List<String> members) {
        String[] lines = members.stream().map(member -> "List: " + member).toArray(String[]::new);

        assertThat(FieldLists.members(fields(lines), "list")).isEqualTo(members);
        assertThat(FieldLists.members(fields("List: ," + String.join(" ,, ", members)), "list"))
                .isEqualTo(members);
    }

    @Property(seed = "2")
    void aDirectiveIsFoundAmongOthersAndNeverInsideTheirQuotes(
            @ForAll("members") List<String> others, @ForAll @LongRange long seconds, @ForAll boolean quoted) {
        String rest = String.join(", ", others);
        String argument = quoted ? "\"" + seconds + '"' : "00" + seconds;

        assertThat(Directives.ofCacheControl(fields("Cache-Control: " + rest))).isEqualTo(Directives.NONE);
        assertThat(Directives.ofCacheControl(fields("Cache-Control: " + rest + ",Max-Age=" + argument + ", max-age=3"))
                        .maxAge())
                .isEqualTo(Math.min(seconds, 1L << 31) * 1000);
    }

    @Property(seed = "3")
    void nothingBeforeItHidesPrivate(@ForAll("noise") String before) {
        Directives directives = Directives.ofCacheControl(fields("Cache-Control: " + before + ", private"));

        assertThat(directives.isPrivate()).isTrue();
        assertThat(directives.maxAge()).isBetween(Directives.ABSENT, 1000L << 31);
    }

    @Property(seed = "4")
    void theThreeDateFormatsAgreeWithTheJdk(@ForAll @LongRange(min = 400_000_000, max = 3_400_000_000L) long second) {
        for (String format : List.of(
                "EEE, dd MMM uuuu HH:mm:ss 'GMT'", "EEEE, dd-MMM-uu HH:mm:ss 'GMT'", "EEE MMM ppd HH:mm:ss uuuu")) {
            String date = DateTimeFormatter.ofPattern(format, Locale.US)
                    .format(Instant.ofEpochSecond(second).atOffset(ZoneOffset.UTC));

            assertThat(HttpDates.parse(date, NOW)).as(date).isEqualTo(second * 1000);
            assertThat(HttpDates.parse(date.toUpperCase(Locale.ROOT), NOW)).isEqualTo(second * 1000);
        }
    }

    @Property(seed = "5")
    void aDateThatLacksACharacterIsInvalid(
            @ForAll @LongRange(max = 9_000_000_000L) long second, @ForAll @IntRange(max = 28) int at) {
        String damaged = new StringBuilder(DateGenerator.formatDate(second * 1000))
                .deleteCharAt(at)
                .toString();

        assertThat(HttpDates.parse(damaged, NOW)).isEqualTo(HttpDates.INVALID);
    }

    @Test
    void aDateWithAWrongCharacterOrNumberIsInvalid() {
        String date = "Sun, 06 Nov 1994 08:49:37 GMT";
        for (int at = 0; at < date.length(); at++) {
            for (char wrong : "+-x\u0664".toCharArray()) {
                String damaged = date.substring(0, at) + wrong + date.substring(at + 1);
                assertThat(HttpDates.parse(damaged, NOW)).as(damaged).isEqualTo(HttpDates.INVALID);
            }
        }
        assertThat(HttpDates.parse(date.replace(":37", ":60"), NOW)).isEqualTo(784_111_800_000L);
        assertThat(List.of(date.replace(":37", ":61"), date.replace("08:", "24:"), date.replace("06", "31")))
                .allMatch(impossible -> HttpDates.parse(impossible, NOW) == HttpDates.INVALID);
    }

    @Property(seed = "6")
    void aRangeIsClippedToTheBody(
            @ForAll @LongRange(min = 1, max = 1L << 40) long size,
            @ForAll @LongRange(max = 1L << 41) long first,
            @ForAll @LongRange(min = 1, max = 1L << 41) long length) {
        List<ByteRange> ranges = ByteRange.parse(new ByteRange(first, first + length).asRequest(), size);

        assertThat(ranges)
                .isEqualTo(first >= size ? List.of() : List.of(new ByteRange(first, Math.min(size, first + length))));
        assertThat(ByteRange.parse("bytes=-" + length, size))
                .containsExactly(new ByteRange(Math.max(0, size - length), size));
        for (ByteRange range : ranges) {
            assertThat(ByteRange.ofResponse(fields("Content-Range: " + range.asContentRange(size))))
                    .isEqualTo(range);
        }
    }

    @Property(seed = "7")
    void noRangeFieldYieldsMoreThanTheBody(
            @ForAll @Size(max = 6) List<@IntRange(max = 120) Integer> starts,
            @ForAll("noise") String noise,
            @ForAll @IntRange(max = 100) int size) {
        String overlapping = starts.stream().map(start -> start + "-").collect(Collectors.joining(","));

        for (String specs : List.of(overlapping, noise, "0-" + noise)) {
            List<ByteRange> ranges = Objects.requireNonNullElse(ByteRange.parse("bytes=" + specs, size), List.of());
            assertThat(ranges).allMatch(range -> 0 <= range.from() && range.from() < range.to() && range.to() <= size);
            assertThat(ranges.stream().mapToLong(ByteRange::length).sum()).isLessThanOrEqualTo(size);
        }
    }

    @Property(seed = "8")
    void relativeReferencesResolveAsInTheJdk(@ForAll("paths") String path) {
        // The JDK keeps the ".." that would climb above the root, which RFC 3986 drops.
        String expected = URI.create(BASE.url()).resolve(path).getPath().replaceFirst("^(/\\.\\.)+/?", "/");

        assertThat(References.onSameSite(BASE, path + "?x#y")).isEqualTo(new Target(BASE.site(), expected + "?x"));
    }

    @Property(seed = "9")
    void noReferenceLeadsOffTheSiteOrAboveItsRoot(@ForAll("noise") String reference) {
        Target target = References.onSameSite(BASE, reference);

        if (target != null) {
            assertThat(target.url()).startsWith("http://site.test/").doesNotContain("#");
            assertThat(target.path().split("\\?", -1)[0] + "/").doesNotContain("/../");
        }
        assertThat(References.onSameSite(BASE, "//other.test/" + reference)).isNull();
    }

    @Property(seed = "10")
    void theFirstChoiceOfLanguageIsTheOneWithTheTopWeight(
            @ForAll @Size(min = 1, max = 5) List<@IntRange(max = 4) Integer> quarters) {
        String field = IntStream.range(0, quarters.size())
                .mapToObj(i -> "l" + i + " ;q=" + quarters.get(i) / 4.0)
                .collect(Collectors.joining(","));
        int top = Collections.max(quarters);
        boolean clear = top > 0 && Collections.frequency(quarters, top) == 1;

        assertThat(Languages.firstChoice(fields("Accept-Language: " + field)))
                .isEqualTo(clear ? "l" + quarters.indexOf(top) : null);
    }
}
