package sdp.lab.live.rig;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import picocli.CommandLine;
import sdp.common.base.UserError;
import sdp.proxy.ProxyDaemon;
import sdp.proxy.ProxySettings;
import sdp.server.ShimDaemon;
import sdp.server.ShimSettings;

/** Runs the daemons in this JVM, where they start fast and share one heap and one compiler. */
final class InJvmLauncher extends Launcher {
    private static final String MEMORY_SIZE = "--memory-size";
    private static final long MOST_MEMORY_BYTES = 64L << 20;

    @Override
    Daemon.Starting shim(List<String> flags, Cleanup cleanup) throws IOException {
        ShimSettings settings = parse("server", ShimSettings::parse, flags);
        settings.check();
        ShimDaemon shim = cleanup.open(() -> ShimDaemon.start(settings));
        return () -> new Daemon(shim.address(), null, shim.adminAddress(), () -> {});
    }

    @Override
    Daemon.Starting proxy(List<String> flags, int index, int proxies, Cleanup cleanup) throws IOException {
        List<String> all = new ArrayList<>(flags);
        if (flags.stream().noneMatch(flag -> flag.startsWith(MEMORY_SIZE))) {
            all.add(MEMORY_SIZE + "="
                    + Math.min(MOST_MEMORY_BYTES, Runtime.getRuntime().maxMemory() / 4 / proxies));
        }
        ProxySettings settings = parse("proxy", ProxySettings::parse, all);
        settings.check();
        ProxyDaemon proxy = cleanup.open(() -> ProxyDaemon.start(settings));
        return () -> new Daemon(proxy.clientAddress(), proxy.peerAddress(), proxy.adminAddress(), () -> {});
    }

    private static <T> T parse(String command, Function<String[], T> parser, List<String> flags) {
        try {
            return parser.apply(flags.toArray(String[]::new));
        } catch (CommandLine.ParameterException e) {
            throw new UserError("sdp " + command + " did not start: " + e.getMessage(), e);
        }
    }

    @Override
    public String toString() {
        return "in one JVM";
    }
}
