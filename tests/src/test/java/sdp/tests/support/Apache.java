package sdp.tests.support;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import sdp.lab.live.rig.ReservedPort;

/** Debian's Apache with the modules and settings that Debian enables, serving one folder on a loopback port. */
public final class Apache implements AutoCloseable {
    private static final String CONFIGURATION = """
            ServerName localhost
            Listen 127.0.0.1:%1$d
            PidFile %2$s/pid
            DefaultRuntimeDir %2$s
            ErrorLog %2$s/error.log
            CustomLog %2$s/access.log "%%>s %%B %%m %%U"
            IncludeOptional /etc/apache2/mods-enabled/*.load
            IncludeOptional /etc/apache2/mods-enabled/*.conf
            DocumentRoot %3$s
            <Directory %3$s>
                Options Indexes FollowSymLinks
                Require all granted
            </Directory>
            %4$s
            """;

    private final Path folder;
    private final ReservedPort port;
    private final Child process;

    /** One line of the access log; {@code bytes} counts the body alone. */
    public record Served(int status, long bytes, String method, String path) {}

    /** As root, Apache's workers are www-data, so {@code scratch} is opened to everyone. */
    public Apache(Path scratch, Path documents, String extraConfiguration) throws IOException {
        Path program = Outside.program("apache2");
        Files.setPosixFilePermissions(scratch, PosixFilePermissions.fromString("rwxr-xr-x"));
        folder = Files.createTempDirectory(scratch, "apache");
        port = ReservedPort.take();
        String user = System.getProperty("user.name").equals("root") ? "User www-data\nGroup www-data\n" : "";
        Path file = Files.writeString(
                folder.resolve("apache2.conf"),
                CONFIGURATION.formatted(port.number(), folder, documents, user + extraConfiguration));
        Map<String, String> environment = Map.of("APACHE_RUN_DIR", folder.toString());
        process = new Child(
                folder,
                environment,
                List.of(program.toString(), "-d", "/etc/apache2", "-f", file.toString(), "-DNO_DETACH"));
        await().atMost(Duration.ofSeconds(60))
                .until(() -> Files.exists(folder.resolve("pid"))
                        || !process.process().isAlive());
        assertThat(process.process().isAlive()).as(process.err()).isTrue();
    }

    public String url() {
        return "http://127.0.0.1:" + port.number();
    }

    /** Apache writes a line just after its response, so wait for the lines that you expect. */
    public List<Served> log() throws IOException {
        return Files.readAllLines(folder.resolve("access.log")).stream()
                .map(line -> line.split(" ", 4))
                .map(parts -> new Served(Integer.parseInt(parts[0]), Long.parseLong(parts[1]), parts[2], parts[3]))
                .toList();
    }

    @Override
    public void close() throws InterruptedException {
        // Asked to stop, Apache also removes its semaphores.
        process.process().destroy();
        process.exitStatus();
        port.close();
    }
}
