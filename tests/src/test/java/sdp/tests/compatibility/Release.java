package sdp.tests.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import sdp.tests.support.Child;
import sdp.tests.support.Outside;

/** The released build, made from the repository's history and kept under {@code target}. */
final class Release {
    static final String COMMIT = "523cc0c";

    private Release() {}

    static Path jar() throws IOException, InterruptedException {
        Path folder = Child.ROOT.resolve("tests/target/release-" + COMMIT).toAbsolutePath();
        Path jar = folder.resolve("sdp.jar");
        if (Files.exists(jar)) {
            return jar;
        }
        String git = Outside.program("git").toString();
        String root = Child.ROOT.toRealPath().toString();
        Path sources = Files.createDirectories(folder.resolve("sources"));
        try (Child history =
                new Child(folder, Map.of(), List.of(git, "-C", root, "cat-file", "-e", COMMIT + "^{commit}"))) {
            Outside.require(history.exitStatus() == 0, "the released commit " + COMMIT + " is not in the git history");
        }
        run(
                folder,
                git,
                "-C",
                root,
                "archive",
                "-o",
                folder.resolve("sources.tar").toString(),
                COMMIT);
        run(sources, Outside.program("tar").toString(), "-xf", "../sources.tar");
        run(
                sources,
                Outside.program("mvn").toString(),
                "-B",
                "-q",
                "-Dquick",
                "-Dmaven.test.skip",
                "-pl",
                "sdp-cli",
                "-am",
                "package");
        return Files.move(sources.resolve("sdp-cli/target/sdp.jar"), jar);
    }

    private static void run(Path folder, String... command) throws IOException, InterruptedException {
        try (Child child = new Child(folder, Map.of("MAVEN_OPTS", "-XX:TieredStopAtLevel=1"), List.of(command))) {
            assertThat(child.exitStatus(Duration.ofMinutes(4)))
                    .as(() -> child.out() + child.err())
                    .isZero();
        }
    }
}
