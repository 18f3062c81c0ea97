package sdp.common.transport.jetty;

import java.net.InetAddress;
import java.util.function.BooleanSupplier;
import org.eclipse.jetty.client.Connection;
import org.eclipse.jetty.io.EndPoint;

/** What a call needs of its connection beyond Jetty's public API, whichever version of HTTP it speaks. */
public interface OriginLink {
    static OriginLink of(Connection connection) {
        return (OriginLink) connection;
    }

    /** Called before a request's first byte is written. The link is never idle while its reader has paused. */
    void begin(boolean uploading, BooleanSupplier pausedByReader);

    /** Runs what begins to read a body: at once, or as soon as the head's parser is done with the connection. */
    void afterParsing(Runnable reader);

    /** Says that nothing but an orderly close marks the end of this response's body. */
    void expectBodyUntilClose();

    /** Called when the whole response has come. Returns whether the rest of an upload may still get through. */
    boolean answered();

    InetAddress remote();

    long idleSinceNanos();

    /** Whether an earlier response came this way. */
    boolean hasServed();

    /** What carries the bytes after a 101. */
    EndPoint getEndPoint();
}
