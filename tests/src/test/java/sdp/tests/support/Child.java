package sdp.tests.support;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import sdp.common.address.Addresses;
import sdp.lab.live.rig.Programs;

/** A process that a test started, with its output in files. Closing it kills it. */
public final class Child implements AutoCloseable {
    public static final Path ROOT = Path.of(System.getProperty("sdp.root", ".."));
    public static final Path JAR = ROOT.resolve("sdp-cli/target/sdp.jar").toAbsolutePath();
    private static final Duration PATIENCE = Duration.ofMinutes(2);

    private final Process process;
    private final Path out;
    private final Path err;

    public Child(Path folder, Map<String, String> environment, List<String> command) throws IOException {
        out = Files.createTempFile(folder, "out", ".txt");
        err = Files.createTempFile(folder, "err", ".txt");
        ProcessBuilder builder = new ProcessBuilder(command).directory(folder.toFile());
        builder.environment().keySet().removeIf(name -> name.startsWith("SDP_"));
        builder.environment().putAll(environment);
        process =
                builder.redirectOutput(out.toFile()).redirectError(err.toFile()).start();
        process.getOutputStream().close();
    }

    /** Runs the built jar in the heap that it promises to work in. */
    public static Child sdp(Path folder, String... arguments) throws IOException {
        return sdp(folder, Map.of(), List.of(arguments));
    }

    public static Child sdp(Path folder, Map<String, String> environment, List<String> arguments) throws IOException {
        // These processes live for seconds, and the optimising compiler would only take the cores from the others.
        List<String> command =
                new ArrayList<>(List.of(Programs.JAVA, "-Xmx256m", "-XX:TieredStopAtLevel=1", "-jar", JAR.toString()));
        command.addAll(arguments);
        return new Child(folder, environment, command);
    }

    /** Waits for a daemon's ready line, and gives the address that follows a word in it, such as "clients". */
    public InetSocketAddress address(String role) {
        await().atMost(PATIENCE)
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(20))
                .until(() -> out().contains("\n") || !process.isAlive());
        Matcher address = Pattern.compile(role + " ([^,\\s]+)").matcher(out());
        assertThat(address.find())
                .as("%s in the ready line; output: %s%s", role, out(), err())
                .isTrue();
        return Addresses.parse(address.group(1));
    }

    public int exitStatus() throws InterruptedException {
        return exitStatus(PATIENCE);
    }

    public int exitStatus(Duration patience) throws InterruptedException {
        assertThat(process.waitFor(patience.toSeconds(), TimeUnit.SECONDS))
                .as("the process ends")
                .isTrue();
        return process.exitValue();
    }

    public String out() {
        return read(out);
    }

    public String err() {
        return read(err);
    }

    public Process process() {
        return process;
    }

    private static String read(Path file) {
        try {
            return new String(Files.readAllBytes(file), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void close() {
        List<ProcessHandle> descendants = process.descendants().toList();
        process.destroyForcibly().onExit().join();
        descendants.forEach(ProcessHandle::destroyForcibly);
    }
}
