package sdp.proxy.fetch;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.eclipse.jetty.io.Content;
import org.jspecify.annotations.Nullable;
import sdp.common.body.Body;
import sdp.common.body.Concatenation;
import sdp.common.caching.ByteRange;
import sdp.proxy.origin.Wanted;
import sdp.proxy.store.parts.PartialObject;

/**
 * One client's reading of one range of a partial object, which fetches the pieces that are missing. It asks for nothing
 * outside the range. Within a long range it starts with little, and doubles what it asks for as the client reads on.
 * Its fields belong to the reading, which takes one step at a time.
 */
public final class Refill {
    private static final int FIRST_RUN_BYTES = 512 << 10;
    private static final int LONGEST_RUN_BYTES = 8 << 20;
    /** A run goes at the origin's pace, so in a small cache a long one would push out its own pieces unread. */
    private static final int RUNS_IN_CACHE = 4;

    private static final int MAX_TRIES = 3;

    private final Fetcher fetcher;
    private final Wanted wanted;
    private final PartialObject object;
    private final ByteRange range;
    private final int end;
    private final long longestRunBytes;
    private int runLength;

    /** The pieces before this one were held or on their way when last looked at. */
    private int lookedAt;

    /** The pieces before this one were fetched for this client, and so are no hits. */
    private int fetchedTo;

    /** Whether the store loses pieces before they are read, so that each is fetched only when its turn comes. */
    private boolean cramped;

    private Refill(Fetcher fetcher, Wanted wanted, PartialObject object, ByteRange range) {
        this.fetcher = fetcher;
        this.wanted = wanted;
        this.object = object;
        this.range = range;
        end = object.indexAt(range.to() - 1) + 1;
        longestRunBytes = Math.min(LONGEST_RUN_BYTES, fetcher.store().maxObjectBytes() / RUNS_IN_CACHE);
        runLength = range.length() <= longestRunBytes ? end - object.indexAt(range.from()) : pieces(FIRST_RUN_BYTES);
    }

    /** The whole body, of which a reader gets one version or a failure. */
    public static Body of(Fetcher fetcher, Wanted wanted, PartialObject object) {
        return new Body() {
            @Override
            public long size() {
                return object.size();
            }

            @Override
            public Content.Source read(long from, long to) {
                Refill refill = new Refill(fetcher, wanted, object, new ByteRange(from, Math.min(to, size())));
                return new Concatenation(from, refill.range.to(), position -> refill.open(position, MAX_TRIES));
            }
        };
    }

    /** Begins to fill a gap at the start of a range, and gives who sends the bytes once the site has agreed. */
    public static CompletableFuture<Optional<Source>> begin(
            Fetcher fetcher, Wanted wanted, PartialObject object, ByteRange range) {
        Refill refill = new Refill(fetcher, wanted, object, range);
        int first = object.indexAt(range.from());
        Run run = refill.order(first, Math.min(refill.end, first + refill.runLength), false);
        return run == null
                ? CompletableFuture.completedFuture(Optional.empty())
                : run.opened().thenApply(Optional::of);
    }

    private int pieces(int bytes) {
        return (int)
                Math.max(1, Math.min(bytes, longestRunBytes) / object.layout().pieceSize());
    }

    private @Nullable Run order(int first, int last, boolean continuing) {
        Run run = fetcher.runs().claim(fetcher, wanted, object, first, last);
        if (run != null) {
            fetchedTo = Math.max(fetchedTo, run.end());
            run.start(continuing);
        }
        return run;
    }

    private CompletableFuture<Content.Source> open(long position, int triesLeft) {
        int index = object.indexAt(position);
        boolean expected = index < lookedAt;
        if (!cramped) {
            lookAhead(index);
        }
        Run run = fetcher.runs().bringing(object, index);
        if (run == null && !object.holds(new ByteRange(position, position + 1))) {
            cramped |= expected && triesLeft == MAX_TRIES && !fetcher.store().isRemoved(object) && index < fetchedTo;
            run = order(index, index + 1, true);
        }
        return run == null || object.holds(new ByteRange(position, position + 1))
                ? fromStore(position, null, triesLeft)
                : after(run, position, triesLeft);
    }

    private void lookAhead(int index) {
        int next = Math.max(lookedAt, index);
        if (next - index > runLength / 4) {
            return;
        }
        lookedAt = Math.min(end, next + runLength);
        runLength = Math.min(2 * runLength, pieces(LONGEST_RUN_BYTES));
        while (next < lookedAt) {
            ByteRange piece = object.piece(next);
            boolean held =
                    object.holds(new ByteRange(Math.max(piece.from(), range.from()), Math.min(piece.to(), range.to())));
            Run run = held ? null : order(next, lookedAt, true);
            next = run == null ? next + 1 : run.end();
        }
    }

    private CompletableFuture<Content.Source> after(Run run, long position, int triesLeft) {
        int index = object.indexAt(position);
        return run.passed(index).thenCompose(passed -> {
            ByteBuffer piece = run.refused(index);
            if (piece == null) {
                return fromStore(position, run, triesLeft);
            }
            cramped = true;
            ByteRange whole = object.piece(index);
            return CompletableFuture.completedFuture(Content.Source.from(
                    piece.slice((int) (position - whole.from()), (int) (Math.min(whole.to(), range.to()) - position))));
        });
    }

    private CompletableFuture<Content.Source> fromStore(long position, @Nullable Run awaited, int triesLeft) {
        int index = object.indexAt(position);
        return object.open(position, range.to(), index >= fetchedTo).thenCompose(bytes -> {
            if (bytes.isPresent()) {
                return CompletableFuture.completedFuture(bytes.get());
            }
            boolean broke = awaited != null && awaited.ended().isCompletedExceptionally();
            if (triesLeft <= 1 || (broke && fetcher.store().isRemoved(object))) {
                return CompletableFuture.failedFuture(new IOException("a piece of the body cannot be had"));
            }
            cramped |= awaited != null && !broke;
            lookedAt = index;
            return open(position, triesLeft - 1);
        });
    }
}
