package sdp.lab.live.rig;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import sdp.common.address.Addresses;
import sdp.common.base.UserError;
import sdp.lab.live.site.Resource;

/**
 * Runs the daemons on the hosts of docker/testbed, with Apache as the origin. A host announces itself with a program,
 * {@code ROLE/ADDRESS/run}, that runs a command there. All hosts see this JVM's files at the same paths.
 */
final class ContainerLauncher extends ProcessLauncher {
    private static final Duration LONGEST_START = Duration.ofMinutes(1);
    private static final Pattern APACHE_READY = Pattern.compile("resuming normal operations");
    private static final String APACHE_CONFIGURATION = "/opt/testbed/apache2.conf";
    private static final int APACHE_PORT = 8080;
    private static final int FIRST_SQUID_PORT = 4000;
    private static final int ICP_PORT = 3130;

    /** Apache gives a file that has only just changed a weak ETag. */
    private static final FileTime LONG_AGO = FileTime.from(Instant.parse("2015-01-01T00:00:00Z"));

    private final Path folder;
    private final Map<String, List<Host>> hosts = new HashMap<>();

    ContainerLauncher(Path folder, List<String> javaOptions) {
        super(javaOptions);
        if (!Files.isDirectory(folder)) {
            throw new UserError("--containers " + folder + " is not a folder");
        }
        this.folder = folder;
    }

    @Override
    Host host(String role, int index) throws IOException, InterruptedException {
        long endNanos = System.nanoTime() + LONGEST_START.toNanos();
        // A host that is late must not shift the numbers of the others, so each keeps the one that it was given.
        List<Host> known = hosts.computeIfAbsent(role, none -> new ArrayList<>());
        while (known.size() <= index) {
            if (System.nanoTime() - endNanos > 0) {
                throw new UserError(
                        "only " + known.size() + " " + role + " hosts have announced themselves in " + folder);
            }
            Thread.sleep(100);
            announced(role).stream().filter(host -> !known.contains(host)).forEach(known::add);
        }
        return known.get(index);
    }

    private List<Host> announced(String role) throws IOException {
        List<Host> found = new ArrayList<>();
        if (Files.isDirectory(folder.resolve(role))) {
            try (Stream<Path> desks = Files.list(folder.resolve(role))) {
                for (Path desk : desks.toList()) {
                    InetAddress address = Addresses.literal(desk.getFileName().toString());
                    if (address != null && Files.isExecutable(desk.resolve("run"))) {
                        found.add(new Host(address, List.of(desk.resolve("run").toString())));
                    }
                }
            }
        }
        return found;
    }

    @Override
    InetAddress linkAddress() throws IOException {
        return InetAddress.getLocalHost();
    }

    @Override
    String anyPort() {
        return ":0";
    }

    @Override
    InetSocketAddress serve(List<Resource> site, Cleanup cleanup) throws IOException, InterruptedException {
        Host host = host("apache", 0);
        Path documents = cleanup.temporaryFolder();
        for (Resource file : site) {
            write(file, documents.resolve(file.path().substring(1)));
        }
        // When it stops, Apache signals its whole process group.
        List<String> command = host.command(List.of(
                "setsid", "apache2", "-DFOREGROUND", "-C", "Define SITE " + documents, "-f", APACHE_CONFIGURATION));
        Path log = cleanup.temporaryFolder().resolve("output");
        cleanup.open(() -> new Child("apache", command, log)).awaitOutput(APACHE_READY);
        return host.port(APACHE_PORT);
    }

    private static void write(Resource resource, Path file) throws IOException {
        Files.createDirectories(requireNonNull(file.getParent()));
        try (FileChannel out = FileChannel.open(file, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
            while (out.position() < resource.size()) {
                out.write(resource.slice(out.position(), resource.size()));
            }
        }
        Files.setLastModifiedTime(file, LONG_AGO);
    }

    @Override
    List<Squids.Place> squidPlaces(int count, Cleanup cleanup) throws IOException, InterruptedException {
        List<Squids.Place> places = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            Host host = host("proxy", i);
            places.add(new Squids.Place(host, FIRST_SQUID_PORT + i, host.port(ICP_PORT)));
        }
        return places;
    }

    @Override
    public String toString() {
        return "and Squids each in a container, with Apache as the origin";
    }
}
