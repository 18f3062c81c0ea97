package sdp.tests.lab;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import sdp.lab.live.rig.Programs;
import sdp.tests.support.Child;

/** One command of a copy of the built jar, alone in an empty folder and with a temporary folder that the test can watch. */
final class LabRun implements AutoCloseable {
    private static final Duration LONGEST = Duration.ofMinutes(4);

    final Child child;
    final Path temporaryFolder;

    LabRun(Path folder, String arguments) throws IOException {
        temporaryFolder = Files.createDirectory(folder.resolve("tmp"));
        List<String> command = new ArrayList<>(List.of(
                Programs.JAVA,
                "-Djava.io.tmpdir=" + temporaryFolder,
                "-jar",
                Files.copy(Child.JAR, folder.resolve("sdp.jar")).toString()));
        command.addAll(List.of(arguments.split(" ")));
        child = new Child(folder, Map.of(), command);
    }

    int awaitExit() throws InterruptedException {
        return child.exitStatus(LONGEST);
    }

    void awaitProgress(String text) {
        await().atMost(LONGEST)
                .until(() -> child.err().contains(text) || !child.process().isAlive());
        assertThat(child.err()).contains(text);
    }

    /** The runs in the JSON result, by workload and by fault or mode, as in {@code pages/sdp}. */
    Map<String, JsonNode> runs() throws IOException {
        Map<String, JsonNode> runs = new LinkedHashMap<>();
        for (JsonNode run : new ObjectMapper().readTree(child.out()).get("runs")) {
            runs.put(
                    run.get("workload").asText() + "/"
                            + run.get(run.has("fault") ? "fault" : "mode").asText(),
                    run);
        }
        return runs;
    }

    @Override
    public void close() {
        child.close();
    }
}
