package sdp.tests.support;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.junit.jupiter.api.Assumptions;
import sdp.lab.live.rig.Programs;

/** Finds the outside programs and files that some tests need. Without one a test is skipped, except in CI. */
public final class Outside {
    private Outside() {}

    public static Path program(String name) {
        Optional<Path> found = Programs.find(name);
        require(found.isPresent(), name + " is not installed");
        return found.orElseThrow();
    }

    public static Path file(String path) {
        require(Files.exists(Path.of(path)), path + " is not installed");
        return Path.of(path);
    }

    public static void require(boolean present, String otherwise) {
        if (present) {
            return;
        }
        if (System.getenv("CI") != null) {
            throw new AssertionError(otherwise + ", and CI may not skip a test");
        }
        System.err.println("SKIPPED: " + otherwise);
        Assumptions.abort(otherwise);
    }
}
