package sdp.tests.deploy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import sdp.common.address.Addresses;
import sdp.tests.support.Child;

/** The files in deploy/, with only their addresses changed for a test. */
final class Shipped {
    private Shipped() {}

    static Path path(String name) {
        return Child.ROOT.resolve("deploy").resolve(name).toAbsolutePath().normalize();
    }

    static String read(String name, Map<String, String> replacements) throws IOException {
        String text = Files.readString(path(name));
        for (Map.Entry<String, String> replacement : replacements.entrySet()) {
            assertThat(text).contains(replacement.getKey());
            text = text.replace(replacement.getKey(), replacement.getValue());
        }
        return text;
    }

    /** Waits until a server that cannot pick its own port listens on the one that it was given. */
    static InetSocketAddress awaitPort(Child server, int port) {
        InetSocketAddress address = Addresses.parse("127.0.0.1:" + port);
        await().atMost(Duration.ofMinutes(1))
                .failFast(() ->
                        assertThat(server.process().isAlive()).as(server.err()).isTrue())
                .ignoreException(ConnectException.class)
                .untilAsserted(() -> new Socket(address.getAddress(), port).close());
        return address;
    }
}
