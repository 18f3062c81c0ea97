package sdp.proxy.mesh.core;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import java.util.function.LongConsumer;
import sdp.common.body.MemoryBudget;
import sdp.common.wire.PeerRefusal;
import sdp.common.wire.PeerRoutes;
import sdp.proxy.mesh.MeshSettings;

/**
 * A proxy with a real core and its default timers. It checks the core's commands as it carries them out, and serves
 * other askers what it has so far, as {@link WaitOrder} allows.
 */
final class Asker extends Stage.Host implements Transfer.Commands<Integer>, MeshClock {
    final MemoryBudget memory = new MemoryBudget(Long.MAX_VALUE);
    final List<Peer> peers = new ArrayList<>();
    final List<InetSocketAddress> reported = new ArrayList<>();
    final List<Integer> piecesAsked = new ArrayList<>();
    long number = WaitOrder.UNNUMBERED;
    int first;
    int end;
    int fromPeers;
    int timers;
    double endedAt = Double.NaN;
    Throwable failure;

    private final MeshCore core;
    private final KnownSite site;

    /** The requests that this proxy is holding, and those who hold one of its own. */
    private final List<Runnable> held = new ArrayList<>();

    private final List<Asker> waitsOn = new ArrayList<>();
    private Transfer<Integer> transfer;
    private Search<List<Integer>> search;
    private int delivered;
    private int deliveredAtLastLook;
    private long enclosedBytes;
    private boolean taking;

    Asker(Stage stage) {
        super(stage);
        end = stage.pieces;
        core = new MeshCore(
                this,
                new MeshSettings().tuning(),
                memory,
                1,
                (peer, ended) -> hostOf(peer).probe(ended));
        site = new KnownSite(core);
        site.answered(stage.originRtt);
    }

    @Override
    public double now() {
        return stage.time.now();
    }

    @Override
    public void after(double millis, Runnable event) {
        timers += millis > 0 ? 1 : 0;
        stage.time.after(millis, event);
    }

    /** Looks among the peers that the directory names, and then among those that the shim lists. */
    void fetch(List<? extends Stage.Host> inDirectory, List<? extends Stage.Host> listed) {
        peersAt(inDirectory)
                .forEach(peer -> core.news().directory().add(Stage.OBJECT, peer.cache(), site.scope, now()));
        search = new Search<>(core, site, Stage.OBJECT, List.of(), Search.Scope.NOBODY_ELSE, new Search.Commands<>() {
            @Override
            public Runnable ask(PeerRequest<List<Integer>> request) {
                return askPeer(request, Stage.SEAL, Stage.SEAL + 1);
            }

            @Override
            public long sizeOf(List<Integer> found) {
                return stage.size;
            }

            @Override
            public void ended(Optional<List<Integer>> found) {
                if (found.isEmpty()) {
                    stage.time.after(stage.originRtt, () -> transfer(peersAt(listed)));
                } else if (stage.pieces > 1) {
                    number = WaitOrder.UNNUMBERED;
                    stage.time.after(0, () -> transfer(search.candidates()));
                } else {
                    delivered = 1;
                    endedAt = now();
                }
            }
        });
        search.hurry();
    }

    /** Takes the body in the shim's envelope, as the first of a crowd does. */
    void fetchEnclosed() {
        fromOrigin(stage.size, () -> true, total -> {
            enclosedBytes = total;
            delivered = total == stage.size ? stage.pieces : (int) (total / stage.pieceSize);
            endedAt = total == stage.size ? now() : endedAt;
            lookAgain();
        });
    }

    boolean hasAll() {
        return first + delivered == end;
    }

    private void transfer(List<Peer> holders) {
        transfer = new Transfer<>(
                core,
                site,
                new Transfer.Order(Stage.OBJECT, stage.pieceSize, first, end, number, holders, search.waited()),
                this);
        transfer.vouched(stage.pieces, stage.size, true);
    }

    private List<Peer> peersAt(List<? extends Stage.Host> hosts) {
        return hosts.stream()
                .map(host -> peers.stream()
                        .filter(peer -> peer.address().equals(host.address))
                        .findAny()
                        .orElseGet(() -> {
                            peers.add(core.peers().at(host.address));
                            return peers.get(peers.size() - 1);
                        }))
                .toList();
    }

    private Stage.Host hostOf(Peer peer) {
        return stage.hosts.get(peer.address());
    }

    @Override
    public Runnable askPeer(PeerRequest<List<Integer>> request, int from, int to) {
        piecesAsked.add(to - from);
        Stage.Host host = hostOf(request.peer());
        check(request.peer().mayBeAsked(now()), "only a peer that is ready or new is asked");
        stage.time.after(host.rtt / 2, () -> host.answer(this, request, from, to));
        return () -> {};
    }

    @Override
    public Runnable askOrigin(Transfer.OriginRun run) {
        AtomicBoolean wanted = new AtomicBoolean(true);
        AtomicInteger next = new AtomicInteger(run.first());
        if (stage.originIsDown || (run.move() == OriginRace.Move.PROBE && !stage.grantProbe())) {
            stage.time.after(stage.originRtt, () -> transfer.originFailed(new IOException("refused")));
        } else {
            fromOrigin(run.bytes().length(), wanted::get, total -> {
                while (next.get() < run.end()
                        && stage.range(next.get()).to() <= run.bytes().from() + total) {
                    transfer.originSent(next.get(), next.getAndIncrement());
                }
                if (total == run.bytes().length()) {
                    transfer.originEnded(total);
                }
            });
        }
        return () -> wanted.set(false);
    }

    private void fromOrigin(long bytes, BooleanSupplier wanted, LongConsumer arrived) {
        stage.time.after(stage.originRtt / 2, () -> stage.origin.send(bytes, stage.originRtt / 2, wanted, arrived));
    }

    @Override
    public void deliver(int index, Integer piece, boolean fromPeer) {
        check(index == first + delivered && piece == index && !taking, "pieces come in order, one at a time");
        check(memory.used() <= 8L * stage.pieceSize + (2 << 20), "only a window is in memory");
        delivered++;
        fromPeers += fromPeer ? 1 : 0;
        taking = true;
        stage.time.after(0, () -> {
            taking = false;
            transfer.taken();
            lookAgain();
        });
    }

    @Override
    public void report(List<InetSocketAddress> absent, List<InetSocketAddress> unreachable) {
        reported.addAll(absent);
        reported.addAll(unreachable);
    }

    @Override
    public void ended(Throwable error) {
        check(Double.isNaN(endedAt), "a transfer ends once");
        endedAt = now();
        failure = error;
    }

    @Override
    void answer(Asker asker, PeerRequest<List<Integer>> request, int piece, int to) {
        look(asker, request, piece, to, now());
    }

    private void look(Asker asker, PeerRequest<List<Integer>> request, int piece, int to, double askedAt) {
        if (piece == Stage.SEAL ? hasAll() : piece < delivered) {
            int atHand = Math.min(to, delivered);
            send(request, piece, atHand, now() - askedAt, () -> request.delivered(Stage.pieces(piece, atHand)));
        } else if (piece == Stage.SEAL && !WaitOrder.mayHoldObject(number, stage.size)) {
            refuse(request, PeerRefusal.ABSENT, 0);
        } else if (piece != Stage.SEAL && !WaitOrder.mayHoldPiece(number, asker.number)) {
            refuse(request, PeerRefusal.OUT_OF_TURN, 0);
        } else {
            hold(asker, request, piece, to, askedAt);
        }
    }

    private void hold(Asker asker, PeerRequest<List<Integer>> request, int piece, int to, double askedAt) {
        // One who is still searching has no number yet, so nobody holds it up for good.
        if (piece != Stage.SEAL) {
            check(!leadsTo(asker, new HashSet<>()), "nobody waits in a circle");
            asker.waitsOn.add(this);
        }
        Runnable again = () -> {
            if (piece != Stage.SEAL) {
                asker.waitsOn.remove(this);
            }
            if (now() < askedAt + PeerRoutes.HOLD_MILLIS - 0.001) {
                look(asker, request, piece, to, askedAt);
            } else {
                long reach = Math.max(
                        (long) delivered * stage.pieceSize, transfer == null ? enclosedBytes : transfer.reach());
                refuse(request, PeerRefusal.NOT_YET, reach);
            }
        };
        held.add(again);
        stage.time.after(askedAt + PeerRoutes.HOLD_MILLIS - now(), () -> {
            if (held.remove(again)) {
                again.run();
            }
        });
    }

    private void lookAgain() {
        if (delivered > deliveredAtLastLook) {
            deliveredAtLastLook = delivered;
            List<Runnable> due = List.copyOf(held);
            held.clear();
            due.forEach(Runnable::run);
        }
    }

    private boolean leadsTo(Asker other, Set<Asker> seen) {
        return this == other || (seen.add(this) && waitsOn.stream().anyMatch(next -> next.leadsTo(other, seen)));
    }

    private static void check(boolean holds, String rule) {
        if (!holds) {
            throw new AssertionError("broken: " + rule);
        }
    }
}
