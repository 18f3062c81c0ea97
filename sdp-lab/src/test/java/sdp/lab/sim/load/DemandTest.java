package sdp.lab.sim.load;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import sdp.lab.report.Progress;

class DemandTest {
    private final DemandOptions options = new DemandOptions();

    @Test
    void drawnRequestsHaveTheMixOfTableSix() {
        options.site.zipf = 0;
        Demand demand = Demand.of(options, 100, 1, Progress.silent());
        List<Visit> visits = demand.visits().stream().map(Arrival::visit).toList();
        double requests = visits.stream().mapToInt(Visit::requests).sum();

        assertThat(visits.stream().filter(visit -> visit.document().html()).count() / requests)
                .isCloseTo(0.43, within(0.01));
        assertThat(visits.stream().filter(visit -> visit.requests() > 1).count() / requests)
                .isCloseTo(0.13, within(0.01));
        assertThat(1 - visits.size() / requests).isCloseTo(0.13 * 3.2, within(0.01));
        assertThat(demand.crowd()).extracting(Arrival::proxy).hasSize(25).doesNotHaveDuplicates();
    }

    @Test
    void aLogBecomesPagesAtTheProxiesOfItsClients(@TempDir Path folder) throws IOException {
        options.log = Files.writeString(folder.resolve("access.log"), """
                ann - - [01/Aug/1995:00:00:10 -0400] "GET /a.html HTTP/1.0" 200 100
                bob - - [01/Aug/1995:00:00:08 -0400] "GET /a.gif HTTP/1.0" 200 50
                ann - - [01/Aug/1995:00:00:11 -0400] "GET /a.gif HTTP/1.0" 200 50
                ann - - [01/Aug/1995:00:01:08 -0400] "GET /a.gif HTTP/1.0" 200 60
                ann - - [01/Aug/1995:00:01:09 -0400] "GET /b.gif HTTP/1.0" 200 70
                """).toString();
        options.requests = 4;
        options.speedUp = 2;

        Demand demand = Demand.of(options, 2, 1, Progress.silent());

        List<Arrival> visits = demand.visits();
        assertThat(visits).extracting(Arrival::time).containsExactly(0.0, 1000.0, 30_000.0);
        assertThat(visits).extracting(Arrival::proxy).containsExactly(1, 0, 0);
        Item image = visits.get(0).visit().document();
        assertThat(visits.get(1).visit().embedded()).containsExactly(image);
        assertThat(visits.get(2).visit().document())
                .as("a new size is a new version")
                .isNotEqualTo(image);
        assertThat(demand.crowd()).isEmpty();
    }

    @Test
    void aLoggedContentTypeOutweighsThePath(@TempDir Path folder) throws IOException {
        options.log = Files.writeString(folder.resolve("log.csv"), """
                url,size,content_type
                /avatar/,10,image/png
                /about,10,Text/HTML
                /docs/,10,
                """).toString();

        assertThat(Demand.of(options, 1, 1, Progress.silent()).visits())
                .extracting(arrival -> arrival.visit().document().html())
                .containsExactly(false, true, true);
    }
}
