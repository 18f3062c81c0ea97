package sdp.cli;

import java.io.IOException;
import org.slf4j.LoggerFactory;

/** Tells systemd that a service of {@code Type=notify} is ready, so that {@code systemctl start} can wait for it. */
final class Systemd {
    private Systemd() {}

    /** Java cannot write to a Unix datagram socket, so systemd's own program does. */
    static void notifyReady() throws InterruptedException {
        if (System.getenv("NOTIFY_SOCKET") != null) {
            try {
                new ProcessBuilder("systemd-notify", "--ready")
                        .inheritIO()
                        .start()
                        .waitFor();
            } catch (IOException e) {
                LoggerFactory.getLogger(Systemd.class)
                        .warn("Cannot tell systemd that the daemon is ready: {}", e.getMessage());
            }
        }
    }
}
