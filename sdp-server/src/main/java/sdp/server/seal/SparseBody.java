package sdp.server.seal;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.eclipse.jetty.io.Content;
import org.jspecify.annotations.Nullable;
import sdp.common.async.Futures;
import sdp.common.base.Sha256;
import sdp.common.body.Buffers;
import sdp.common.body.Concatenation;
import sdp.common.body.Streams;
import sdp.common.caching.ByteRange;
import sdp.common.object.CachedObject;
import sdp.common.object.Fill;
import sdp.common.object.PieceMap;
import sdp.common.wire.PieceHashes;
import sdp.common.wire.PieceRun;

/**
 * Plans who supplies the pieces of a body that is read in ranges. A piece is present if the {@link StoredRanges} or the
 * response from the first byte has it, and claimed from when the origin is asked until it is stored. The shim keeps each
 * piece's hash and holders after the bytes are gone, and asks the origin again only when no holder can supply the piece.
 */
public final class SparseBody implements PieceMap.Contents {
    private static final int BYTES_PER_HASH = 160;
    private static final int BYTES_PER_HOLDER = 256;

    /** A response with the whole body is read on while it would repeat no more than one piece in this many. */
    private static final int PIECES_PER_REPEAT = 50;

    private final long size;
    private final StoredRanges stored;
    private final PieceMap<Fill> pieces;

    @GuardedBy("this")
    private final Map<Integer, ByteBuffer> hashes = new HashMap<>();

    @GuardedBy("this")
    private final PieceHolders holders = new PieceHolders();

    /** The response that began at the first byte, and has the hashes up to some point. */
    @GuardedBy("this")
    private OriginBody start;

    /** Every piece before this one has a hash. */
    @GuardedBy("this")
    private int hashedTo;

    @GuardedBy("this")
    private int brokeOffAt;

    /** How many pieces were read in ranges before {@link #start} came to them. */
    @GuardedBy("this")
    private int readAhead;

    /** How the first of the pieces that an asker wants are supplied. */
    public sealed interface Plan permits Listed, Enclosed, Later, RangeClaim {}

    /** Each of the holders has been given every piece of the run. */
    public record Listed(PieceRun run, List<InetSocketAddress> holders) implements Plan {}

    public record Enclosed(PieceRun run, Content.Source bytes) implements Plan {}

    /** Another asker's request for them is with the origin. */
    public record Later(CompletableFuture<?> change) implements Plan {}

    /**
     * Who asks.
     *
     * @param proxy null if it serves no peers
     * @param wholeHolders the proxies that were given the body from its start
     * @param mayList whether a proxy is of any use to this asker
     */
    public record Asker(
            @Nullable InetSocketAddress proxy,
            List<InetSocketAddress> wholeHolders,
            Predicate<InetSocketAddress> mayList) {}

    SparseBody(OriginBody start, StoredRanges stored) {
        this.start = start;
        this.stored = stored;
        size = start.hashes().size();
        pieces = new PieceMap<>(start.hashes().pieceSize(), this);
    }

    @Override
    public long size() {
        return size;
    }

    @Override
    public synchronized long heldTo(long position) {
        long fromStart = start.keepsBytes() ? startBytes() : 0;
        return position < fromStart ? fromStart : stored.heldTo(position);
    }

    @GuardedBy("this")
    private long startBytes() {
        return Math.min(size, (long) start.hashes().count() * pieces.pieceSize());
    }

    /** Looks up what the store has, and hashes the first wanted pieces if an earlier run of the shim stored them. */
    public CompletableFuture<Void> recall(PieceRun wanted) {
        AtomicInteger next = new AtomicInteger(wanted.first());
        return stored.find()
                .thenCompose(object -> Futures.repeat(() -> {
                    int index = next.getAndIncrement();
                    if (index >= wanted.end() || !object.pieces().holds(pieces.range(index))) {
                        return CompletableFuture.completedFuture(false);
                    }
                    return (hash(index) == null ? hashStored(object, index) : Futures.done()).thenApply(known -> true);
                }))
                // The store has dropped a piece that it could not read.
                .exceptionally(damaged -> null);
    }

    private CompletableFuture<Void> hashStored(CachedObject object, int index) {
        MessageDigest digest = Sha256.newDigest();
        return Streams.forEach(object.read(pieces.range(index), null), bytes -> {
                    digest.update(bytes);
                    return Futures.done();
                })
                .thenRun(() -> keepHash(index, digest.digest()));
    }

    synchronized void keepHash(int index, byte[] hash) {
        hashes.put(index, ByteBuffer.wrap(hash));
    }

    /** The heap that it takes now. */
    synchronized int weight() {
        return hashes.size() * BYTES_PER_HASH + holders.count() * (BYTES_PER_HOLDER + pieces.count() / Byte.SIZE);
    }

    /** If the plan is {@link Listed} or {@link Enclosed}, the asker is a holder of its pieces from now on. */
    public synchronized Plan plan(PieceRun wanted, Asker asker) {
        Plan plan = listed(wanted, asker);
        plan = plan != null ? plan : enclosed(wanted);
        if (plan == null) {
            PieceMap<Fill>.Claim other = pieces.claimOn(wanted.first());
            if (other == null) {
                return newClaim(wanted, asker);
            }
            // A fill that has ended without a reply is about to release its claim.
            CompletableFuture<?> opened = other.owner().opened();
            return new Later(opened.isDone() ? other.passed(wanted.first()) : opened);
        }
        addHolder(asker, plan instanceof Listed listed ? listed.run() : ((Enclosed) plan).run());
        return plan;
    }

    synchronized void addHolder(Asker asker, PieceRun run) {
        InetSocketAddress proxy = asker.proxy();
        if (proxy != null) {
            holders.add(proxy, run.first(), run.end());
        }
    }

    /** Lists a proxy for the pieces that came before the first response broke off. Gives false if none did. */
    public synchronized boolean holdsOnlyStart(InetSocketAddress proxy) {
        if (brokeOffAt > 0) {
            holders.add(proxy, 0, brokeOffAt);
        }
        return brokeOffAt > 0;
    }

    /** The duty to read a run's first pieces from the origin, or null if they can be had otherwise. */
    public synchronized @Nullable RangeClaim claim(PieceRun wanted, Asker asker) {
        return isMissing(wanted.first(), asker) ? newClaim(wanted, asker) : null;
    }

    @GuardedBy("this")
    private RangeClaim newClaim(PieceRun wanted, Asker asker) {
        int most = Math.min(wanted.end(), wanted.first() + stored.longestRun());
        int end = wanted.first() + 1;
        while (end < most && isMissing(end, asker)) {
            end++;
        }
        return new RangeClaim(this, stored, pieces, wanted.until(end), asker);
    }

    @GuardedBy("this")
    private boolean isMissing(int index, Asker asker) {
        return pieces.state(index) == PieceMap.State.ABSENT
                && holdersOf(index, asker).isEmpty();
    }

    @GuardedBy("this")
    private @Nullable Listed listed(PieceRun wanted, Asker asker) {
        Set<InetSocketAddress> ofAll = holdersOf(wanted.first(), asker);
        int end = wanted.first() + 1;
        for (; end < wanted.end() && !ofAll.isEmpty(); end++) {
            Set<InetSocketAddress> ofNext = holdersOf(end, asker);
            if (Collections.disjoint(ofAll, ofNext)) {
                break;
            }
            ofAll.retainAll(ofNext);
        }
        return ofAll.isEmpty() ? null : new Listed(wanted.until(end), List.copyOf(ofAll));
    }

    /** A holder is of use only if the piece's hash is known or on its way. */
    @GuardedBy("this")
    private Set<InetSocketAddress> holdersOf(int index, Asker asker) {
        Set<InetSocketAddress> found = new LinkedHashSet<>();
        if (index < start.hashes().count()) {
            found.addAll(asker.wholeHolders());
        } else if (!hashes.containsKey(index) && arriving(index) == null) {
            return found;
        }
        found.addAll(holders.of(index));
        found.removeIf(proxy -> proxy.equals(asker.proxy()) || !asker.mayList().test(proxy));
        return found;
    }

    @GuardedBy("this")
    private @Nullable Enclosed enclosed(PieceRun wanted) {
        PieceMap<Fill>.Claim claim = arriving(wanted.first());
        int end = wanted.first();
        if (claim != null) {
            end = claim.end();
        } else if (start.keepsBytes() && end < start.hashes().count()) {
            end = start.hashes().count();
        } else {
            while (end < wanted.end() && pieces.holds(pieces.range(end))) {
                end++;
            }
        }
        PieceRun run = wanted.until(Math.min(wanted.end(), end));
        Content.Source bytes = run.isEmpty() ? null : tryRead(run.bytes(pieces.pieceSize()));
        return bytes == null ? null : new Enclosed(run, bytes);
    }

    /** A reader, or null unless all of these bytes are here or on their way. */
    public synchronized Content.@Nullable Source tryRead(ByteRange wanted) {
        Content.Source fromStart = wanted.to() <= startBytes() ? start.tryRead(wanted.from(), wanted.to()) : null;
        if (fromStart != null) {
            return fromStart;
        }
        PieceMap<Fill>.Claim claim = arriving(pieces.indexAt(wanted.to() - 1));
        long storedTo = claim == null
                ? wanted.to()
                : Math.min(wanted.to(), pieces.range(claim.next()).from());
        return stored.holds(wanted.from(), storedTo) ? read(stored::find, wanted, claim) : null;
    }

    static Content.Source read(
            Supplier<CompletableFuture<CachedObject>> object, ByteRange range, PieceMap<Fill>.@Nullable Claim claim) {
        return new Concatenation(
                range.from(), range.to(), null, position -> object.get().thenApply(found -> found.read(range, claim)));
    }

    /** The claim on a piece, if the origin has begun to answer it. */
    private PieceMap<Fill>.@Nullable Claim arriving(int index) {
        PieceMap<Fill>.Claim claim = pieces.claimOn(index);
        return claim != null && claim.owner().source() != null ? claim : null;
    }

    public synchronized @Nullable ByteBuffer hash(int index) {
        if (index < start.hashes().count()) {
            return start.hashes().get(index);
        }
        ByteBuffer known = hashes.get(index);
        return known == null ? null : known.slice();
    }

    /** The hashes of a run, as they come. The list ends at the first that is neither known nor on its way. */
    public PieceHashes hashesOf(PieceRun run) {
        PieceHashes list = new PieceHashes(pieces.pieceSize(), run);
        Futures.always(
                Futures.repeat(() -> awaitHash(list.count(), run).thenApply(come -> {
                    ByteBuffer next = list.count() < run.end() ? hash(list.count()) : null;
                    if (next != null) {
                        list.add(next);
                    }
                    return next != null;
                })),
                list::end);
        return list;
    }

    private synchronized CompletableFuture<Void> awaitHash(int index, PieceRun run) {
        PieceMap<Fill>.Claim claim = index < run.end() && hash(index) == null ? arriving(index) : null;
        return claim == null ? Futures.done() : claim.passed(index);
    }

    /** A body with every hash, which takes the place of the one that broke off; null while there are gaps. */
    synchronized @Nullable OriginBody completed() {
        while (hashedTo < pieces.count() && hash(hashedTo) != null) {
            hashedTo++;
        }
        if (hashedTo < pieces.count()) {
            return null;
        }
        if (start.isBroken()) {
            PieceHashes all = new PieceHashes(pieces.pieceSize(), size);
            all.finish(
                    Buffers.join(IntStream.range(0, hashedTo)
                            .mapToObj(index -> requireNonNull(hash(index)))
                            .toList()),
                    size);
            brokeOffAt = start.hashes().count();
            start = new OriginBody(all, stored, this, null);
        }
        return start;
    }

    /** Stops the response with the whole body if it would bring too many pieces a second time. */
    void noteRead(PieceRun run) {
        OriginBody overtaken;
        synchronized (this) {
            readAhead += run.first() < start.hashes().count() ? 0 : run.end() - run.first();
            overtaken = readAhead * PIECES_PER_REPEAT > pieces.count() ? start : null;
        }
        if (overtaken != null) {
            overtaken.stopForRanges();
        }
    }
}
