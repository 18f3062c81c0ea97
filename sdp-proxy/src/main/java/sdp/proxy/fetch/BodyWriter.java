package sdp.proxy.fetch;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.eclipse.jetty.io.Content;
import org.jspecify.annotations.Nullable;
import sdp.common.async.Futures;
import sdp.common.body.LeftBehindException;
import sdp.common.body.Spool;
import sdp.common.body.Streams;
import sdp.common.caching.ByteRange;
import sdp.common.caching.Digest;
import sdp.common.object.ArrivingBody;
import sdp.common.object.CachedObject;
import sdp.common.object.Fill;
import sdp.common.object.UpstreamResponse;
import sdp.common.policy.Candidate;
import sdp.common.store.Metadata;
import sdp.common.store.Store;
import sdp.common.wire.Pieces;
import sdp.common.wire.WireException;

/**
 * Owns a fetch's {@link ArrivingBody}, which clients and peers read as it comes. It ends
 * once: complete, and then stored; or stopped, by a failure, by its last reader leaving, or to make way for ranges. What
 * a stopped one has brought stays as an object in pieces, if the rest could safely be joined to it.
 */
final class BodyWriter implements Fill.Sink, CachedObject.Writer {
    /** A body that nobody reads is finished if that is quick, since stopping wastes whatever is on the wire. */
    private static final long LINGER_MILLIS = 3000;

    /** A range no further than this ahead of what has come is simply waited for. */
    private static final long NEAR_BYTES = 1 << 20;

    /** A range that would take longer than this to come is not waited for. */
    private static final long RANGE_TIMEOUT_MILLIS = 2000;

    private static final int LEAST_WORTH_KEEPING = 64 << 10;

    private final InFlight cache;
    private final PendingFetch fetch;
    private final Fill fill;
    private final BooleanSupplier maySplit;
    private final long startedAtNanos;
    private final Store store;
    private final ArrivingBody body;
    private final Spool spool;

    /** Holds the first bytes for the clients that wait for the head. */
    private final Content.Source pin;

    private final CompletableFuture<Void> handedOut = new CompletableFuture<>();
    private final CompletableFuture<Void> ended = new CompletableFuture<>();
    private final CompletableFuture<Void> sealedAsOpen = new CompletableFuture<>();
    private final AtomicBoolean ending = new AtomicBoolean();
    private volatile Metadata metadata;
    private volatile boolean failed;
    private volatile boolean readToEnd;

    /** {@code maySplit} says whether the request that fetches the body could fetch it in pieces. */
    BodyWriter(
            InFlight cache,
            PendingFetch fetch,
            Metadata metadata,
            UpstreamResponse response,
            Fill fill,
            BooleanSupplier maySplit,
            long startedAtNanos) {
        this.cache = cache;
        this.fetch = fetch;
        this.metadata = metadata;
        this.fill = fill;
        this.maySplit = maySplit;
        this.startedAtNanos = startedAtNanos;
        store = cache.objects().store();
        // A body of unknown length may never end, and must not push out the whole cache on its way.
        long room = store.maxObjectBytes() / (response.size() < 0 ? 2 : 1);
        body = new ArrivingBody(cache.objects(), fill, response.size(), response.hashes(), room);
        spool = body.spool();
        pin = spool.read(0, Long.MAX_VALUE);
        spool.whenUnread(this::stopIfUnwanted);
        SlowReaderWatch.watch(spool, metadata.response().strongValidator() != null, cache.scheduler());
    }

    CachedObject object() {
        return cache.objects().arriving(metadata, this);
    }

    Metadata metadata() {
        return metadata;
    }

    @Override
    public ArrivingBody body() {
        return body;
    }

    @Override
    public ByteRange wanted() {
        return body.wanted();
    }

    @Override
    public CompletableFuture<Void> write(ByteBuffer bytes, boolean mayKeep) {
        return body.write(bytes, mayKeep);
    }

    /**
     * Until clients have the head, the fetch can try another way. After that, pieces are better, as peers can send them.
     * Only pieces are checked against a gateway's digest, so a body that has one is never finished here.
     */
    @Override
    public boolean resumes() {
        return fill.source() != null
                && !splits()
                && Digest.in(metadata.response().headers()) == null;
    }

    /** The fill has ended before the body. */
    void cutShort(Fill.Result result) {
        if (result == Fill.Result.MISMATCH) {
            fail(new IOException("the object changed while it was being sent"));
        } else if (fill.source() != null && splits()) {
            split();
        } else {
            fail(new EOFException("the body broke off, and the rest cannot be had"));
        }
    }

    private boolean splits() {
        return canSplit() && maySplit.getAsBoolean();
    }

    /** Whether what has come could stay as an object in pieces. */
    private boolean canSplit() {
        return isCurrent() && store.keepsBodies() && Pieces.canJoin(metadata.response(), spool.size());
    }

    /** Stops, so that its readers carry on piece by piece. */
    private void split() {
        stop(new LeftBehindException(), canSplit());
    }

    /** Whether other clients may have it, and the store. */
    boolean isCurrent() {
        return !failed && !fetch.isOvertaken();
    }

    boolean admitsClients() {
        return fill.source() != null && spool.isWhole() && !spool.hasEnded();
    }

    @Override
    public void update(Metadata validated) {
        metadata = validated;
    }

    @Override
    public void drop() {
        cache.overtake(fetch);
    }

    @Override
    public void ifOpen(Runnable action) {
        Futures.always(sealedAsOpen, action);
    }

    /** Every client that waited for the head has its reader, so the body need not be held for them any longer. */
    void handedOut() {
        Streams.close(pin);
        handedOut.complete(null);
    }

    /** Several ranges are cut only from a stored body, and so wait for the end. */
    @Override
    public CompletableFuture<Void> await(
            List<ByteRange> ranges, BooleanSupplier maySplitFor, Consumer<CachedObject.Arrival> then) {
        boolean single = ranges.size() == 1;
        long position = single ? ranges.get(0).from() : spool.size();
        if (single && position <= spool.appended() + NEAR_BYTES) {
            return Futures.done().thenRun(() -> then.accept(CachedObject.Arrival.READABLE));
        }
        // A reader keeps the body from being given up meanwhile.
        Content.Source interest = spool.read(position, Long.MAX_VALUE);
        CompletableFuture<Boolean> reached = readToEnd
                ? spool.awaitBytes(position).thenApply(come -> true)
                : body.rate().reaches(position, RANGE_TIMEOUT_MILLIS, cache.scheduler());
        return reached.thenCompose(isHere -> {
                    if (isHere || spool.hasEnded()) {
                        return CompletableFuture.completedFuture(
                                isHere && single ? CachedObject.Arrival.READABLE : CachedObject.Arrival.STORED);
                    }
                    if (!canSplit() || !maySplitFor.getAsBoolean()) {
                        return CompletableFuture.completedFuture(CachedObject.Arrival.TOO_FAR);
                    }
                    split();
                    return ended.thenApply(stopped -> CachedObject.Arrival.STORED);
                })
                .thenAccept(then)
                .whenComplete((told, error) -> Streams.close(interest));
    }

    @Override
    public void readToEnd() {
        readToEnd = true;
        Content.Source reader = spool.read(0, Long.MAX_VALUE);
        Futures.always(
                Streams.forEach(reader, bytes -> {
                    if (!isCurrent() || !(spool.isWhole() || spool.hasEnded())) {
                        Streams.close(reader);
                    }
                    return Futures.done();
                }),
                () -> {});
    }

    private void stopIfUnwanted() {
        if (ending.get() || spool.isNearlyDone()) {
            return;
        }
        long size = spool.size();
        boolean storable = isCurrent() && size >= 0 && spool.isWhole() && size <= store.maxObjectBytes();
        Futures.always(storable ? body.rate().reaches(size, LINGER_MILLIS, cache.scheduler()) : Futures.done(), () -> {
            if (!spool.hasReaders()) {
                fail(new LeftBehindException());
            }
        });
    }

    /**
     * Stores the body, runs {@code stored}, and only then lets readers have its end. {@code withBody} sees a body that is
     * in memory.
     */
    void complete(@Nullable ByteBuffer seal, Consumer<ByteBuffer> withBody, Runnable stored) {
        if (ending.compareAndSet(false, true)) {
            Futures.then(
                    spool.flushed()
                            .thenCompose(flushed -> store(seal, withBody))
                            .thenRun(stored),
                    all -> finish(),
                    this::giveUp);
        }
    }

    private CompletableFuture<Void> store(@Nullable ByteBuffer seal, Consumer<ByteBuffer> withBody) {
        Metadata sealed = metadata.validated(metadata.response(), seal);
        if (sealed.isOpen()) {
            sealedAsOpen.complete(null);
        }
        ByteBuffer inMemory = spool.bytesInMemory();
        if (inMemory != null) {
            withBody.accept(inMemory.slice());
        }
        return cache.commit(fetch, sealed, () -> body.commit(sealed, candidate(spool.appended())));
    }

    private void finish() {
        spool.finish();
        cache.bodyEnded(fetch, this);
        body.releaseClaim();
        Futures.always(handedOut, spool::release);
        ended.complete(null);
    }

    void fail(Throwable cause) {
        stop(cause, canSplit() && spool.appended() >= LEAST_WORTH_KEEPING && !(cause instanceof WireException));
    }

    /** Readers hear of it only once the pieces are stored, so that they find them. */
    private void stop(Throwable cause, boolean keepsPieces) {
        if (ending.compareAndSet(false, true)) {
            fill.stop();
            Futures.always(
                    keepsPieces
                            ? spool.flushed().thenCompose(flushed -> cache.storing(this::storeInPieces))
                            : Futures.done(),
                    () -> giveUp(cause));
        }
    }

    private CompletableFuture<Void> storeInPieces() {
        return isCurrent()
                ? body.commitInPieces(metadata, this::candidate).thenRun(() -> cache.removeIfOvertaken(fetch))
                : Futures.done();
    }

    private Candidate candidate(long bytes) {
        return Candidates.of(fetch.wanted, metadata.response(), bytes, startedAtNanos);
    }

    private void giveUp(Throwable cause) {
        failed = true;
        cache.bodyEnded(fetch, this);
        spool.fail(cause);
        spool.release();
        body.releaseClaim();
        handedOut();
        ended.complete(null);
    }
}
