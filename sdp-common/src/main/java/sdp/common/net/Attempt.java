package sdp.common.net;

import java.io.EOFException;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.eclipse.jetty.client.HttpUpgrader;
import org.eclipse.jetty.client.Request;
import org.eclipse.jetty.client.Response;
import org.eclipse.jetty.client.Result;
import org.eclipse.jetty.client.transport.HttpConversation;
import org.eclipse.jetty.client.transport.HttpExchange;
import org.eclipse.jetty.client.transport.HttpRequest;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.Content.Source;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;
import sdp.common.async.Futures;

/** One try at a {@link Call}: a Jetty request that keeps its target away from {@link URI}, which would alter it. */
final class Attempt extends HttpRequest {
    private static final URI PLACEHOLDER = URI.create("http://placeholder.invalid");
    private static final Set<String> IDEMPOTENT = Set.of("GET", "HEAD", "OPTIONS", "TRACE", "PUT", "DELETE");
    /** RFC 9110 section 10.1.1: an origin may never send the 100, so the body follows after this long anyway. */
    private static final Duration CONTINUE_WAIT = Duration.ofSeconds(1);
    /** Stands in for Jetty's own upgrader, which would want to speak the new protocol itself. */
    private static final HttpUpgrader NO_UPGRADER = new HttpUpgrader() {
        @Override
        public void prepare(Request request) {}

        @Override
        public void upgrade(Response response, EndPoint endPoint, Callback callback) {
            callback.succeeded();
        }
    };

    private final OutboundClient client;
    private final Call call;
    private final Traffic traffic;
    private final Duration idleTimeout;
    private final CompletableFuture<Reply> result;
    private final CompletableFuture<Void> completed = new CompletableFuture<>();
    private final AtomicBoolean mayRetry;
    private final AtomicBoolean failed = new AtomicBoolean();
    private final AtomicBoolean proceeded = new AtomicBoolean();
    private volatile boolean uploaded;
    private volatile @Nullable Reply reply;

    Attempt(
            OutboundClient client,
            Call call,
            Traffic traffic,
            Duration idleTimeout,
            CompletableFuture<Reply> result,
            boolean first) {
        super(client, new HttpConversation(), PLACEHOLDER);
        this.client = client;
        this.call = call;
        this.traffic = traffic;
        this.idleTimeout = idleTimeout;
        this.result = result;
        this.mayRetry = new AtomicBoolean(first && call.body() == null && IDEMPOTENT.contains(call.method()));
    }

    @Override
    public String getMethod() {
        return call.method();
    }

    @Override
    public String getPath() {
        String target = call.target().path();
        return target.indexOf('?') < 0 ? target : target.substring(0, target.indexOf('?'));
    }

    @Override
    public @Nullable String getQuery() {
        String target = call.target().path();
        return target.indexOf('?') < 0 ? null : target.substring(target.indexOf('?') + 1);
    }

    @Override
    public @Nullable URI getURI() {
        return null;
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The stage only aborts.
    void start() {
        Site site = call.target().site();
        scheme(site.scheme()).host(site.host()).port(site.port()).tag(call.reach());
        idleTimeout(Math.max(1, idleTimeout.toMillis()), TimeUnit.MILLISECONDS);
        headers(this::copyHeaders);
        if (getHeaders().contains(HttpHeader.UPGRADE)) {
            getConversation().setAttribute(HttpUpgrader.class.getName(), NO_UPGRADER);
        }
        Source body = call.body();
        if (body != null) {
            attach(body);
        }
        onResponseContentSource(this::onHead);
        result.whenComplete((done, failure) -> {
            if (failure != null) {
                stop(failure);
            }
        });
        send(this::onComplete);
    }

    private void copyHeaders(HttpFields.Mutable headers) {
        if (!call.headers().contains(HttpHeader.HOST)) {
            headers.add(HttpHeader.HOST, call.target().site().authority());
        }
        for (HttpField field : call.headers()) {
            if (field.getHeader() != HttpHeader.CONTENT_LENGTH && field.getHeader() != HttpHeader.TRANSFER_ENCODING) {
                headers.add(field);
            }
        }
    }

    private void attach(Source body) {
        body(new Upload(body));
        if (body.getLength() < 0) {
            addHeader(new HttpField(HttpHeader.TRANSFER_ENCODING, "chunked"));
        }
        if (getHeaders().contains(HttpHeader.EXPECT)) {
            onRequestCommit(request -> client.getScheduler().schedule(this::proceed, CONTINUE_WAIT));
        }
        onRequestSuccess(request -> uploaded = true);
        onResponseSuccess(response -> {
            if (!uploaded) {
                stop(new EOFException("answered before the whole request was sent"));
            }
        });
    }

    /** Lets the body follow an {@code Expect: 100-continue}, unless the origin has already turned it down. */
    private void proceed() {
        Reply answered = reply;
        if ((answered == null || HttpStatus.isSuccess(answered.status())) && proceeded.compareAndSet(false, true)) {
            exchange().proceed(null, null);
        }
    }

    private HttpExchange exchange() {
        return getConversation().getExchanges().getLast();
    }

    void onInterim(Response response) {
        int status = response.getStatus();
        HttpFields headers = HopByHop.strip(response.getHeaders());
        mayRetry.set(false);
        getConversation().updateResponseListeners(null);
        exchange().resetResponse();
        call.onInterim().accept(status, headers);
        if (status == HttpStatus.CONTINUE_100) {
            proceed();
        }
    }

    private void onHead(Response response, Source content) {
        boolean switching = response.getStatus() == HttpStatus.SWITCHING_PROTOCOLS_101;
        if (response.getStatus() < HttpStatus.CONTINUE_100
                || (switching && !getHeaders().contains(HttpHeader.UPGRADE))) {
            stop(new Refusal(
                    HttpStatus.BAD_GATEWAY_502,
                    call.target().site() + " sent an unexpected status " + response.getStatus()));
            return;
        }
        Reply head = new Reply(this, response, content, traffic, ((Connection) getConnection()).getEndPoint());
        reply = head;
        client.bodies.join();
        Futures.always(completed, client.bodies::leave);
        // After a 101 the connection is handed over, which must wait until Jetty has finished with it.
        if (!switching) {
            deliver(head);
        }
    }

    private void onComplete(Result outcome) {
        completed.complete(null);
        Reply head = reply;
        if (outcome.isFailed()) {
            onFailure(outcome.getFailure());
        } else if (head != null && head.status() == HttpStatus.SWITCHING_PROTOCOLS_101) {
            deliver(head);
        }
    }

    private void deliver(Reply head) {
        if (!result.complete(head)) {
            head.abort();
        }
    }

    void onFailure(Throwable failure) {
        Reply head = reply;
        // Once a reply is on its way to the caller, its body reports what went wrong.
        if ((head != null && head.status() != HttpStatus.SWITCHING_PROTOCOLS_101)
                || !failed.compareAndSet(false, true)) {
            return;
        }
        if (mayRetry.get() && !result.isDone() && metStaleConnection(failure)) {
            new Attempt(client, call, traffic, idleTimeout, result, false).start();
        } else {
            result.completeExceptionally(failure);
        }
    }

    private boolean metStaleConnection(Throwable failure) {
        return failure instanceof IOException
                && getConnection() instanceof Connection connection
                && connection.getMessagesIn() > 0
                && exchange().getResponse().getStatus() == 0;
    }

    /** Aborts the exchange and closes its connection. Does nothing once the exchange has ended. */
    @SuppressWarnings("FutureReturnValueIgnored") // It only says whether there was anything to abort.
    void stop(Throwable cause) {
        abort(cause);
    }

    Executor executor() {
        return client.getExecutor();
    }

    boolean isPausedByReader() {
        Reply head = reply;
        return head != null && head.isPausedByReader();
    }
}
