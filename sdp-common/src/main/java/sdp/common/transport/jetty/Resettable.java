package sdp.common.transport.jetty;

import org.eclipse.jetty.io.EndPoint;

/** A stream of bytes that can end in two ways, in order or by a reset, as a TCP socket and an HTTP/2 stream can. */
public interface Resettable {
    static Resettable under(EndPoint endPoint) {
        return TcpEndPoint.under(endPoint);
    }

    /**
     * While this is on, whatever ends the stream, even the death of the process, ends it with a reset and without
     * TLS's close_notify. So bytes that have no framing cannot be taken for whole.
     */
    void resetOnClose(boolean on);

    /** Whether the input ended in any way but the other side's orderly close. */
    boolean wasReset();
}
