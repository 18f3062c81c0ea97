package sdp.common.net;

import java.time.Duration;
import java.util.function.BiConsumer;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.io.Content;
import org.jspecify.annotations.Nullable;

/** A request to send with {@link Outbound}. The headers go out as given, with Host and the body's framing added. */
public final class Call {
    private final String method;
    private final Target target;
    private final HttpFields headers;
    private Reach reach = Reach.ANY;
    private Content.@Nullable Source body;
    private BiConsumer<Integer, HttpFields> onInterim = (status, fields) -> {};
    private @Nullable Duration idleTimeout;
    private boolean toPeer;
    private boolean continuing;

    public Call(String method, Target target, HttpFields headers) {
        this.method = method;
        this.target = target;
        this.headers = headers;
    }

    public String method() {
        return method;
    }

    public Target target() {
        return target;
    }

    public HttpFields headers() {
        return headers;
    }

    public Call reach(Reach reach) {
        this.reach = reach;
        return this;
    }

    Reach reach() {
        return reach;
    }

    /** The body is sent with its length if it knows it, and chunked if not. */
    public Call body(Content.Source body) {
        this.body = body;
        return this;
    }

    Content.@Nullable Source body() {
        return body;
    }

    /** Hears of each 1xx response but 101, on a thread that must not wait. */
    public Call onInterim(BiConsumer<Integer, HttpFields> listener) {
        this.onInterim = listener;
        return this;
    }

    BiConsumer<Integer, HttpFields> onInterim() {
        return onInterim;
    }

    /** How long the other end may stay silent once connected, in place of the origin time-out. */
    public Call idleTimeout(Duration timeout) {
        this.idleTimeout = timeout;
        return this;
    }

    Duration idleTimeoutOr(Duration fallback) {
        return idleTimeout == null ? fallback : idleTimeout;
    }

    /** Counts the call as traffic with peers, not with origins. */
    public Call toPeer() {
        toPeer = true;
        return this;
    }

    boolean isToPeer() {
        return toPeer;
    }

    /** Says whether this is for the rest of a response that a client has begun to get, which must not be refused. */
    public Call continuing(boolean continuing) {
        this.continuing = continuing;
        return this;
    }

    /** The mesh paces its peers itself, and an upload may be waiting for its client, not for the origin. */
    boolean waitsInLine() {
        return !toPeer && !continuing && body == null;
    }

    Call withHeaders(HttpFields replacement) {
        Call copy = new Call(method, target, replacement).reach(reach).onInterim(onInterim);
        copy.body = body;
        copy.toPeer = toPeer;
        copy.continuing = continuing;
        copy.idleTimeout = idleTimeout;
        return copy;
    }
}
