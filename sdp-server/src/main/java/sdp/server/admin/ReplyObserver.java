package sdp.server.admin;

import java.net.InetSocketAddress;
import sdp.common.wire.Notice;
import sdp.server.seal.Version;

/** Hears of each SDP reply as it begins, on a thread that must not wait. */
@FunctionalInterface
public interface ReplyObserver {
    /** {@code asker} is the proxy's peer address, with port 0 if it serves no peers. */
    void replied(InetSocketAddress asker, Version version, Notice notice);

    default ReplyObserver and(ReplyObserver other) {
        return (asker, version, notice) -> {
            replied(asker, version, notice);
            other.replied(asker, version, notice);
        };
    }
}
