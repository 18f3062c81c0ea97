package sdp.lab.live.rig;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import org.junit.jupiter.api.Test;

class ReservedPortTest {
    private static ServerSocket listenOn(int port) throws IOException {
        return new ServerSocket(port, 1, InetAddress.getLoopbackAddress());
    }

    @Test
    void aPortIsBelowTheEphemeralRangeAndIsGivenOutOnce() throws IOException {
        try (ReservedPort first = ReservedPort.take();
                ReservedPort second = ReservedPort.take()) {
            assertThat(first.number()).isLessThan(32_768).isNotEqualTo(second.number());
        }
    }

    @Test
    void aPortOnWhichAnotherProgramListensIsPassedOver() throws IOException {
        try (Cleanup cleanup = new Cleanup()) {
            ReservedPort released = cleanup.open(ReservedPort::take);
            ServerSocket other = cleanup.open(() -> listenOn(released.number()));
            released.close();

            assertThat(cleanup.open(ReservedPort::take).number()).isNotEqualTo(other.getLocalPort());
        }
    }
}
