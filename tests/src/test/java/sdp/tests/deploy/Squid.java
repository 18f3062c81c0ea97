package sdp.tests.deploy;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import sdp.lab.live.rig.Cleanup;
import sdp.lab.live.rig.Squids;
import sdp.tests.support.Outside;

/** Debian's Squid with a disk cache, made a shell's child by deploy/squid/sdp.conf. */
final class Squid implements AutoCloseable {
    private static final String SETTINGS = """
            acl purge method PURGE
            http_access allow localhost
            cache_dir ufs %1$s 100 1 1
            access_log stdio:%1$s/access.log
            buffered_logs off
            """;

    final InetSocketAddress address;
    private final Path folder;
    private final Cleanup running;

    /** As root, Squid becomes another user, so its folders are opened to everyone. */
    Squid(Path scratch, int port, InetSocketAddress shell) throws Exception {
        Outside.program("squid");
        Files.setPosixFilePermissions(scratch, PosixFilePermissions.fromString("rwxr-xr-x"));
        folder = Files.createTempDirectory(scratch, "squid");
        // The one folder at each of two levels that cache_dir names.
        for (Path level : List.of(folder, folder.resolve("00"), folder.resolve("00/00"))) {
            Files.setPosixFilePermissions(Files.createDirectories(level), PosixFilePermissions.fromString("rwxrwxrwx"));
        }
        String snippet = Shipped.read("squid/sdp.conf", Map.of("parent 3127", "parent " + shell.getPort()));
        address = new InetSocketAddress(InetAddress.getLoopbackAddress(), port);
        running = new Cleanup();
        Squids.startAlone(port, SETTINGS.formatted(folder) + snippet, running);
    }

    /** Each request's result, such as {@code TCP_HIT/206}. A line is written just after its response. */
    List<String> results() throws IOException {
        return Files.readAllLines(folder.resolve("access.log")).stream()
                .filter(line -> line.contains(" GET "))
                .map(line -> line.split(" +")[3])
                .toList();
    }

    @Override
    public void close() {
        running.close();
    }
}
