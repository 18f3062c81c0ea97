package sdp.proxy.origin;

import java.io.EOFException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.time.InstantSource;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.Supplier;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.util.BufferUtil;
import org.jspecify.annotations.Nullable;
import sdp.common.async.Futures;
import sdp.common.base.Recent;
import sdp.common.body.Buffers;
import sdp.common.body.Streams;
import sdp.common.caching.ByteRange;
import sdp.common.caching.StoredResponse;
import sdp.common.caching.Validation;
import sdp.common.http.Site;
import sdp.common.routing.Route;
import sdp.common.transport.out.Call;
import sdp.common.transport.out.Outbound;
import sdp.common.transport.out.Reply;
import sdp.common.wire.LogPosition;
import sdp.common.wire.NewsExchange;
import sdp.common.wire.ShimRequest;
import sdp.proxy.lease.Leases;

/** Requests to a site, whether or not a shim stands in front of it. */
public final class OriginClient {
    private static final int MAX_SITES = 4096;

    private final Outbound outbound;
    private final Identity identity;
    private final ShimHandshake handshake;
    private final Leases leases;
    private final InstantSource clock;
    private final UpstreamHealth health;
    private final UnsharedReasons unshared;
    private final Recent<Site, Long> unreported = new Recent<>(MAX_SITES);

    public OriginClient(
            Outbound outbound,
            Identity identity,
            ShimHandshake handshake,
            Leases leases,
            InstantSource clock,
            UpstreamHealth health,
            UnsharedReasons unshared) {
        this.handshake = handshake;
        this.leases = leases;
        this.clock = clock;
        this.unshared = unshared;
        this.outbound = outbound;
        this.identity = identity;
        this.health = health;
    }

    public UnsharedReasons unshared() {
        return unshared;
    }

    public ShimHandshake handshake() {
        return handshake;
    }

    public Leases leases() {
        return leases;
    }

    public UpstreamHealth health() {
        return health;
    }

    /** Asks for the object, as a proxy of the mesh if the request may be shared. See {@link ShimRequest} for the rest. */
    public CompletableFuture<Reply> get(
            FetchRequest wanted,
            HttpFields headers,
            ShimRequest.Want want,
            ByteBuffer hash,
            long within,
            long parts,
            Supplier<NewsExchange> news) {
        Supplier<ShimRequest> sdp = () -> identity.request(
                        want, hash, Math.min(within, leases.within(wanted.route(), wanted.key())), parts, news.get())
                .withSaved(Objects.requireNonNullElse(
                        unreported.remove(wanted.target().site()), 0L));
        return Futures.noting(
                watched(wanted, send(wanted, call("GET", wanted, headers), wanted.usesMesh() ? sdp : null)),
                reply -> identity.heard(wanted.route().source().site(), reply.headers()),
                Reply::abort);
    }

    /** Notes an object that peers supplied without the shim's knowledge, which the next request for its site tells. */
    public void saved(FetchRequest wanted, long bytes) {
        unreported.merge(wanted.target().site(), bytes, Long::sum);
    }

    /** Passes a client's request on as it is. */
    public CompletableFuture<Reply> pass(String method, FetchRequest wanted) {
        return watched(wanted, send(wanted, call(method, wanted, wanted.request()), null));
    }

    /** A shim lists a proxy under the address that it calls from, which behind a parent proxy leads to the parent. */
    private boolean isHidden(FetchRequest wanted) {
        return !wanted.route().isBeyondUplink()
                && !identity.isForwarded()
                && outbound.hidesAddressFrom(wanted.route().source().site());
    }

    private CompletableFuture<Reply> watched(FetchRequest wanted, CompletableFuture<Reply> sent) {
        return health.watch(wanted.target().site(), wanted.key(), sent);
    }

    /** Tells the shim which of the proxies that it listed were of no use. Nothing depends on the answer. */
    public void report(FetchRequest wanted, List<InetSocketAddress> absent, List<InetSocketAddress> unreachable) {
        if (!unreachable.isEmpty()) {
            unshared.unreachable(wanted);
        }
        ShimRequest report = new ShimRequest(
                ShimRequest.Want.NOTHING,
                0,
                List.of(),
                BufferUtil.EMPTY_BUFFER,
                ShimRequest.ANY_AGE,
                0,
                absent,
                unreachable,
                NewsExchange.NONE,
                0);
        Futures.then(
                send(wanted, call("HEAD", wanted.detached(), wanted.request()), () -> report),
                Reply::discard,
                ignored -> {});
    }

    /** Asks for pieces, which the caller checks against their hashes. */
    public CompletableFuture<Reply> pieces(
            FetchRequest wanted, ByteRange range, ShimRequest.Want want, ByteBuffer firstHash) {
        return askForRest(
                wanted,
                ranged(wanted, range),
                () -> identity.request(want, firstHash, ShimRequest.ANY_AGE, 0, NewsExchange.NONE));
    }

    /**
     * Asks for a range of a version that is held in part.
     *
     * @param parts the piece size, or 0 to keep any shim out of it
     * @param continuing whether a response that has begun needs the bytes, so that they need no place in line
     */
    public CompletableFuture<Reply> range(
            FetchRequest wanted,
            StoredResponse head,
            ByteRange range,
            ShimRequest.Want want,
            long parts,
            boolean continuing) {
        Supplier<ShimRequest> sdp = parts > 0 && wanted.usesMesh()
                ? () -> identity.request(want, BufferUtil.EMPTY_BUFFER, ShimRequest.ANY_AGE, parts, NewsExchange.NONE)
                : null;
        HttpFields.Mutable headers = ranged(wanted, range);
        // An origin's 206 to If-Range may leave out the date that is to be compared (RFC 9110, section 15.3.7).
        if (sdp != null || head.headers().contains(HttpHeader.ETAG)) {
            headers.put(HttpHeader.IF_RANGE, head.strongValidator());
        }
        return continuing
                ? askForRest(wanted, headers, sdp)
                : watched(wanted, send(wanted, call("GET", wanted.detached(), headers), sdp));
    }

    /** Streams the wanted bytes of a reply to a range request, also from an origin that sends the whole body. */
    public static CompletableFuture<Void> read(
            Reply reply, ByteRange range, Function<ByteBuffer, CompletableFuture<Void>> sink) {
        ByteRange sent =
                reply.status() == HttpStatus.PARTIAL_CONTENT_206 ? ByteRange.ofResponse(reply.headers()) : null;
        if (sent == null ? reply.status() != HttpStatus.OK_200 : sent.from() > range.from()) {
            reply.discard();
            return CompletableFuture.failedFuture(
                    new IOException("the origin answered a range with " + reply.status()));
        }
        AtomicLong position = new AtomicLong(sent == null ? 0 : sent.from());
        return Streams.forEach(reply.body(), bytes -> {
                    long start = position.getAndAdd(bytes.remaining());
                    ByteBuffer rest = bytes.slice();
                    long skipped = Buffers.take(rest, Math.max(0, range.from() - start))
                            .remaining();
                    ByteBuffer wanted = Buffers.take(rest, Math.max(0, range.to() - start - skipped));
                    return wanted.hasRemaining() ? sink.apply(wanted) : Futures.done();
                })
                .thenCompose(all -> sent == null || position.get() >= sent.to()
                        ? Futures.done()
                        : CompletableFuture.failedFuture(
                                new EOFException("the origin sent less than its Content-Range")));
    }

    private static HttpFields.Mutable ranged(FetchRequest wanted, ByteRange range) {
        return Validation.unconditional(wanted.request()).put(HttpHeader.RANGE, range.asRequest());
    }

    private CompletableFuture<Reply> askForRest(
            FetchRequest wanted, HttpFields headers, @Nullable Supplier<ShimRequest> sdp) {
        return send(wanted, call("GET", wanted.detached(), headers).continuing(true), sdp);
    }

    /** {@code sdp} is made only for a site that has a shim. */
    private CompletableFuture<Reply> send(FetchRequest wanted, Call call, @Nullable Supplier<ShimRequest> sdp) {
        Route route = wanted.route();
        if (sdp == null && !route.isBeyondUplink()) {
            return outbound.send(call);
        }
        long sentAt = clock.millis();
        CompletableFuture<Reply> sent = sdp == null
                ? outbound.send(call)
                : handshake.send(
                        call,
                        route.isBeyondUplink(),
                        () -> identity.sign(isHidden(wanted) ? sdp.get().unlisted() : sdp.get(), route),
                        // A new lease is written while the request is on its way again.
                        hello -> Futures.always(heardLog(route, hello, sentAt), () -> {}));
        return Futures.after(sent, reply -> heardLog(route, reply, sentAt), Reply::abort);
    }

    /** Done when the answer may be used; see {@link Leases#heard}. */
    private CompletableFuture<Void> heardLog(Route route, Reply reply, long sentAt) {
        LogPosition end = LogPosition.of(reply.headers());
        // A cache on the way would give the place that the log was at when it stored the answer.
        return end != null && (route.isBeyondUplink() || !reply.headers().contains(HttpHeader.AGE))
                ? leases.heard(route, end, sentAt)
                : Futures.done();
    }

    private Call call(String method, FetchRequest wanted, HttpFields headers) {
        return wanted.route()
                .call(method, wanted.rules().withCap(headers))
                .reach(wanted.reach())
                .waiters(wanted.waiters())
                .onInterim(wanted.interim());
    }
}
