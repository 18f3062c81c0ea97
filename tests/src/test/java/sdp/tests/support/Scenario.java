package sdp.tests.support;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import sdp.common.address.Addresses;
import sdp.lab.live.rig.ReservedPort;
import sdp.proxy.ProxyDaemon;
import sdp.proxy.ProxySettings;
import sdp.server.ShimDaemon;
import sdp.server.ShimSettings;

/** A scripted origin with real daemons in this JVM, on one clock that the test can move. Such tests start in no time. */
public abstract class Scenario {
    @RegisterExtension
    protected final Cleanup cleanup = new Cleanup();

    protected final TestClock clock = new TestClock();

    @TempDir
    protected Path folder;

    protected ScriptedOrigin origin;

    @BeforeEach
    final void startOrigin() throws IOException {
        origin = cleanup.add(new ScriptedOrigin());
    }

    protected ProxyDaemon proxy(String... flags) throws IOException {
        return proxy(clock, flags);
    }

    protected ProxyDaemon proxy(InstantSource ownClock, String... flags) throws IOException {
        Map<String, String> defaults = defaults();
        defaults.put("--peer-listen", Daemons.ANY_PORT);
        defaults.put("--cache-dir", Files.createTempDirectory(folder, "cache").toString());
        String[] all = Daemons.withDefaults(defaults, flags).toArray(String[]::new);
        return cleanup.add(ProxyDaemon.start(ProxySettings.parse(all), ownClock));
    }

    protected ShimDaemon shim(String... flags) throws IOException {
        Map<String, String> defaults = defaults();
        defaults.put("--origin", origin.url());
        defaults.put("--state-dir", folder.resolve("state").toString());
        String[] all = Daemons.withDefaults(defaults, flags).toArray(String[]::new);
        return cleanup.add(ShimDaemon.start(ShimSettings.parse(all), clock));
    }

    protected int reservePort() throws IOException {
        return cleanup.add(ReservedPort.take()).number();
    }

    private static Map<String, String> defaults() {
        return new HashMap<>(
                Map.of("--listen", Daemons.ANY_PORT, "--admin", Daemons.ANY_PORT, "--drain-timeout", "50ms"));
    }

    protected static String url(InetSocketAddress server) {
        return "http://" + Addresses.format(server);
    }
}
