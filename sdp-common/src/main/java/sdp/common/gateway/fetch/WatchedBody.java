package sdp.common.gateway.fetch;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.eclipse.jetty.io.Content;
import org.jspecify.annotations.Nullable;
import sdp.common.transport.out.Reply;

/** A body whose bytes are shown to a watcher on their way. If the watcher objects, the reader never gets the last. */
public final class WatchedBody implements Content.Source {
    private final Content.Source source;
    private final Watcher watcher;
    private long seen;
    private boolean ended;
    private Content.@Nullable Chunk objection;

    /** It is called by the body's one reader. */
    @FunctionalInterface
    public interface Watcher {
        void see(ByteBuffer bytes);

        /** Called once, when all has been seen. Throwing fails the body. */
        default void end() throws IOException {}
    }

    private WatchedBody(Content.Source source, Watcher watcher) {
        this.source = source;
        this.watcher = watcher;
    }

    public static Reply of(Reply reply, Watcher watcher) {
        return reply.withBody(new WatchedBody(reply.body(), watcher));
    }

    @Override
    public long getLength() {
        return source.getLength();
    }

    @Override
    public Content.@Nullable Chunk read() {
        Content.Chunk chunk = objection != null ? objection : source.read();
        if (chunk == null || ended || Content.Chunk.isFailure(chunk)) {
            return chunk;
        }
        seen += chunk.remaining();
        watcher.see(chunk.getByteBuffer().slice());
        // Whoever has as many bytes as were declared takes the body for whole, without waiting for its last chunk.
        ended = chunk.isLast() || seen == getLength();
        try {
            if (ended) {
                watcher.end();
            }
            return chunk;
        } catch (IOException e) {
            chunk.release();
            source.fail(e);
            objection = Content.Chunk.from(e, true);
            return objection;
        }
    }

    @Override
    public void demand(Runnable onContent) {
        source.demand(onContent);
    }

    @Override
    public void fail(Throwable failure) {
        source.fail(failure);
    }
}
