package sdp.common.transport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.assertj.core.api.InstanceOfAssertFactories;
import org.eclipse.jetty.client.AbstractConnectionPool;
import org.eclipse.jetty.client.HttpClient;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import sdp.common.address.Addresses;
import sdp.common.address.AllowList;
import sdp.common.address.Port;
import sdp.common.address.Reach;
import sdp.common.http.Forwarding;
import sdp.common.http.Refusals;
import sdp.common.http.Site;
import sdp.common.http.Target;
import sdp.common.settings.NetworkSettings;
import sdp.common.transport.dial.Resolver;
import sdp.common.transport.out.Call;
import sdp.common.transport.relay.Relay;

/** A pass-through daemon between raw sockets. The test plays both the client and the origin, step by step. */
abstract class Scenario {
    static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();
    static final String GET = "GET / HTTP/1.1\nHost: site.test\n\n";

    final NetworkSettings settings = new NetworkSettings();
    final Forwarding forwarding = new Forwarding("sdp-test");
    AllowList allowed = AllowList.parse("loopback");
    Reach reach = Reach.ANY;
    Resolver.Dns dns = InetAddress::getAllByName;
    ServerSocket origin;
    Site site;
    Network network;
    InetSocketAddress address;
    private final List<Wire> silent = new ArrayList<>();
    private final List<AutoCloseable> open = new CopyOnWriteArrayList<>();

    @BeforeEach
    void openOrigin() throws IOException {
        settings.drainTimeout = Duration.ZERO;
        useOrigin("http", new ServerSocket(0, 500, LOOPBACK));
    }

    @AfterEach
    void closeAll() throws Exception {
        for (AutoCloseable resource : open) {
            resource.close();
        }
    }

    <T extends AutoCloseable> T closing(T resource) {
        open.add(resource);
        return resource;
    }

    void useOrigin(String scheme, ServerSocket socket) throws IOException {
        origin = closing(socket);
        origin.setSoTimeout(20_000);
        site = new Site(scheme, Addresses.format(socket.getInetAddress()), socket.getLocalPort());
    }

    /** Starts the daemon on first use, so that a test can change its settings before. */
    Network network() {
        if (network == null) {
            start(new PassThrough());
        }
        return network;
    }

    void start(Handler handler) {
        network = closing(new Network("test", settings, dns));
        network.onRefusal(headers -> headers.add("Refused", "yes"));
        address = network.listen(
                new Port("client", "--listen", new InetSocketAddress(origin.getInetAddress(), 0), allowed, true),
                handler,
                (request, response) -> {});
        network.start();
    }

    /** Sends the text on a new client connection. */
    Wire ask(String request) throws IOException {
        network();
        return closing(Wire.to(address)).send(request);
    }

    /** The origin's end of the next connection from the daemon. */
    Wire accept() throws IOException {
        return closing(new Wire(origin.accept()));
    }

    /** As {@link #accept()}, with the head of the request already read. */
    Wire asked() throws IOException {
        Wire upstream = accept();
        upstream.head();
        return upstream;
    }

    /**
     * The connection on which the next request has begun to arrive: a new one, or one of {@code used}. When requests
     * follow each other closely the pool may open a spare connection, and then use either.
     */
    Wire nextRequest(Wire... used) throws IOException {
        Collections.addAll(silent, used);
        origin.setSoTimeout(1);
        await().pollInSameThread()
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(1))
                .ignoreException(SocketTimeoutException.class)
                .until(() -> {
                    if (silent.stream().anyMatch(Wire::hasInput)) {
                        return true;
                    }
                    silent.add(accept());
                    return false;
                });
        origin.setSoTimeout(20_000);
        Wire upstream = silent.stream().filter(Wire::hasInput).findFirst().orElseThrow();
        silent.remove(upstream);
        return upstream;
    }

    /** A connection returns to the pool just after its response is passed on, so a test that reuses it must wait. */
    void awaitPooledConnection() {
        HttpClient client = assertThat(network.outbound())
                .extracting("client", InstanceOfAssertFactories.type(HttpClient.class))
                .actual();
        await().pollInterval(Duration.ofMillis(2))
                .until(() -> client.getDestinations().stream()
                        .anyMatch(destination ->
                                ((AbstractConnectionPool) destination.getConnectionPool()).getIdleConnectionCount()
                                        > 0));
    }

    private final class PassThrough extends Handler.Abstract.NonBlocking {
        @Override
        public boolean handle(Request request, Response response, Callback callback) {
            Relay relay = new Relay(network);
            Relay.Hook hook = (status, headers) -> headers.add(forwarding.via());
            Target target = Target.of(request);
            if (forwarding.isLoop(request)) {
                Refusals.send(response, callback, 508, "loop");
            } else if (request.getMethod().equals("CONNECT")) {
                relay.tunnel(request, response, callback, reach, hook);
            } else {
                Target next = Target.isAbsoluteForm(request) ? target : new Target(site, target.path());
                Call call = new Call(request.getMethod(), next, forwarding.requestHeaders(request));
                relay.pass(request, response, callback, call.reach(reach), hook);
            }
            return true;
        }
    }
}
