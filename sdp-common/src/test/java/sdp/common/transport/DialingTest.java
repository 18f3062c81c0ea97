package sdp.common.transport;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.UnknownHostException;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import sdp.common.address.Addresses;
import sdp.common.http.Site;

class DialingTest extends Scenario {
    private static final InetAddress OTHER = requireNonNull(Addresses.literal("127.0.0.2"));

    @Test
    void aStaleConnectionIsFollowedByANewOneThoughOthersAreIdle() throws IOException {
        List<Wire> clients = List.of(ask(GET), ask(GET), ask(GET));
        List<Wire> pooled = List.of(nextRequest(), nextRequest(), nextRequest());
        for (Wire upstream : pooled) {
            upstream.head();
            upstream.ok("warm");
        }
        for (Wire client : clients) {
            client.answer();
        }
        awaitPooledConnection();
        Wire client = ask(GET);
        nextRequest(pooled.toArray(Wire[]::new)).reset();
        Wire fresh = nextRequest();
        assertThat(pooled).doesNotContain(fresh);
        fresh.ok("fresh");
        assertThat(client.answer()).isEqualTo("200 fresh");
    }

    @Test
    void aSilentAddressLosesTheRaceAndIsThenTriedLast() throws IOException {
        // A listener whose queue is full drops further connections in silence.
        ServerSocket hole = closing(new ServerSocket(site.port(), 1, OTHER));
        for (int i = 0; i < 4; i++) {
            SocketChannel filler = closing(SocketChannel.open());
            filler.configureBlocking(false);
            filler.connect(hole.getLocalSocketAddress());
        }
        settings.connectTimeout = Duration.ofMinutes(5);
        dns = name -> new InetAddress[] {OTHER, LOOPBACK};
        site = new Site("http", "two.test", site.port());
        Wire tunnel = ask("CONNECT " + site.authority() + " HTTP/1.0\n\nping");
        assertThat(accept().read(4)).isEqualTo("ping");
        assertThat(Wire.status(tunnel.head())).isEqualTo(200);

        hole.close();
        closing(new ServerSocket(site.port(), 50, OTHER));
        Wire client = ask(GET);
        asked().ok("remembered");
        assertThat(client.answer()).isEqualTo("200 remembered");
    }

    @Test
    void steadyTrafficFollowsANameThatMoves() throws IOException {
        AtomicReference<InetAddress> current = new AtomicReference<>(LOOPBACK);
        dns = name -> new InetAddress[] {current.get()};
        site = new Site("http", "moving.test", site.port());
        answerAll(closing(new ServerSocket(site.port(), 50, OTHER)), "new");
        answerAll(origin, "old");
        Wire client = ask(GET);
        assertThat(client.answer()).isEqualTo("200 old");
        current.set(OTHER);
        await().until(() -> client.send(GET).answer().equals("200 new"));
    }

    @Test
    void hangingLookUpsStallNoOtherSiteAndShareAThreadForEachName() throws IOException {
        CompletableFuture<InetAddress[]> never = new CompletableFuture<>();
        List<String> hanging = new CopyOnWriteArrayList<>();
        dns = name -> name.startsWith("slow") && hanging.add(name) ? never.join() : new InetAddress[] {LOOPBACK};
        settings.connectTimeout = Duration.ofMinutes(5);
        try {
            for (int i = 0; i < 120; i++) {
                ask("GET http://slow" + i % 40 + ".test:" + site.port() + "/ HTTP/1.0\n\n");
            }
            await().until(() -> network.outbound().originTraffic().requests() == 120 && hanging.size() >= 40);
            Wire client = ask("GET http://good.test:" + site.port() + "/ HTTP/1.1\nHost: a\n\n");
            asked().ok("good");
            assertThat(client.answer()).isEqualTo("200 good");
            assertThat(hanging).doesNotHaveDuplicates();
        } finally {
            never.complete(new InetAddress[0]);
        }
    }

    @Test
    void aLookUpThatHangsIsA504AndAnUnknownNameA502() throws IOException {
        CompletableFuture<InetAddress[]> never = new CompletableFuture<>();
        dns = name -> {
            if (name.startsWith("slow")) {
                return never.join();
            }
            throw new UnknownHostException(name);
        };
        settings.connectTimeout = Duration.ofSeconds(1);
        assertThat(ask("GET http://slow.test/ HTTP/1.0\n\n").answer()).startsWith("504 ");
        assertThat(ask("GET http://none.test/ HTTP/1.0\n\n").answer())
                .startsWith("502 ")
                .contains("not found in DNS");
        never.complete(new InetAddress[0]);
    }

    /** Answers every request on every connection, until the test closes the sockets. */
    private void answerAll(ServerSocket listener, String body) {
        network().executor().execute(new FutureTask<Void>(() -> {
            while (true) {
                Wire upstream = closing(new Wire(listener.accept()));
                network.executor().execute(new FutureTask<Void>(() -> {
                    while (true) {
                        upstream.head();
                        upstream.ok(body);
                    }
                }));
            }
        }));
    }
}
