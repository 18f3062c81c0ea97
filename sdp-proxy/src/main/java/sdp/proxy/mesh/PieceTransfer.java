package sdp.proxy.mesh;

import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import org.eclipse.jetty.util.thread.SerializedInvoker;
import org.jspecify.annotations.Nullable;
import sdp.common.async.Futures;
import sdp.common.async.Signal;
import sdp.common.wire.PeerRefusal;
import sdp.common.wire.PieceHashes;
import sdp.proxy.choice.OriginRace;
import sdp.proxy.choice.Peer;
import sdp.proxy.choice.PeerChoice;

/**
 * Fetches a body's pieces from several peers at once, and from the origin when {@link OriginRace} says so. Each piece
 * is checked against its hash, and then handed on in order. Only a small window of pieces is ever in memory.
 */
public final class PieceTransfer {
    private static final long TICK_MILLIS = 50;
    private static final int MAX_ORIGIN_FAILURES = 3;
    private static final double PAUSE_AFTER_FAILURE_MILLIS = 300;

    /** Takes the next checked piece; its future is done when there is room for another. */
    public interface Sink {
        CompletableFuture<Void> accept(ByteBuffer piece, boolean fromPeer);
    }

    private record Piece(ByteBuffer bytes, boolean fromPeer) {}

    private final MeshParts mesh;
    private final PieceOrder order;
    private final PieceHashes hashes;
    private final Sink sink;
    private final double slack;
    private final OriginRace race;
    private final CompletableFuture<Void> done = new CompletableFuture<>();
    private final SerializedInvoker serial = new SerializedInvoker(PieceTransfer.class);
    private final Signal handedOn = new Signal();
    private final Map<Integer, PieceErrand> errands = new HashMap<>();
    private final Map<Integer, Piece> arrived = new HashMap<>();
    private final Set<Peer> lacking = new HashSet<>();
    private final AtomicLong received = new AtomicLong();
    private final AtomicLong reach = new AtomicLong();
    private volatile int next;
    private @Nullable OriginRun run;
    private boolean writing;
    private boolean awaitingHash;
    private double fedAt = Double.NEGATIVE_INFINITY;
    private double originPausedUntil = Double.NEGATIVE_INFINITY;
    private int originFailures;

    PieceTransfer(MeshParts mesh, PieceOrder order, double originRtt, Sink sink) {
        this.mesh = mesh;
        this.order = order;
        this.sink = sink;
        hashes = order.hashes();
        double patience = mesh.settings().slack(originRtt);
        slack = PeerChoice.pieceSlack(patience, order.peers().size());
        race = new OriginRace(
                mesh.settings().originChoice == MeshSettings.OriginChoice.EQUAL, originRtt, patience, Ticks.now());
    }

    /** Done when every piece that has a hash has been handed on, and no more hashes will come. Cancel it to stop. */
    public CompletableFuture<Void> start() {
        Futures.always(done, () -> serial.run(this::cleanUp));
        tick();
        return done;
    }

    /** How far the body has come, here or at the peers that feed this transfer. */
    public long reach() {
        return reach.get();
    }

    private void tick() {
        if (!done.isDone()) {
            change(() -> {});
            mesh.network().scheduler().schedule(this::tick, TICK_MILLIS, TimeUnit.MILLISECONDS);
        }
    }

    /** Applies one event, and then starts whatever has become due. */
    private void change(Runnable event) {
        serial.run(() -> {
            try {
                if (!done.isDone()) {
                    race.advance(Ticks.now(), !errands.isEmpty(), received.getAndSet(0));
                    event.run();
                    handOn();
                    askPeers();
                    askOrigin();
                }
            } catch (RuntimeException e) {
                done.completeExceptionally(e);
            }
        });
    }

    private void arrive(int index, ByteBuffer bytes, boolean fromPeer) {
        if (index >= next && arrived.putIfAbsent(index, new Piece(bytes, fromPeer)) == null) {
            mesh.memory().add(bytes.capacity());
        }
        PieceErrand errand = errands.remove(index);
        if (errand != null) {
            errand.result.cancel(false);
        }
    }

    private void handOn() {
        int index = next;
        Piece piece = writing ? null : arrived.remove(index);
        if (piece != null) {
            writing = true;
            next = index + 1;
            mesh.memory().add(-piece.bytes().capacity());
            Futures.then(
                    sink.accept(piece.bytes(), piece.fromPeer()),
                    room -> change(() -> writing = false),
                    done::completeExceptionally);
            handedOn.fire();
        } else if (!writing && (hashes.hasEnded() || hashes.isComplete()) && next == hashes.count()) {
            done.complete(null);
        }
    }

    private void askPeers() {
        int known = hashes.count();
        int first = run == null ? next : Math.max(next, run.end());
        for (int index = first; index < known && !done.isDone(); index++) {
            if (index > next && errands.size() + arrived.size() >= window()) {
                break;
            }
            if (!errands.containsKey(index) && !arrived.containsKey(index)) {
                submit(index);
            }
        }
        if (!awaitingHash && !hashes.hasEnded()) {
            awaitingHash = true;
            Futures.always(hashes.awaitHash(known), () -> change(() -> awaitingHash = false));
        }
    }

    private int window() {
        return mesh.memory().isSpent() ? 1 : PeerChoice.window(hashes.pieceSize(), Ticks.now() - fedAt);
    }

    private void submit(int index) {
        PieceErrand errand = new Part(index);
        errand.useless.addAll(lacking);
        errands.put(index, errand);
        Futures.then(
                errand.result,
                bytes -> change(() -> {
                    race.peerDelivered();
                    arrive(index, bytes, true);
                }),
                cancelled -> {});
        mesh.queue().submit(errand);
    }

    private void askOrigin() {
        PieceErrand head = errands.get(next);
        double now = Ticks.now();
        if (run != null || head == null || now < originPausedUntil || done.isDone()) {
            return;
        }
        int known = hashes.count();
        long remaining = hashes.range(known - 1).to() - hashes.range(next).from();
        OriginRace.Move move = race.next(head.stranded, PeerChoice.nearestRtt(order.peers(), now), remaining);
        if (move == OriginRace.Move.WAIT) {
            return;
        }
        int end = next + 1;
        while (move == OriginRace.Move.FETCH
                && end < Math.min(known, next + race.runLength())
                && !arrived.containsKey(end)) {
            end++;
        }
        OriginRun started = new OriginRun(hashes, next, end, (index, bytes) -> {
            change(() -> arrive(index, bytes, false));
            return handedOn.until(() -> next >= index || done.isDone());
        });
        run = started;
        Futures.then(
                started.fetch(mesh.origin(), order.wanted(), move == OriginRace.Move.TRIAL),
                bytes -> change(() -> {
                    run = null;
                    originFailures = 0;
                    race.originDelivered(bytes, Ticks.now() - now);
                }),
                error -> change(() -> originFailed(move, error)));
    }

    private void originFailed(OriginRace.Move move, Throwable error) {
        run = null;
        PieceErrand head = errands.get(next);
        if (move == OriginRace.Move.TRIAL) {
            race.trialDeclined();
        } else if (head != null
                && ++originFailures >= (head.stranded ? MAX_ORIGIN_FAILURES - 1 : MAX_ORIGIN_FAILURES)) {
            done.completeExceptionally(error);
        } else {
            originPausedUntil = Ticks.now() + PAUSE_AFTER_FAILURE_MILLIS;
        }
    }

    private void cleanUp() {
        errands.values().forEach(errand -> errand.result.cancel(false));
        arrived.values().forEach(piece -> mesh.memory().add(-piece.bytes().capacity()));
        arrived.clear();
        if (run != null) {
            run.cancel();
        }
        handedOn.fire();
        if (order.number() != PieceOrder.UNNUMBERED) {
            double now = Ticks.now();
            List<InetSocketAddress> absent =
                    addresses(peer -> lacking.contains(peer) || peer.state(now) == Peer.State.BARRED);
            List<InetSocketAddress> unreachable = addresses(peer -> PeerChoice.isUnreachable(peer, now));
            if (!absent.isEmpty() || !unreachable.isEmpty()) {
                mesh.origin().report(order.wanted(), absent, unreachable);
            }
        }
    }

    private List<InetSocketAddress> addresses(Predicate<Peer> test) {
        return order.peers().stream().filter(test).map(Peer::address).toList();
    }

    /** A piece, whose news goes to this transfer. */
    private final class Part extends PieceErrand {
        Part(int index) {
            super(mesh.client(), order, index, PieceTransfer.this.slack);
        }

        @Override
        void onStranded() {
            change(() -> {});
        }

        @Override
        void onRefusal(Peer peer, PeerFault.Refused refusal) {
            if (refusal.reason == PeerRefusal.ABSENT) {
                mesh.directory().remove(order.wanted().key().gossipId(), peer);
                change(() -> lacking.add(peer));
            } else if (refusal.reason == PeerRefusal.NOT_YET) {
                // A peer that claims more than the piece that it lacks is not believed.
                long claimed = reach.accumulateAndGet(Math.min(refusal.reach, end()), Math::max);
                change(() -> {
                    fedAt = Ticks.now();
                    race.peerIsFed(claimed);
                });
            }
        }

        @Override
        void onBytes(long count) {
            received.addAndGet(count);
        }
    }
}
