package sdp.proxy.request;

import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.eclipse.jetty.io.Content;
import org.jspecify.annotations.Nullable;
import sdp.common.async.Futures;
import sdp.common.body.Concatenation;
import sdp.common.body.LeftBehindException;
import sdp.common.body.Spool;
import sdp.common.caching.ByteRange;
import sdp.proxy.fetch.Fetcher;
import sdp.proxy.fetch.Refill;
import sdp.proxy.origin.Wanted;
import sdp.proxy.store.Metadata;

/** One client's reader of an arriving body. If it is left behind, it gets the rest in pieces, or from the origin. */
final class CatchUp implements Content.Source {
    private final Fetcher fetcher;
    private final Supplier<Wanted> wanted;
    private final Metadata copy;
    private final long size;
    private final long to;
    private volatile Content.Source source;
    private long position;

    CatchUp(
            Content.Source source,
            ByteRange range,
            Metadata copy,
            long size,
            Fetcher fetcher,
            Supplier<Wanted> wanted) {
        this.source = source;
        this.position = range.from();
        this.to = range.to();
        this.copy = copy;
        this.size = size;
        this.fetcher = fetcher;
        this.wanted = wanted;
    }

    @Override
    public Content.@Nullable Chunk read() {
        Content.Chunk chunk = source.read();
        if (chunk != null && chunk.getFailure() instanceof LeftBehindException) {
            if (position >= to) {
                return Content.Chunk.EOF;
            }
            source = rest();
            chunk = source.read();
        }
        position += chunk == null ? 0 : chunk.remaining();
        return chunk;
    }

    private Content.Source rest() {
        if (size < 0 || !fetcher.fetchesParts(wanted.get())) {
            return fromOrigin();
        }
        return new Concatenation(
                position,
                to,
                from -> fetcher.store()
                        .findPartial(copy)
                        .thenApply(parts -> parts.filter(partial -> partial.joins(copy.response(), size))
                                .map(partial -> Refill.of(fetcher, wanted.get(), partial)
                                        .read(from, to))
                                .orElseGet(this::fromOrigin)));
    }

    private Content.Source fromOrigin() {
        Spool pipe = fetcher.flights().pipe();
        Content.Source reader = pipe.read(0, Long.MAX_VALUE);
        pipe.whenUnread(() -> pipe.fail(new CancellationException("the client has gone")));
        CompletableFuture<Void> resumed =
                fetcher.origin().resume(wanted.get(), copy.response(), new ByteRange(position, to), pipe::append);
        Futures.always(
                resumed.thenRun(pipe::finish).exceptionally(error -> {
                    pipe.fail(Futures.cause(error));
                    return null;
                }),
                pipe::release);
        return reader;
    }

    @Override
    public void demand(Runnable callback) {
        source.demand(callback);
    }

    @Override
    public void fail(Throwable failure) {
        source.fail(failure);
    }
}
