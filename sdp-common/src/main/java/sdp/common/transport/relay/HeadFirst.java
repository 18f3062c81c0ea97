package sdp.common.transport.relay;

import java.util.Objects;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Response;
import org.jspecify.annotations.Nullable;

/** A body that begins with an empty chunk, which sends the response's head, whenever the head must not wait for it. */
record HeadFirst(Content.Source body, Response response) implements Content.Source {
    @Override
    public Content.@Nullable Chunk read() {
        if (response.isCommitted()) {
            return body.read();
        }
        // Jetty would give a 304 or the answer to a HEAD a false length of 0 if its first write were also its last.
        boolean lengthUnknown = (response.getStatus() == HttpStatus.NOT_MODIFIED_304
                        || response.getRequest().getMethod().equals("HEAD"))
                && !response.getHeaders().contains(HttpHeader.CONTENT_LENGTH);
        return Objects.requireNonNullElse(lengthUnknown ? null : body.read(), Content.Chunk.EMPTY);
    }

    @Override
    public void demand(Runnable onContent) {
        body.demand(onContent);
    }

    @Override
    public void fail(Throwable failure) {
        body.fail(failure);
    }
}
