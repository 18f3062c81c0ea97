package sdp.tests.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import sdp.tests.support.Child;
import sdp.tests.support.Outside;

/** The units, as systemd judges them without running them. PackageIT runs them. */
class SystemdUnitsTest {
    @ParameterizedTest
    @ValueSource(strings = {"sdp-proxy.service", "sdp-server.service"})
    void aUnitIsValidAndConfined(String name, @TempDir Path folder) throws Exception {
        String analyze = Outside.program("systemd-analyze").toString();
        String launcher = Shipped.path("launcher").toString();
        String unit = Files.writeString(
                        folder.resolve(name), Shipped.read("systemd/" + name, Map.of("/usr/bin/sdp", launcher)))
                .toString();

        try (Child verify = new Child(folder, Map.of(), List.of(analyze, "verify", unit));
                Child security = new Child(
                        folder, Map.of(), List.of(analyze, "security", "--offline=true", "--threshold=20", unit))) {
            assertThat(verify.exitStatus()).as(verify.err()).isZero();
            // An unknown key is only a warning.
            assertThat(verify.err()).doesNotContain(name);
            assertThat(security.exitStatus()).as(security.out()).isZero();
        }
    }
}
