package sdp.lab.live.rig;

import java.io.IOException;
import java.net.BindException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import sdp.common.base.UserError;

/**
 * A TCP port on loopback for a program that cannot pick its own, or that must find it free after a restart.
 *
 * <p>Any connection or listener could take an ephemeral port before the program binds it, so this one lies below that
 * range. A UDP socket of the same number keeps other reservations off it, in this process and in others.
 */
public final class ReservedPort implements AutoCloseable {
    private static final int FIRST = 20_000;
    private static final int FIRST_EPHEMERAL = 32_768;

    private final DatagramSocket claim;
    private final int number;

    private ReservedPort(InetSocketAddress address) throws IOException {
        claim = new DatagramSocket(address);
        number = address.getPort();
        try (ServerSocket probe = new ServerSocket()) {
            probe.bind(address);
        } catch (IOException e) {
            claim.close();
            throw e;
        }
    }

    /** Reserves the lowest port that is free. */
    public static ReservedPort take() throws IOException {
        for (int port = FIRST; port < FIRST_EPHEMERAL; port++) {
            try {
                return new ReservedPort(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
            } catch (BindException ignored) {
                // In use, so try the next.
            }
        }
        throw new UserError("no loopback port from " + FIRST + " to " + (FIRST_EPHEMERAL - 1) + " is free");
    }

    public int number() {
        return number;
    }

    @Override
    public void close() {
        claim.close();
    }
}
