package sdp.proxy.mesh.core;

import static java.util.Objects.requireNonNull;

import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import sdp.common.caching.ByteRange;
import sdp.common.wire.PeerRefusal;
import sdp.common.wire.PeerRoutes;
import sdp.common.wire.Pieces;

/**
 * Fetches a run of a body's pieces from several peers at once, and from the origin when the {@link OriginRace} says so.
 * A piece is first unvouched, until its hash is known; then wanted, by a task in the {@link PeerQueue} or the one
 * request to the origin, or both; then arrived and checked; then handed on.
 *
 * <p>Pieces are handed on in order, once each, and one at a time. Only a small window of them is ever in memory. The
 * transfer ends once: when all are taken, when the origin keeps failing, or when it is stopped.
 *
 * @param <T> a checked piece, which the core only passes on
 */
public final class Transfer<T> {
    private static final int MAX_ORIGIN_FAILURES = 3;
    private static final double PAUSE_AFTER_FAILURE_MILLIS = 300;
    private static final int WINDOW_BYTES = 2 << 20;
    private static final int MAX_WINDOW = 8;
    private static final int MIN_WINDOW = 2;

    /** A request costs more than a small piece does, so it asks for as many as the fastest holder sends in this time. */
    private static final double REQUEST_MILLIS = 50;

    private static final int REQUEST_BYTES = WINDOW_BYTES / 4;

    /** Then a peer is asked last. Any fewer, and an honest crowd would all lean on those at the head of the line. */
    private static final int MAX_LET_DOWNS = 4;

    /** Several peers that are all late at once are more likely busy than dead, and a crowd must not stampede. */
    private static final double CROWD_SLACK = 300;

    /**
     * Pieces {@code first} to {@code end} (exclusive, and possibly beyond the last) of the object with a gossip id.
     *
     * @param number this proxy's place in the shim's line; see {@link WaitOrder}
     * @param waited how long a {@link Search} has already kept the client waiting
     */
    public record Order(long object, int pieceSize, int first, int end, long number, List<Peer> peers, double waited) {}

    /** A request to the origin for some pieces; or, to measure it, for {@code bytes} that may be less than one. */
    public record OriginRun(OriginRace.Move move, int first, int end, ByteRange bytes) {}

    /** What a transfer has its adapter do. */
    public interface Commands<T> {
        /** Asks a peer for some pieces, and gives what cancels that. A reply has the first, and may leave out the last ones. */
        Runnable askPeer(PeerRequest<List<T>> request, int first, int end);

        /** Asks the origin, and gives what cancels that. It ends in {@code originEnded} or {@code originFailed}. */
        Runnable askOrigin(OriginRun run);

        /** Hands on the next piece. No other follows until it is {@code taken}. */
        void deliver(int index, T piece, boolean fromPeer);

        /** Tells the shim which of the proxies that it listed were of no use. */
        void report(List<InetSocketAddress> absent, List<InetSocketAddress> unreachable);

        void ended(@Nullable Throwable failure);
    }

    private record Arrived<T>(T piece, long bytes, boolean fromPeer) {}

    private final MeshCore core;
    private final KnownSite site;
    private final Order order;
    private final Commands<T> commands;
    private final Alarm time;
    private final OriginRace race;
    private final double slack;

    /** The task for each wanted piece. */
    private final Map<Integer, Task> tasks = new TreeMap<>();

    private final Map<Integer, Arrived<T>> arrived = new HashMap<>();

    /** The order's peers, less those that lack the body. */
    private final List<Peer> holders;

    /** How often each peer has kept this transfer waiting in vain since it last supplied one. */
    private final Map<Peer, Integer> letDowns = new HashMap<>();

    private long size = -1;
    private int vouchedEnd;
    private boolean allVouched;
    private int next;
    private boolean awaitsTaking;
    private long reach;
    private @Nullable OriginRun run;
    private Runnable cancelRun = () -> {};
    private double runBeganAt;
    private double originPausedUntil = Double.NEGATIVE_INFINITY;
    private int originFailures;
    private boolean anyFromPeer;
    private boolean anyStillFetching;
    private boolean over;

    public Transfer(MeshCore core, KnownSite site, Order order, Commands<T> commands) {
        this.core = core;
        this.site = site;
        this.order = order;
        this.commands = commands;
        holders = new ArrayList<>(order.peers);
        next = order.first;
        slack = core.slack(site) + (holders.size() > 1 ? CROWD_SLACK : 0);
        time = new Alarm(core.clock, this::step);
        race = new OriginRace(
                time, order.pieceSize, core.tuning.originIsEqual(), site.rtt(), core.slack(site), order.waited);
        if (site.isBeyondUplink()) {
            race.spareOrigin();
        }
    }

    /** The pieces before {@code end} have hashes, and if {@code last} no others will. The size is -1 if unknown. */
    public void vouched(int end, long bodySize, boolean last) {
        vouchedEnd = Math.min(end, order.end);
        allVouched = last || end >= order.end;
        size = bodySize;
        time.wake();
    }

    /** There is room for another piece. */
    public void taken() {
        awaitsTaking = false;
        time.wake();
    }

    /** How far the body has come at the peers that feed this transfer. */
    public long reach() {
        return reach;
    }

    private void step() {
        if (over) {
            return;
        }
        handOn();
        if (allVouched && next >= vouchedEnd && !awaitsTaking) {
            stop(null);
            return;
        }
        askPeers();
        race.setAsking(!tasks.isEmpty());
        Task head = tasks.get(next);
        if (run == null && head != null && time.hasPassed(originPausedUntil)) {
            askOrigin(head);
        }
    }

    private void handOn() {
        Arrived<T> ready = awaitsTaking ? null : arrived.remove(next);
        if (ready != null) {
            awaitsTaking = true;
            core.memory.add(-ready.bytes);
            commands.deliver(next++, ready.piece, ready.fromPeer);
        }
    }

    private void askPeers() {
        // Asking far ahead of peers that are still being fed only makes them say "not yet".
        int most = race.wasFedWithin(2.0 * PeerRoutes.HOLD_MILLIS) ? MIN_WINDOW : MAX_WINDOW;
        int length = piecesInRequest();
        int window = core.memory.isSpent()
                ? 1
                : Math.max(MIN_WINDOW, Math.min(most * length, WINDOW_BYTES / order.pieceSize));
        for (int index = run == null ? next : Math.max(next, run.end); index < vouchedEnd; index++) {
            if (index > next && tasks.size() + arrived.size() + length > window) {
                break;
            }
            if (isUnasked(index)) {
                submit(index, Math.min(vouchedEnd, index + length));
            }
        }
    }

    /** A crowd passes pieces on one by one, since each hop would otherwise wait for the last of several. */
    private int piecesInRequest() {
        if (!allVouched || anyStillFetching || core.memory.isSpent()) {
            return 1;
        }
        double bytes = Math.min(REQUEST_BYTES, REQUEST_MILLIS * PeerChoice.highestThroughput(holders, core.now()));
        return Math.max(1, Math.min(Pieces.MAX_IN_REQUEST, (int) bytes / order.pieceSize));
    }

    private boolean isUnasked(int index) {
        return !tasks.containsKey(index) && !arrived.containsKey(index);
    }

    private void submit(int first, int limit) {
        int end = first + 1;
        while (end < limit && isUnasked(end)) {
            end++;
        }
        Task task = new Task(first, end);
        for (int index = first; index < end; index++) {
            tasks.put(index, task);
        }
        core.queue.submit(task);
    }

    private void askOrigin(Task head) {
        long from = range(next).from();
        OriginRace.Move move = head.stranded || race.winsEcho(holders)
                ? OriginRace.Move.FETCH
                : race.next(range(vouchedEnd - 1).to() - from, () -> PeerChoice.worthWaitingFor(holders, 0, time));

        if (move == OriginRace.Move.WAIT) {
            return;
        }
        boolean fetch = move == OriginRace.Move.FETCH;
        int end = next + 1;
        while (fetch && end < Math.min(vouchedEnd, next + race.runLength()) && !arrived.containsKey(end)) {
            end++;
        }
        long to = range(end - 1).to();
        run = new OriginRun(move, next, end, new ByteRange(from, fetch ? to : Math.min(to, from + race.sampleBytes())));
        runBeganAt = core.now();
        cancelRun = commands.askOrigin(run);
    }

    /** The origin ignores ranges, and its reply will bring every piece before {@code end}. */
    public void originRunsOnTo(int end) {
        OriginRun asked = requireNonNull(run);
        run = new OriginRun(asked.move, asked.first, end, asked.bytes);
    }

    public void originSent(int index, T checked) {
        arrive(index, checked, false);
    }

    public void originEnded(long bytes) {
        run = null;
        originFailures = 0;
        race.originDelivered(bytes, core.now() - runBeganAt);
        site.sent(bytes, core.now() - runBeganAt);
        time.wake();
    }

    public void originFailed(Throwable error) {
        OriginRace.Move move = requireNonNull(run).move;
        run = null;
        Task head = tasks.get(next);
        if (move != OriginRace.Move.FETCH) {
            race.measuringFailed(move);
        } else if (head != null && ++originFailures >= MAX_ORIGIN_FAILURES - (head.stranded ? 1 : 0)) {
            stop(error);
        } else {
            originPausedUntil = core.now() + PAUSE_AFTER_FAILURE_MILLIS;
            tasks.values().forEach(Task::takeSlowPeersBack);
        }
        time.wake();
    }

    private void arrive(int index, T piece, boolean fromPeer) {
        if (!over && index >= next && index < order.end && !arrived.containsKey(index)) {
            arrived.put(index, new Arrived<>(piece, range(index).length(), fromPeer));
            core.memory.add(range(index).length());
        }
        Task task = tasks.remove(index);
        if (task != null && !tasks.containsValue(task)) {
            task.end();
        }
        time.wake();
    }

    /** Ends the transfer, unless it has ended, and cancels whatever is under way. */
    public void stop(@Nullable Throwable failure) {
        if (over) {
            return;
        }
        over = true;
        tasks.values().forEach(PeerTask::end);
        arrived.values().forEach(piece -> core.memory.add(-piece.bytes));
        arrived.clear();
        if (run != null) {
            cancelRun.run();
        }
        commands.ended(failure);
        List<InetSocketAddress> absent =
                addresses(peer -> !holders.contains(peer) || peer.state(core.now()) == Peer.State.BARRED);
        // A small body has come from the origin before the last probes have had their full time.
        boolean allInVain = failure == null && !anyFromPeer && !core.tuning.originIsEqual();
        List<InetSocketAddress> unreachable =
                addresses(peer -> peer.isUnreachable(time) || (allInVain && peer.isOverdue(time)));
        if (order.number != WaitOrder.UNNUMBERED && !(absent.isEmpty() && unreachable.isEmpty())) {
            commands.report(absent, unreachable);
        }
    }

    private List<InetSocketAddress> addresses(Predicate<Peer> test) {
        return order.peers.stream().filter(test).map(Peer::address).toList();
    }

    private ByteRange range(int index) {
        return Pieces.range(index, order.pieceSize, size);
    }

    /** The task for pieces that go in one request. Each has candidates of its own, so they need not all hold the same pieces. */
    private final class Task extends PeerTask<List<T>> {
        private final int first;
        private final int end;

        Task(int first, int end) {
            super(
                    Transfer.this.core,
                    holders,
                    range(end - 1).to() - range(first).from(),
                    Transfer.this.slack);
            this.first = first;
            this.end = end;
            // A probe is little beside a piece, and a crowd that knew only a few holders would all lean on them.
            measures = size < 0
                    ? ALL
                    : size <= order.pieceSize
                            ? 0
                            : (int) Math.min(order.end - order.first, Pieces.count(size, order.pieceSize));
            holders.stream()
                    .filter(peer -> letDowns.getOrDefault(peer, 0) >= MAX_LET_DOWNS)
                    .forEach(behind::add);
        }

        /** For a larger body the {@link OriginRace} decides, since there is time to measure the origin. */
        @Override
        double mostMillis() {
            return size >= 0 && size <= order.pieceSize && originFailures == 0
                    ? site.mostMillisFor(size)
                    : super.mostMillis();
        }

        @Override
        Runnable ask(PeerRequest<List<T>> request) {
            return commands.askPeer(request, first, end);
        }

        @Override
        void onBytes(long count) {
            race.peerSent(count);
        }

        @Override
        void onDelivered(Peer peer, List<T> checked) {
            letDowns.remove(peer);
            race.peerDelivered();
            anyFromPeer = true;
            anyStillFetching |= first + checked.size() < end;
            tasks.values().removeIf(this::equals);
            for (int i = 0; i < checked.size(); i++) {
                arrive(first + i, checked.get(i), true);
            }
        }

        @Override
        void onRefusal(Peer peer, PeerRefusal reason, long claimed) {
            if (reason == PeerRefusal.ABSENT) {
                core.news().directory().remove(order.object, peer.address());
                holders.remove(peer);
            } else if (reason == PeerRefusal.NOT_YET) {
                // A peer that claims more than the piece that it lacks is not believed.
                reach = Math.max(reach, Math.min(claimed, range(first).to()));
                anyStillFetching = true;
                race.peerIsFed(reach);
            }
            time.wake();
        }

        @Override
        void onHeld() {
            anyStillFetching = true;
        }

        @Override
        void onLetDown(Peer peer) {
            letDowns.merge(peer, 1, Integer::sum);
        }

        @Override
        void onSetback() {
            time.wake();
        }
    }
}
