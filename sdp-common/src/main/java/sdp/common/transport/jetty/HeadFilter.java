package sdp.common.transport.jetty;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.function.IntUnaryOperator;
import org.eclipse.jetty.util.BufferUtil;
import org.jspecify.annotations.Nullable;

/**
 * Stands between a connection and Jetty's parser, and passes each response's head through {@link HeadRepair}. A sound
 * head that arrives in one piece stays where it is, and bodies are not looked at. Filled by one thread at a time.
 */
public final class HeadFilter {
    private static final String START = "HTTP/";

    @FunctionalInterface
    public interface Input {
        int fill(ByteBuffer buffer) throws IOException;
    }

    private final int maxHeadBytes;
    private volatile boolean expectingHead;

    /** The beginning of a head whose end has not come. */
    private StringBuilder held = new StringBuilder(0);

    /** What the parser is to get before any more input. */
    private ByteBuffer ready = BufferUtil.EMPTY_BUFFER;

    public HeadFilter(int maxHeadBytes) {
        this.maxHeadBytes = maxHeadBytes;
    }

    public void expectHead() {
        expectingHead = true;
    }

    /** Fills an empty buffer, as an end point would. */
    public int fill(ByteBuffer buffer, Input input) throws IOException {
        while (!ready.hasRemaining()) {
            ready = BufferUtil.EMPTY_BUFFER;
            int filled = input.fill(buffer);
            if (filled <= 0 || !expectingHead || (held.isEmpty() && passesAsItIs(buffer))) {
                return filled;
            }
            int searched = held.length();
            held.append(BufferUtil.toString(buffer, ISO_8859_1));
            BufferUtil.clear(buffer);
            ready = ISO_8859_1.encode(release(searched));
        }
        return BufferUtil.append(buffer, ready);
    }

    private boolean passesAsItIs(ByteBuffer buffer) {
        int end = endOfHead(buffer::get, buffer.position(), buffer.position(), buffer.limit());
        if (end < 0) {
            return false;
        }
        byte[] bytes = new byte[end - buffer.position()];
        buffer.get(buffer.position(), bytes);
        String head = new String(bytes, ISO_8859_1);
        expectingHead = !head.startsWith(START) || HeadRepair.isInterim(head) || HeadRepair.isNeeded(head);
        return !expectingHead;
    }

    /** Takes the whole heads out of {@link #held}, and all the rest after a final one or what can be no head at all. */
    private String release(int searched) {
        StringBuilder out = new StringBuilder();
        int start = 0;
        while (expectingHead) {
            while (start < held.length() && (held.charAt(start) == '\r' || held.charAt(start) == '\n')) {
                out.append(held.charAt(start++));
            }
            int end = endOfHead(held::charAt, start, Math.max(start, searched), held.length());
            if (!START.startsWith(held.substring(start, Math.min(held.length(), start + START.length())))
                    || (end < 0 ? held.length() : end) - start > maxHeadBytes) {
                expectingHead = false;
            } else if (end < 0) {
                held.delete(0, start);
                return out.toString();
            } else {
                String head = held.substring(start, end);
                out.append(HeadRepair.isNeeded(head) ? HeadRepair.of(head) : head);
                expectingHead = HeadRepair.isInterim(head);
                start = end;
            }
        }
        out.append(held, start, held.length());
        held = new StringBuilder(0);
        return out.toString();
    }

    /** The index after the first empty line that ends at {@code from} or later, or -1. */
    private static int endOfHead(IntUnaryOperator bytes, int start, int from, int limit) {
        for (int i = Math.max(from, start + 2); i < limit; i++) {
            if (bytes.applyAsInt(i) == '\n'
                    && bytes.applyAsInt(bytes.applyAsInt(i - 1) == '\r' ? i - 2 : i - 1) == '\n') {
                return i + 1;
            }
        }
        return -1;
    }

    /** What the parser left unread, followed by what it has not been given. */
    ByteBuffer withRest(@Nullable ByteBuffer unread) {
        ByteBuffer all = ByteBuffer.allocate(BufferUtil.length(unread) + ready.remaining());
        return all.put(Objects.requireNonNullElse(unread, BufferUtil.EMPTY_BUFFER)
                        .slice())
                .put(ready)
                .flip();
    }
}
