package sdp.lab.live.rig;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Runs each daemon as an operator would: in its own JVM, with the heap that the daemons promise to work in. */
sealed class ProcessLauncher extends Launcher permits ContainerLauncher {
    private static final Pattern READY = Pattern.compile(
            "ready: \\w+ \\S+:(?<main>\\d+),(?: peers \\S+:(?<peers>\\d+),)? admin \\S+:(?<admin>\\d+)\\D");

    private final List<String> java = new ArrayList<>();

    ProcessLauncher(Class<?> mainClass, List<String> javaOptions) {
        java.add(Programs.JAVA);
        java.add("-Xmx256m");
        java.addAll(javaOptions);
        java.addAll(List.of("-cp", System.getProperty("java.class.path"), mainClass.getName()));
    }

    /** Where the daemon with this role and number runs. */
    Host host(String role, int index) throws IOException, InterruptedException {
        return Host.LOCAL;
    }

    @Override
    Daemon.Starting shim(List<String> flags, Cleanup cleanup) throws IOException, InterruptedException {
        return start(host("shim", 0), "server", flags, cleanup);
    }

    @Override
    Daemon.Starting proxy(List<String> flags, int index, int proxies, Cleanup cleanup)
            throws IOException, InterruptedException {
        return start(host("proxy", index), "proxy", flags, cleanup);
    }

    private Daemon.Starting start(Host host, String name, List<String> flags, Cleanup cleanup) throws IOException {
        List<String> command = new ArrayList<>(java);
        command.add(name);
        command.addAll(flags);
        Path log = cleanup.temporaryFolder().resolve("output");
        Child child = cleanup.open(() -> new Child("sdp " + name, host.command(command), log));
        return () -> {
            Matcher ready = child.awaitOutput(READY);
            String peers = ready.group("peers");
            return new Daemon(
                    host.port(Integer.parseInt(ready.group("main"))),
                    peers == null ? null : host.port(Integer.parseInt(peers)),
                    host.port(Integer.parseInt(ready.group("admin"))),
                    child::kill);
        };
    }

    @Override
    public String toString() {
        return "as separate processes";
    }
}
