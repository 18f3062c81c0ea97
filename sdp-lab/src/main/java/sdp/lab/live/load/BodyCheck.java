package sdp.lab.live.load;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import org.eclipse.jetty.client.Response;
import org.eclipse.jetty.client.Result;
import org.eclipse.jetty.http.HttpStatus;
import sdp.lab.live.site.Resource;

/** Compares a response with the file that was asked for, byte by byte as it arrives. */
final class BodyCheck implements Response.Listener {
    private static final Pattern HIT = Pattern.compile("^HIT |; *hit(;|$)");

    private final CompletableFuture<Optional<String>> problem = new CompletableFuture<>();
    private final Resource expected;
    private long received;
    private volatile boolean miss;

    BodyCheck(Resource expected) {
        this.expected = expected;
    }

    /** Waits for the response to end, and says what was wrong with it, if anything. */
    Optional<String> awaitProblem() {
        return problem.join().map(cause -> expected.path() + ": " + cause);
    }

    /** Whether the response has begun, and was not from the proxy's own cache. */
    boolean isMiss() {
        return miss;
    }

    /** Each cache on the way adds its word after the others. Squid before version 6 has only X-Cache. */
    @Override
    public void onHeaders(Response response) {
        List<String> caches = response.getHeaders().getCSV("Cache-Status", true);
        List<String> words = caches.isEmpty() ? response.getHeaders().getCSV("X-Cache", true) : caches;
        miss = words.isEmpty() || !HIT.matcher(words.get(words.size() - 1)).find();
    }

    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // the outcome of an abort comes to onComplete
    public void onContent(Response response, ByteBuffer content) {
        if (response.getStatus() == HttpStatus.OK_200 && !expected.matches(received, content)) {
            response.abort(new IOException("wrong bytes after the first " + received));
        }
        received += content.remaining();
    }

    @Override
    public void onComplete(Result result) {
        int status = result.getResponse().getStatus();
        if (result.isFailed()) {
            problem.complete(Optional.of(describe(result.getFailure())));
        } else if (status != HttpStatus.OK_200) {
            problem.complete(Optional.of("status " + status));
        } else if (received != expected.size()) {
            problem.complete(Optional.of(received + " bytes instead of " + expected.size()));
        } else {
            problem.complete(Optional.empty());
        }
    }

    private String describe(Throwable failure) {
        // Jetty's message for an early end is a dump of the connection's state.
        return failure instanceof EOFException
                ? "cut off after " + received + " bytes"
                : Objects.requireNonNullElse(failure.getMessage(), failure.toString());
    }
}
