package sdp.common.transport.jetty;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.nio.ByteBuffer;
import org.eclipse.jetty.http.HttpParser;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.util.BufferUtil;

/** Keeps the bytes of a request's target, which Jetty's parser reads as UTF-8 and so may lose. One thread at a time. */
final class RequestParser extends HttpParser {
    /** The part of the request line that came in earlier buffers. */
    private final StringBuilder earlier = new StringBuilder(0);

    private ByteBuffer buffer = BufferUtil.EMPTY_BUFFER;
    private int start;

    RequestParser(RequestHandler handler, HttpConfiguration configuration) {
        super(handler, configuration.getRequestHeaderSize(), configuration.getHttpCompliance());
        // The cache of header fields costs about 100 KiB for each connection.
        setHeaderCacheSize(0);
        setHeaderCacheCaseSensitive(true);
    }

    @Override
    public boolean parseNext(ByteBuffer next) {
        if (isStart()) {
            earlier.setLength(0);
        }
        buffer = next;
        start = next.position();
        boolean handle = super.parseNext(next);
        if (!isStart() && getState().compareTo(State.HEADER) < 0) {
            earlier.append(consumed());
        }
        buffer = BufferUtil.EMPTY_BUFFER;
        return handle;
    }

    /** The target of the request line that has just ended, one character for each byte. */
    String asSent(String decoded) {
        for (int i = 0; i < decoded.length(); i++) {
            if (decoded.charAt(i) > Byte.MAX_VALUE) {
                return (earlier + consumed()).trim().split(" +", -1)[1];
            }
        }
        return decoded;
    }

    private String consumed() {
        return BufferUtil.toString(buffer, start, buffer.position() - start, ISO_8859_1);
    }
}
