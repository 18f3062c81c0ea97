package sdp.proxy.fetch;

import java.io.EOFException;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import org.eclipse.jetty.util.BufferUtil;
import org.jspecify.annotations.Nullable;
import sdp.common.address.Reach;
import sdp.common.async.Futures;
import sdp.common.body.Streams;
import sdp.common.caching.PartialContent;
import sdp.common.caching.StoredResponse;
import sdp.common.caching.Validation;
import sdp.common.transport.out.Reply;
import sdp.common.wire.PieceRun;
import sdp.common.wire.Pieces;
import sdp.common.wire.WireException;
import sdp.proxy.mesh.Mesh;
import sdp.proxy.origin.Wanted;
import sdp.proxy.store.StoredObject;
import sdp.proxy.store.parts.Layout;

/** Begins a partial object with the answer to a fetch that asked for a range, or that a shim answered with a run. */
record Opening(Fetcher fetcher, Wanted wanted, Landing landing) {
    /** With {@code asAsked}, the origin was sent the client's own range, and an answer that stays alone goes on as it came. */
    CompletableFuture<Fetched> fromReply(PartialContent part, Reply reply, boolean asAsked) {
        Fetched confirmed = confirming(part.head(), part.size(), reply);
        if (confirmed != null) {
            return CompletableFuture.completedFuture(confirmed);
        }
        int pieceSize =
                Pieces.canJoin(part.head(), part.size()) ? Pieces.sizeForRanges(part.size(), Pieces.SINGLE_BYTES) : 0;
        Layout layout = Layout.of(part.size(), pieceSize, part.range().from(), false);
        ByteBuffer bytes = ByteBuffer.allocate((int) part.range().length());
        fetcher.flights().memory().add(bytes.capacity());
        return Streams.forEach(reply.body(), some -> {
                    bytes.put(some);
                    return Futures.done();
                })
                .whenComplete((all, error) -> fetcher.flights().memory().add(-bytes.capacity()))
                .thenCompose(all -> bytes.hasRemaining()
                        ? CompletableFuture.failedFuture(
                                new EOFException("the origin sent less than its Content-Range"))
                        : landing.open(
                                part.head(),
                                isLoopback(reply),
                                layout,
                                bytes.flip().slice()))
                .thenApply(object -> asAsked && object.isExcerpt()
                        ? new Fetched.Passed(Reply.made(reply.status(), reply.headers(), bytes, reply.remote()))
                        : landing.copy(object, Source.ORIGIN));
    }

    CompletableFuture<Fetched> fromEnvelope(
            EnvelopeReader.Envelope envelope, PieceRun run, Reply reply, StoredResponse head, Mesh.Listing listing) {
        WireException.require(Pieces.canJoin(head, run.size()), "a run has no strong validator");
        Fetched confirmed = confirming(head, run.size(), reply);
        if (confirmed != null) {
            return CompletableFuture.completedFuture(confirmed);
        }
        int pieceSize = envelope.head().pieceSize();
        return landing.open(head, isLoopback(reply), Layout.of(run.size(), pieceSize, 0, true), BufferUtil.EMPTY_BUFFER)
                .thenCompose(object -> {
                    if (run.isEmpty() || object.layout().pieceSize() != pieceSize) {
                        reply.abort();
                        return CompletableFuture.completedFuture(landing.copy(object, Source.ORIGIN));
                    }
                    Run first = new Run(fetcher, wanted, object, run.first(), run.end());
                    first.start(envelope, reply, listing);
                    return first.opened().thenApply(source -> landing.copy(object, source));
                });
    }

    /** An origin that ignores conditions has confirmed the held copy all the same. */
    private @Nullable Fetched confirming(StoredResponse head, long size, Reply reply) {
        StoredObject held = landing.held();
        if (held == null
                || !PartialContent.joins(held.metadata().response(), held.body().size(), head, size)) {
            return null;
        }
        reply.discard();
        return landing.validated(Validation.updated(held.metadata().response(), head), landing.heldSeal());
    }

    private static boolean isLoopback(Reply reply) {
        return !Reach.NOT_LOOPBACK.allows(reply.remote());
    }
}
