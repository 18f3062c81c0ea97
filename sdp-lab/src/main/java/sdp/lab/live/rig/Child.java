package sdp.lab.live.rig;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import sdp.common.base.UserError;
import sdp.lab.live.load.Footprint;

/** A daemon in a process of its own, with all that it prints kept in a file. */
final class Child implements AutoCloseable {
    private static final Duration LONGEST_START = Duration.ofMinutes(3);
    private static final Duration LONGEST_STOP = Duration.ofSeconds(10);

    private final String name;
    private final Path log;
    private final Process process;

    Child(String name, List<String> command, Path log) throws IOException {
        this.name = name;
        this.log = log;
        ProcessBuilder builder = new ProcessBuilder(command);
        // The user's own settings would make these daemons differ, unseen, from those that run in this JVM.
        builder.environment().keySet().removeIf(variable -> variable.startsWith("SDP_"));
        process = builder.redirectErrorStream(true).redirectOutput(log.toFile()).start();
    }

    /** Waits until the daemon has printed {@code ready}, and returns the match. */
    Matcher awaitOutput(Pattern ready) throws IOException, InterruptedException {
        long endNanos = System.nanoTime() + LONGEST_START.toNanos();
        while (true) {
            boolean alive = process.isAlive();
            String output = Files.readString(log, ISO_8859_1);
            Matcher match = ready.matcher(output);
            if (match.find()) {
                return match;
            }
            if (!alive || System.nanoTime() - endNanos > 0) {
                throw new UserError(name + " did not start: " + likelyCause(output));
            }
            Thread.sleep(50);
        }
    }

    private static String likelyCause(String output) {
        List<String> lines = output.lines().filter(line -> !line.isBlank()).toList();
        return lines.stream()
                .filter(line -> line.contains("FATAL") || line.contains("Unrecognized"))
                .findFirst()
                .orElse(lines.isEmpty() ? "it printed nothing" : lines.get(lines.size() - 1));
    }

    /** Empty for the shim and the origin. */
    Optional<Footprint> proxyFootprint() {
        return name.equals("sdp proxy") || name.equals("squid") ? Footprint.of(process.toHandle()) : Optional.empty();
    }

    void awaitExit() {
        process.onExit().join();
    }

    void askToStop() {
        process.destroy();
    }

    void kill() {
        process.destroyForcibly().onExit().join();
    }

    @Override
    public void close() {
        process.onExit()
                .completeOnTimeout(process, LONGEST_STOP.toMillis(), TimeUnit.MILLISECONDS)
                .join();
        kill();
    }
}
