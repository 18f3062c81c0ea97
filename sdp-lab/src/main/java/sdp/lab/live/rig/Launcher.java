package sdp.lab.live.rig;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.List;
import sdp.lab.live.site.Resource;
import sdp.lab.live.site.SiteServer;

/** Where and how a rig runs its daemons. */
public abstract sealed class Launcher permits InJvmLauncher, ProcessLauncher {
    /** In place of a proxy's index, the central cache. It runs where a shim would. */
    static final int PARENT = -1;

    public static Launcher inThisJvm() {
        return new InJvmLauncher();
    }

    /** Each daemon gets a JVM of its own, which runs the jar that this one does. */
    public static Launcher asProcesses(List<String> javaOptions) {
        return new ProcessLauncher(javaOptions);
    }

    /** Each daemon, and Apache as the origin, runs on a host that has announced itself in {@code folder}. */
    public static Launcher inContainers(Path folder, List<String> javaOptions) {
        return new ContainerLauncher(folder, javaOptions);
    }

    /** Where the links are. Daemons that are on other hosts must be able to reach it. */
    InetAddress linkAddress() throws IOException {
        return InetAddress.getLoopbackAddress();
    }

    /** The value for a daemon's options that say where it listens. */
    String anyPort() {
        return Rig.HOST + ":0";
    }

    /** Starts the origin server. */
    InetSocketAddress serve(List<Resource> site, Cleanup cleanup) throws IOException, InterruptedException {
        return cleanup.open(() -> new SiteServer(site)).address();
    }

    List<Squids.Place> squidPlaces(int count, Cleanup cleanup) throws IOException, InterruptedException {
        return Squids.localPlaces(count, cleanup);
    }

    abstract Daemon.Starting shim(List<String> flags, Cleanup cleanup) throws IOException, InterruptedException;

    /** @param proxies how many the rig will have in all */
    abstract Daemon.Starting proxy(List<String> flags, int index, int proxies, Cleanup cleanup)
            throws IOException, InterruptedException;
}
