package sdp.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;
import sdp.lab.live.Bench;
import sdp.lab.live.link.Rate;
import sdp.lab.live.load.Driver;
import sdp.lab.live.load.Workload;
import sdp.lab.live.load.Workloads;
import sdp.lab.live.rig.Launcher;
import sdp.lab.live.rig.Links;
import sdp.lab.live.rig.Mode;
import sdp.lab.live.rig.Setup;
import sdp.lab.live.site.Gallery;
import sdp.lab.report.Progress;

/**
 * A short rehearsal of all that the daemons do in their first minute. The launcher runs it with options that make Java
 * record the classes that it loads, so that later starts can map them from an archive.
 */
@Command(name = "train", hidden = true, description = "Rehearses the daemons, for the launcher's class archive.")
final class TrainCommand extends Subcommand {
    private static final int PROXIES = 3;
    private static final Rate FAST = Rate.megabits(2000);
    private static final Rate SLOW = Rate.megabits(40);

    @Parameters(paramLabel = "DIR", description = "A scratch folder.")
    private Path scratch = Path.of("");

    @Override
    void run() throws IOException, InterruptedException {
        Path settings =
                Files.writeString(scratch.resolve("settings.yaml"), "listen: 127.0.0.1:0\nadmin: 127.0.0.1:0\n");
        start(
                "server",
                "--config=" + settings,
                "--origin=http://127.0.0.1:1",
                "--state-dir=" + scratch.resolve("state"));
        start("proxy", "--config=" + settings, "--peer-listen=127.0.0.1:0", "--cache-dir=" + scratch.resolve("cache"));
        rehearse(Workloads.pages(PROXIES, 30, new Gallery(20, 8, 1000, 60_000), 0.8, 1), FAST);
        rehearse(Workloads.crowd(PROXIES, 8 << 20, 1), FAST);
        // Here the holder soon serves from its disk, and the others race it against the origin.
        rehearse(Workloads.crowd(PROXIES, 8 << 20, 1), SLOW);
    }

    private static void rehearse(Workload workload, Rate peerRate) throws IOException, InterruptedException {
        Links links = new Links(FAST, Duration.ZERO, peerRate, Duration.ZERO);
        Setup setup = new Setup(links, Launcher.inThisJvm(), List.of(), List.of());
        new Bench(setup, Driver.USUAL_CONNECTIONS, Duration.ZERO, 1, Progress.silent())
                .compare(workload, List.of(Mode.SDP));
    }

    /** Starts a daemon as a user does, and returns when it has printed its ready line. It ends with the process. */
    private static void start(String... arguments) throws InterruptedException {
        CountDownLatch settled = new CountDownLatch(1);
        StringWriter out = new StringWriter() {
            @Override
            public void flush() {
                settled.countDown();
            }
        };
        Thread daemon = new Thread(() -> {
            try {
                Main.commandLine(arguments).setOut(new PrintWriter(out)).execute(arguments);
            } finally {
                settled.countDown();
            }
        });
        daemon.setDaemon(true);
        daemon.start();
        settled.await();
    }
}
