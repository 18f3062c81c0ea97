package sdp.tests.containers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.github.dockerjava.api.model.Capability;
import com.github.dockerjava.api.model.Volume;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.testcontainers.containers.GenericContainer;
import org.testcontainers.containers.Network;
import org.testcontainers.containers.wait.strategy.Wait;
import org.testcontainers.images.builder.Transferable;
import org.testcontainers.utility.MountableFile;
import sdp.tests.support.Child;

/** A container. No port is published, since the engine may be in another network namespace: tests act from inside. */
final class Host extends GenericContainer<Host> {
    /** Containers reach no mirror, so the image's own Java is entered in dpkg's books as a vendor's package would be. */
    private static final String PREPARE = """
            systemctl is-system-running --wait | grep -E 'running|degraded'
            mkdir -p /tmp/java/DEBIAN /tmp/java/usr/bin
            ln -sf /opt/java/bin/java /tmp/java/usr/bin/java
            printf '%s\\n' 'Package: java' 'Version: 17' 'Architecture: all' 'Maintainer: none' 'Description: Java' \\
                'Provides: java17-runtime-headless' >/tmp/java/DEBIAN/control
            dpkg-deb --build /tmp/java /tmp/java.deb
            dpkg --install /tmp/java.deb
            systemctl set-environment JAVA_TOOL_OPTIONS=-XX:TieredStopAtLevel=1 SDP_PEER_PATIENCE=20s
            """;

    private Host(String image) {
        super(image);
    }

    /** The product's image, as confined as in the Kubernetes manifests. */
    static Host sdp(String... arguments) {
        return new Host("sdp")
                .withCommand(arguments)
                .withEnv("JAVA_TOOL_OPTIONS", "-XX:TieredStopAtLevel=1")
                .withCreateContainerCmdModifier(container -> container
                        .withVolumes(new Volume("/var/cache/sdp"), new Volume("/var/lib/sdp"))
                        .getHostConfig()
                        .withReadonlyRootfs(true)
                        .withCapDrop(Capability.ALL))
                .waitingFor(Wait.forLogMessage(".* ready: .*\\n", 1).withStartupTimeout(Docker.PATIENCE));
    }

    /** Root's shell, with Apache, curl and tc at hand. */
    static Host tools() {
        return new Host("sdp-testbed")
                .withCommand("sleep", "1h")
                .withCreateContainerCmdModifier(
                        container -> container.withUser("root").getHostConfig().withCapAdd(Capability.NET_ADMIN));
    }

    /**
     * A Debian machine under a real systemd, with the package in root's folder. It is not privileged: systemd may only
     * mount, and sees only the container's own control group.
     */
    static Host debian() {
        return new Host("sdp-testbed")
                .withCommand(
                        "sh",
                        "-c",
                        "mount -t cgroup2 none /sys/fs/cgroup && exec /lib/systemd/systemd systemd.mask=squid.service")
                .withEnv("container", "docker")
                .withTmpFs(Map.of("/run", "rw"))
                .withWorkingDirectory("/root")
                .withCopyFileToContainer(
                        MountableFile.forHostPath(Child.JAR.resolveSibling("sdp.deb")), "/root/sdp.deb")
                .withCopyToContainer(Transferable.of(PREPARE), "/root/prepare")
                .withCreateContainerCmdModifier(container -> container
                        .withUser("root")
                        .getHostConfig()
                        .withCgroupnsMode("private")
                        .withSecurityOpts(List.of("apparmor=unconfined"))
                        .withCapAdd(Capability.SYS_ADMIN))
                .waitingFor(Wait.forSuccessfulCommand("sh -e /root/prepare").withStartupTimeout(Docker.PATIENCE));
    }

    /** Shares another container's network, as two programs on one machine do. */
    Host beside(Host other) {
        return withNetworkMode("container:" + other.getContainerId());
    }

    /** Runs a script, which must succeed, and gives its output. */
    String sh(String script) throws IOException, InterruptedException {
        ExecResult result = execInContainer("bash", "-ec", script);
        assertThat(result.getExitCode())
                .as("%s: %s", script, result.getStderr())
                .isZero();
        return result.getStdout().strip();
    }

    String address() {
        return getCurrentContainerInfo()
                .getNetworkSettings()
                .getNetworks()
                .values()
                .iterator()
                .next()
                .getIpAddress();
    }

    void limitRate(String rate) throws IOException, InterruptedException {
        sh("tc qdisc replace dev eth0 root tbf rate " + rate + " burst 64kb latency 200ms");
    }

    void unplug(Network network) {
        getDockerClient()
                .disconnectFromNetworkCmd()
                .withNetworkId(network.getId())
                .withContainerId(getContainerId())
                .exec();
    }

    void plugIn(Network network) {
        getDockerClient()
                .connectToNetworkCmd()
                .withNetworkId(network.getId())
                .withContainerId(getContainerId())
                .exec();
    }

    /** Stops the container as an operator would, keeps its files, and gives its exit status. */
    long shutDown() {
        getDockerClient().stopContainerCmd(getContainerId()).withTimeout(60).exec();
        return getCurrentContainerInfo().getState().getExitCodeLong();
    }

    void startAgain() {
        long earlier = readyLines();
        getDockerClient().startContainerCmd(getContainerId()).exec();
        await().atMost(Docker.PATIENCE).pollInterval(Duration.ofMillis(500)).until(() -> readyLines() > earlier);
    }

    private long readyLines() {
        return getLogs().lines().filter(line -> line.contains(" ready: ")).count();
    }
}
