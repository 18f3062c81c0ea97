package sdp.lab.live.rig;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import sdp.common.address.Addresses;
import sdp.common.base.UserError;
import sdp.lab.live.link.Link;

/** Starts Squids. As rivals they are set up to do their best: all in memory, misses collapsed, siblings always asked. */
public final class Squids {
    private static final Pattern READY = Pattern.compile("Accepting HTTP Socket connections");
    private static final Pattern ICP_READY = Pattern.compile("Accepting ICP messages");

    /** Squid drops ICP messages that come from its own address, so it cannot share one with the relays. */
    private static final String ICP_HOST = "127.0.0.2";

    private static final String COMMON = """
            http_port %1$s:%2$d
            visible_hostname squid-%2$d
            pinger_enable off
            dns_nameservers 127.0.0.1
            cache_log /dev/null
            pid_filename none
            shutdown_lifetime 0 seconds
            """;
    private static final String RIVAL = """
            acl lab src %1$s
            http_access allow lab
            cache_mem %2$d KB
            maximum_object_size %2$d KB
            maximum_object_size_in_memory %2$d KB
            collapsed_forwarding on
            digest_generation off
            access_log none
            """;

    // A fixed time-out, since the adaptive one gives up on siblings that are only waiting for a busy CPU.
    private static final String SIBLINGS = """
            icp_port %d
            udp_incoming_address %s
            icp_access allow lab
            icp_query_timeout 500
            minimum_direct_rtt 0
            minimum_direct_hops 0
            """;
    private static final String SIBLING =
            "cache_peer %3$s sibling %1$d %2$d name=squid-%1$d no-digest no-netdb-exchange";

    /** Where one Squid runs. No two have the same HTTP port, since they are named after it. */
    record Place(Host host, int httpPort, InetSocketAddress icp) {
        InetSocketAddress http() {
            return host.port(httpPort);
        }
    }

    private Squids() {}

    /** The installed program. */
    public static Path require() {
        return Programs.find("squid")
                .orElseThrow(() -> new UserError("the squid modes need Squid, and no 'squid' is on the PATH"));
    }

    /**
     * Returns each Squid's client address.
     *
     * @param caller the address of the clients and of the links
     * @param siblingLinks a link for each Squid, over which the others query it and fetch from it; or none at all
     */
    static List<InetSocketAddress> start(
            List<Place> places, InetAddress caller, List<Link> siblingLinks, List<Long> cacheBytes, Cleanup cleanup)
            throws IOException, InterruptedException {
        List<String> siblings = new ArrayList<>();
        for (int i = 0; i < siblingLinks.size(); i++) {
            Link link = siblingLinks.get(i);
            siblings.add(SIBLING.formatted(
                    link.relay().pointAt(places.get(i).http()).address().getPort(),
                    link.relayDatagrams(places.get(i).icp()).getPort(),
                    Addresses.format(caller)));
        }
        List<Child> squids = new ArrayList<>();
        for (int i = 0; i < places.size(); i++) {
            Place place = places.get(i);
            String config = RIVAL.formatted(Addresses.format(caller), cacheBytes.get(i) >> 10);
            if (!siblings.isEmpty()) {
                List<String> others = new ArrayList<>(siblings);
                others.remove(i);
                config += SIBLINGS.formatted(
                                place.icp().getPort(),
                                Addresses.format(place.icp().getAddress()))
                        + String.join("\n", others);
            }
            squids.add(launch(place.host(), place.httpPort(), config, cleanup));
        }
        for (Child squid : squids) {
            squid.awaitOutput(siblings.isEmpty() ? READY : ICP_READY);
        }
        return places.stream().map(Place::http).toList();
    }

    /** Starts one Squid on loopback with the caller's settings, and waits until it listens. */
    public static void startAlone(int port, String settings, Cleanup cleanup) throws IOException, InterruptedException {
        launch(Host.LOCAL, port, settings, cleanup).awaitOutput(READY);
    }

    private static Child launch(Host host, int port, String settings, Cleanup cleanup) throws IOException {
        String config = COMMON.formatted(Addresses.format(host.address()), port) + settings + "\n";
        Path folder = cleanup.temporaryFolder();
        Path file = Files.writeString(folder.resolve("squid.conf"), config);
        // The service name keeps apart the shared memory of Squids on one machine.
        List<String> command = List.of(require().toString(), "-N", "-d1", "-n", "sdp" + port, "-f", file.toString());
        return cleanup.open(() -> new Child("squid", host.command(command), folder.resolve("output")));
    }

    /** Squid cannot pick its own ports. ICP, on an address of its own, has the number of the HTTP port. */
    static List<Place> localPlaces(int count, Cleanup cleanup) throws IOException {
        List<Place> places = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            int port = cleanup.open(ReservedPort::take).number();
            places.add(new Place(Host.LOCAL, port, new InetSocketAddress(ICP_HOST, port)));
        }
        return places;
    }
}
