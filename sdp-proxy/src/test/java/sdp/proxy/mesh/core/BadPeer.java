package sdp.proxy.mesh.core;

import java.util.List;
import java.util.function.Consumer;
import sdp.common.wire.PeerRefusal;
import sdp.common.wire.PeerRoutes;

/** A listed peer that misbehaves in one way, to a degree that the seed chooses. */
final class BadPeer extends Stage.Host {
    enum Fault {
        NONE,
        /** Says nothing, not even to probes. */
        DEAD,
        /** Refuses connections. */
        GONE,
        /** Answers probes, and nothing else. */
        STALLS,
        STALLS_MIDWAY,
        ABSENT,
        BUSY,
        LIES,
        SLOW,
        /** Says that it is still fetching, and that its supply is growing at some rate; but never sends. */
        CLAIMS,
        /** The same without holding the request, and with a supply that is nothing or past all belief. */
        CLAIMS_AT_ONCE,
        /** Really is still fetching, but slowly. */
        FED_SLOWLY
    }

    private final Fault fault;
    private final double supplyRate;
    private final long boast;
    private final int goodPieces;
    private int asked;
    boolean wasCaughtLying;

    /** One of {@code among} peers, who together are far slower than the origin if they are slow. */
    BadPeer(Stage stage, Fault fault, int among) {
        super(stage);
        this.fault = fault;
        double slow = stage.between(0.05, stage.origin.bytesPerMilli / 8 / among);
        supplyRate = fault == Fault.CLAIMS ? stage.between(0.05, stage.origin.bytesPerMilli) : slow;
        boast = stage.random.nextBoolean() ? 0 : Long.MAX_VALUE;
        goodPieces = fault == Fault.STALLS_MIDWAY ? stage.random.nextInt(stage.pieces) : 0;
        if (fault == Fault.SLOW) {
            link = new Uplink(stage.time, slow);
        }
    }

    boolean failedLate() {
        return goodPieces > 0 && asked > goodPieces;
    }

    @Override
    void probe(Consumer<Boolean> ended) {
        switch (fault) {
            case DEAD -> stage.time.after(MeshCore.PROBE_TIMEOUT_MILLIS, () -> ended.accept(false));
            case GONE -> stage.time.after(rtt, () -> ended.accept(false));
            default -> super.probe(ended);
        }
    }

    @Override
    void answer(Asker asker, PeerRequest<List<Integer>> request, int piece, int end) {
        Runnable good = () -> request.delivered(Stage.pieces(piece, end));
        switch (fault) {
            case NONE, SLOW -> send(request, piece, end, 0, good);
            case DEAD, STALLS, STALLS_MIDWAY -> {
                asked += end - piece;
                if (asked <= goodPieces) {
                    send(request, piece, end, 0, good);
                }
            }
            case GONE -> stage.time.after(rtt / 2, request::failed);
            case ABSENT -> refuse(request, PeerRefusal.ABSENT, 0);
            case BUSY -> refuse(request, PeerRefusal.BUSY, 0);
            case LIES ->
                send(request, piece, end, 0, () -> {
                    wasCaughtLying |= !request.isOver();
                    request.lied();
                });
            case CLAIMS_AT_ONCE -> refuse(request, PeerRefusal.NOT_YET, boast);
            case CLAIMS, FED_SLOWLY -> {
                long needed =
                        piece == Stage.SEAL ? stage.size : stage.range(piece).to();
                double wait = Math.max(0, needed / supplyRate - stage.time.now());
                if (fault == Fault.FED_SLOWLY && wait < PeerRoutes.HOLD_MILLIS) {
                    stage.time.after(
                            wait, () -> send(request, piece, piece + 1, wait, () -> request.delivered(List.of(piece))));
                } else {
                    stage.time.after(
                            PeerRoutes.HOLD_MILLIS,
                            () -> refuse(request, PeerRefusal.NOT_YET, (long) (supplyRate * stage.time.now())));
                }
            }
        }
    }
}
