package sdp.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SimulateCommandTest {
    private static final String SERVER = "server --runs 2 --requests 300 --warm-up 100 --objects 50";
    private static final String NETWORK = "network --proxies 16 --requests 500 --objects 50 --origins 2";

    private record Ran(int status, String out, String err) {
        JsonNode json(String field) throws IOException {
            return new ObjectMapper().readTree(out).get(field);
        }
    }

    @Test
    void serverJsonHasThePublishedFieldsAndFollowsTheSeed() throws IOException {
        String line = SERVER + " --intensity 0.5,1.5 --format json --seed ";
        Ran ran = run(line + 7);

        assertThat(ran.json("results").findValuesAsText("mode")).containsExactly("plain", "sdp", "plain", "sdp");
        assertThat(ran.json("results").get(0).fieldNames())
                .toIterable()
                .contains("intensity", "bytesPerSecond", "requestsPerSecond", "refusedFraction");
        assertThat(run(line + 7).out).isEqualTo(ran.out);
        assertThat(run(line + 8).out).isNotEqualTo(ran.out);
    }

    @Test
    void sensitivityStartsFromTheGivenOptionsAndEachChangeTakesEffect() throws IOException {
        Ran ran = run(SERVER + " --intensity 0.5,1,1.5 --sensitivity --format json");

        List<JsonNode> savings = ran.json("sensitivity").findValues("savings");
        assertThat(savings.get(0)).isEqualTo(ran.json("savings"));
        assertThat(savings.subList(1, 3)).doesNotContain(savings.get(0));
    }

    @Test
    void networkRunsEachPartAsItsOwnDesign() {
        assertThat(run(NETWORK + " --mode icp,sdp --without rtt-choice --each-part --format csv")
                        .out
                        .lines()
                        .map(line -> line.substring(0, line.indexOf(','))))
                .containsExactly(
                        "mode",
                        "icp",
                        "sdp-no-rtt-choice",
                        "sdp-no-page-lists-no-rtt-choice",
                        "sdp-no-popular-lists-no-rtt-choice",
                        "sdp-no-rtt-choice-no-in-flight-sharing",
                        "sdp-no-rtt-choice-no-on-spec");
    }

    @ParameterizedTest
    @ValueSource(strings = {SERVER, NETWORK})
    void textGoesToStandardOutputAndChartsToTheReport(String line, @TempDir Path folder) {
        Path page = folder.resolve("report.html");

        assertThat(run(line + " --report " + page).out).contains("plain", "sdp").doesNotContain("NaN");
        assertThat(page).content(UTF_8).contains("<svg", "<table").doesNotContain("NaN");
    }

    @ParameterizedTest
    @CsvSource({
        "server --intensity 0, 2, --intensity",
        "server --intensity NaN, 2, --intensity",
        "server --runs 1, 2, --runs",
        "network --proxies 0, 2, --proxies",
        "network --policy best, 2, no policy 'best'",
        "network --mode plain --each-part, 2, need the mode sdp",
        "network --log no-such-log, 1, no-such-log",
        "check --repeats 0, 2, --repeats"
    })
    void aMistakeGetsOneLine(String line, int status, String cause) {
        Ran ran = run(line);

        assertThat(ran.status).isEqualTo(status);
        assertThat(ran.err).contains(cause).hasLineCount(1);
        assertThat(ran.out).isEmpty();
    }

    private static Ran run(String line) {
        StringWriter out = new StringWriter();
        StringWriter err = new StringWriter();
        int status = Main.commandLine()
                .setOut(new PrintWriter(out))
                .setErr(new PrintWriter(err, true))
                .execute(("simulate " + line).split(" ", -1));
        return new Ran(status, out.toString(), err.toString());
    }
}
