package sdp.lab.sim.network;

import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import sdp.common.wire.PeerRefusal;
import sdp.lab.sim.Weights;
import sdp.lab.sim.load.Item;
import sdp.proxy.choice.OriginRace;
import sdp.proxy.choice.Peer;
import sdp.proxy.choice.PeerChoice;
import sdp.proxy.mesh.PieceOrder;

/** Gets pieces from several peers, and from the origin when {@link OriginRace} says so, as {@code PieceTransfer} does. */
final class PieceFetch {
    private static final double TICK_MILLIS = 50;
    private static final int MAX_ORIGIN_FAILURES = 3;
    private static final double PAUSE_AFTER_FAILURE_MILLIS = 300;
    private static final int NO_RUN = -1;

    private final Member member;
    private final Download download;
    private final Item item;
    private final OriginNode origin;
    private final OriginRace race;
    private final double pieceSlack;
    private final Map<Integer, PieceQuest> quests = new TreeMap<>();
    private final Map<Integer, Download.Supply> arrived = new HashMap<>();
    private final Set<Peer> lacking = new HashSet<>();
    private long reach;
    private int runEnd = NO_RUN;
    private double fedAt = Double.NEGATIVE_INFINITY;
    private double originPausedUntil;
    private int originFailures;
    private boolean over;

    PieceFetch(Member member, Download download) {
        this.member = member;
        this.download = download;
        item = download.item;
        origin = member.world.originOf(item);
        race = new OriginRace(false, member.shimRtt(item), member.slack(item), member.now());
        pieceSlack = PeerChoice.pieceSlack(member.slack(item), download.holders.size());
    }

    void start() {
        download.reach = () -> Math.max(reach, item.offset(download.pieces()));
        tick();
    }

    private void tick() {
        change(0, () -> {});
        if (!over) {
            member.world.agenda.after(TICK_MILLIS, this::tick);
        }
    }

    /** Applies one event, with which some bytes from peers may have come, and starts whatever has become due. */
    private void change(long bytes, Runnable event) {
        if (over) {
            return;
        }
        long received = bytes;
        for (PieceQuest quest : quests.values()) {
            for (PeerCall call : quest.running) {
                received += call.newBytes();
            }
        }
        race.advance(member.now(), !quests.isEmpty(), received);
        event.run();
        while (arrived.containsKey(download.pieces())) {
            download.addPiece(arrived.remove(download.pieces()));
        }
        if (download.isRefused() || download.pieces() == item.pieces()) {
            finish();
        } else {
            askPeers();
            askOrigin();
        }
    }

    private void arrive(int index, Download.Supply from) {
        if (index >= download.pieces()) {
            arrived.putIfAbsent(index, from);
        }
        PieceQuest quest = quests.remove(index);
        if (quest != null) {
            quest.end();
        }
    }

    private void askPeers() {
        int window = PeerChoice.window(item.pieceSize(), member.now() - fedAt);
        int next = download.pieces();
        for (int index = Math.max(next, runEnd); index < item.pieces(); index++) {
            if (index > next && quests.size() + arrived.size() >= window) {
                break;
            }
            if (!quests.containsKey(index) && !arrived.containsKey(index)) {
                PieceQuest quest = new PieceQuest(index);
                quest.open.removeIf(lacking::contains);
                quests.put(index, quest);
                member.dispatcher.submit(quest);
            }
        }
    }

    private void askOrigin() {
        int next = download.pieces();
        PieceQuest head = quests.get(next);
        double now = member.now();
        if (runEnd != NO_RUN || head == null || now < originPausedUntil) {
            return;
        }
        OriginRace.Move move =
                race.next(head.stranded, PeerChoice.nearestRtt(download.holders, now), item.size() - item.offset(next));
        if (move == OriginRace.Move.WAIT) {
            return;
        }
        boolean trial = move == OriginRace.Move.TRIAL;
        runEnd = next + 1;
        while (!trial && runEnd < Math.min(item.pieces(), next + race.runLength()) && !arrived.containsKey(runEnd)) {
            runEnd++;
        }
        runFromOrigin(next, runEnd, trial);
    }

    private void runFromOrigin(int first, int end, boolean trial) {
        double began = member.now();
        Feed feed = new Feed(
                member.world.fabric,
                origin.host,
                member.proxy.host,
                item,
                index -> change(0, () -> {
                    arrive(index, Download.Supply.ORIGIN);
                    if (index == end - 1) {
                        runEnd = NO_RUN;
                        originFailures = 0;
                        race.originDelivered(item.offset(end) - item.offset(first), member.now() - began);
                    }
                }));
        Runnable refused = () -> change(0, () -> originRefused(trial));
        Runnable accepted = () -> {
            if (trial && !member.mesh.grantTrial(item)) {
                origin.decline(member.proxy, refused);
            } else {
                origin.respond(feed.range(first, end), Weights.RESPONSE_HEAD);
            }
        };
        origin.ask(member.proxy, Weights.SHIM_REQUEST, accepted, refused);
    }

    private void originRefused(boolean trial) {
        runEnd = NO_RUN;
        PieceQuest head = quests.get(download.pieces());
        if (trial) {
            race.trialDeclined();
        } else if (head != null && ++originFailures >= MAX_ORIGIN_FAILURES - (head.stranded ? 1 : 0)) {
            download.refuse();
        } else {
            originPausedUntil = member.now() + PAUSE_AFTER_FAILURE_MILLIS;
        }
    }

    private void finish() {
        over = true;
        quests.values().forEach(Quest::end);
        List<InetSocketAddress> absent = addresses(lacking::contains);
        List<InetSocketAddress> unreachable = addresses(peer -> PeerChoice.isUnreachable(peer, member.now()));
        int reported = absent.size() + unreachable.size();
        if (download.number != PieceOrder.UNNUMBERED && reported > 0) {
            Runnable accepted = () -> {
                origin.shim.report(item, absent, unreachable);
                origin.respondWithoutBody(member.proxy, Weights.PROBE_ANSWER, () -> {});
            };
            origin.ask(member.proxy, Weights.report(reported), accepted, () -> {});
        }
    }

    private List<InetSocketAddress> addresses(Predicate<Peer> test) {
        return download.holders.stream().filter(test).map(Peer::address).toList();
    }

    private final class PieceQuest extends Quest {
        PieceQuest(int index) {
            super(
                    PieceFetch.this.member,
                    download.item,
                    index,
                    download.item.length(index),
                    download.holders,
                    pieceSlack);
        }

        @Override
        long number() {
            return download.number;
        }

        @Override
        void onDelivered(PeerCall call) {
            change(call.newBytes(), () -> {
                race.peerDelivered();
                arrive(piece, Download.Supply.CACHE);
            });
        }

        @Override
        void onRefusal(Peer peer, PeerRefusal reason, long peerReach) {
            if (reason == PeerRefusal.ABSENT) {
                member.directory.remove(item.id(), peer);
                change(0, () -> lacking.add(peer));
            } else if (reason == PeerRefusal.NOT_YET) {
                reach = Math.max(reach, Math.min(peerReach, item.offset(piece + 1)));
                change(0, () -> {
                    fedAt = member.now();
                    race.peerIsFed(reach);
                });
            }
        }

        @Override
        void onStranded() {
            change(0, () -> {});
        }
    }
}
