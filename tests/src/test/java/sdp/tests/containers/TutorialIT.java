package sdp.tests.containers;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.testcontainers.containers.Network;
import org.testcontainers.lifecycle.Startables;
import sdp.tests.support.Child;
import sdp.tests.support.Cleanup;

/** Types the tutorial's commands into two machines, and looks for the lines that it says they print. */
class TutorialIT {
    private static final Pattern STEP =
            Pattern.compile("(?s)```sh\n# On ([AB])\n(.*?)```(?:(?:(?!```).)*```text\n(.*?)```)?");

    @RegisterExtension
    final Cleanup cleanup = new Cleanup();

    @Test
    void itLeadsFromNothingToAPeerHit(@TempDir Path scratch) throws Exception {
        Docker.requireImages(scratch);
        Network network = cleanup.add(Network.builder()
                .createNetworkCmdModifier(made -> made.withInternal(true))
                .build());
        Map<String, Host> machines = Map.of(
                "A",
                cleanup.add(Host.debian().withNetwork(network)),
                "B",
                cleanup.add(Host.debian().withNetwork(network)));
        Startables.deepStart(machines.values()).join();
        for (Host machine : machines.values()) {
            // Without this file, installing makes no class archive. That is slow, and PackageIT covers it.
            machine.sh("rm /opt/java/release");
        }
        String page = Files.readString(Child.ROOT.resolve("docs/tutorial.md"))
                .replace("192.168.1.10", machines.get("A").address());

        List<MatchResult> steps = STEP.matcher(page).results().toList();
        assertThat(steps).as("every block of commands names its machine").hasSize(page.split("```sh").length - 1);
        assertThat(steps).anyMatch(step -> String.valueOf(step.group(3)).contains("detail=peer"));
        for (MatchResult step : steps) {
            String printed = machines.get(step.group(1)).sh(step.group(2));
            Objects.requireNonNullElse(step.group(3), "")
                    .lines()
                    .forEach(line -> assertThat(printed).containsPattern(withGaps(line)));
        }
    }

    private static String withGaps(String line) {
        return Stream.of(line.split("\\.\\.\\.")).map(Pattern::quote).collect(Collectors.joining(".*"));
    }
}
