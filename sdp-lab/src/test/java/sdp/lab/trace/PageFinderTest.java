package sdp.lab.trace;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PageFinderTest {
    /** A request is {@code client second path [referer]}. A star marks a part whose page was not sent. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            a burst               | a 0 /, a 8 /s.css, a 16 /i.gif, a 30 /j.gif | / /s.css /i.gif, /j.gif
            another client        | a 0 /, b 1 /i.gif, a 2 /j.gif               | / /j.gif, /i.gif
            a download ends it    | a 0 /, a 1 /f.zip, a 2 /i.gif               | /, /f.zip, /i.gif
            blurred times         | a 55 /p, a 3 /i.gif http://h/p              | /p /i.gif
            a part logged first   | a 1 /i.gif http://h/p?q, a 0 /p?q           | /p?q /i.gif
            two tabs              | a 0 /p/, a 1 /q/, a 2 /i.gif https://h/p/   | /p/ /i.gif, /q/
            through a style sheet | a 0 /, a 1 /s.css http://h, a 2 /f.ttf http://h/s.css | / /s.css /f.ttf
            a link is no part     | a 0 /, a 1 /q/ http://h/                    | /, /q/
            another site's page   | a 0 /, a 1 /i.gif http://forum/t            | /, /i.gif
            a page not sent       | b 0 /j.gif http://h/, a 0 /, a 1 /i.gif http://h/ | /j.gif*, / /i.gif
            much later            | a 0 /, a 1 /i.gif /, a 900 /j.gif /         | / /i.gif, /j.gif*
            no page at all        | a 0 /f.pdf, a 1 /favicon.ico http://h/f.pdf | /f.pdf, /favicon.ico
            """)
    void decidesWhatAPageEmbeds(String name, String requests, String expected) {
        List<String> visits = new ArrayList<>();
        PageFinder<String> finder = new PageFinder<>(
                PageFinder.USUAL_GAP,
                visit -> visits.add(
                        (visit.first() + (visit.stray() ? "*" : " ") + String.join(" ", visit.parts())).strip()));
        for (String request : requests.split(", ", -1)) {
            String[] word = (request + " -").split(" ", -1);
            finder.add(record(word[0], Long.parseLong(word[1]), word[2], word[3]), word[2]);
        }
        finder.finish();

        assertThat(String.join(", ", visits)).as(name).isEqualTo(expected);
    }

    @Test
    void aLongLogComesOutWholeAndIsNotHeldToTheEnd() {
        int count = 120_000;
        Random random = new Random(1);
        List<Integer> seen = new ArrayList<>();
        PageFinder<Integer> finder = new PageFinder<>(PageFinder.USUAL_GAP, visit -> {
            seen.add(visit.first());
            seen.addAll(visit.parts());
        });
        List<String> paths = List.of("/", "/p", "/s.css", "/i.gif", "/f.zip", "-");
        for (int i = 0; i < count; i++) {
            String client = "c" + random.nextInt(20);
            finder.add(record(client, i / 10, paths.get(random.nextInt(5)), paths.get(random.nextInt(6))), i);
        }
        assertThat(seen).hasSizeGreaterThan(count / 2);
        finder.finish();

        assertThat(seen.stream().sorted().toList())
                .isEqualTo(IntStream.range(0, count).boxed().toList());
    }

    private static LogRecord record(String client, long second, String path, String referer) {
        return LogRecord.of(1000 * second, client, "GET", path, 200, 1).referredBy(referer);
    }
}
