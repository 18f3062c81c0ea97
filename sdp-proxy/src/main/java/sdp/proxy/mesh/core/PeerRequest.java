package sdp.proxy.mesh.core;

import java.util.List;
import sdp.common.wire.OwnNews;
import sdp.common.wire.PeerRefusal;
import sdp.common.wire.PeerRoutes;

/**
 * One request to one peer. It is sent; its reply begins, and is received; and the adapter checks it. At any point it
 * may end, just once: delivered, refused, failed, found to be a lie, or cancelled by the core. What the adapter reports
 * after that is ignored, except a lie.
 *
 * @param <T> what the adapter makes of a good reply; the core only passes it on
 */
public final class PeerRequest<T> {
    /** Less than one packet. Fewer bytes do not count as progress, or a trickle could hold off every timer. */
    static final int PROGRESS_BYTES = 1024;

    /** A reply is watched this long before its pace is judged. */
    private static final double PACE_MILLIS = 120;

    private final PeerTask<T> task;
    private final Peer peer;
    private final double sentAt;
    private final GossipReader.Wish wish;
    private final boolean alone;
    private Runnable abort = () -> {};
    private double heardAt;
    private double heldMillis = Double.NaN;
    private double receivedAt = Double.NaN;
    private long bytes;
    private long counted;
    private double beganAt = Double.NaN;
    private int sharing;
    private boolean tooSlow;
    private boolean timedOut;
    private boolean over;

    PeerRequest(PeerTask<T> task, Peer peer) {
        this.task = task;
        this.peer = peer;
        sentAt = now();
        heardAt = sentAt;
        wish = task.core.news().askPeer(peer);
        alone = peer.requests() == 0;
    }

    void send() {
        peer.requestSent(sentAt);
        task.open.remove(peer);
        task.running.add(this);
        abort = task.ask(this);
    }

    public Peer peer() {
        return peer;
    }

    public double sentAt() {
        return sentAt;
    }

    public long bytes() {
        return bytes;
    }

    public boolean isOver() {
        return over;
    }

    /** What the request is to ask for besides the object. The adapter passes on no more than that. */
    public GossipReader.Wish wish() {
        return wish;
    }

    /** The reply or the refusal brought the peer's news, and its Popular List. */
    public void heard(OwnNews news, List<Long> popular) {
        task.core.news().heardPeer(peer, news, popular);
    }

    /** The reply began, after the peer had {@code held} the request for its own supply. */
    public void began(double held) {
        heardAt = now();
        beganAt = heardAt;
        sharing = peer.requests();
        measure(held <= 0);
        heldMillis = Math.max(0, Math.min(held, heardAt - sentAt - peer.rtt()));
        if (held > 0) {
            task.onHeld();
        }
        task.core.queue.wake();
    }

    /** With news, an answer takes the place of a probe, unless it had to wait for the peer's supply or its link. */
    private void measure(boolean prompt) {
        if (prompt && task.core.tuning.readsNews() && (alone || Double.isNaN(peer.rtt()))) {
            peer.replied(sentAt, now() - sentAt, now());
        } else {
            peer.repliedLate(now());
        }
    }

    boolean hasBegun() {
        return !Double.isNaN(heldMillis);
    }

    /** The peer's, as measured or else as expected. */
    double roundTrip() {
        return Double.isNaN(peer.rtt()) ? peer.nextTrip(now()) : peer.rtt();
    }

    /** So many bytes of the reply have come, in all. */
    public void received(long total) {
        bytes = total;
        if (bytes - counted >= PROGRESS_BYTES) {
            progress();
        }
    }

    /** The whole reply is here; the time to check it is not the peer's. Gives how long the peer took to send it. */
    public double receivedAll() {
        receivedAt = now();
        progress();
        return sendingMillis();
    }

    private void progress() {
        heardAt = now();
        if (!over) {
            task.onBytes(bytes - counted);
        }
        counted = bytes;
        if (timedOut) {
            task.core.queue.wake();
        }
    }

    /** The reply is what the shim vouched for. */
    public void delivered(T checked) {
        if (end()) {
            peer.delivered(bytes, sendingMillis(), peer.requests() + 1, now());

            task.end();
            task.onDelivered(peer, checked);
        }
    }

    /** With NOT_YET, {@code reach} is how many bytes of the body have reached the peer, or those that feed it */
    public void refused(PeerRefusal reason, long reach) {
        if (!end()) {
            return;
        }
        measure(reason != PeerRefusal.NOT_YET);
        switch (reason) {
            case FORBIDDEN -> peer.failed(now());
            case BUSY -> peer.busy(now());
            default -> peer.answered();
        }
        if (reason == PeerRefusal.NOT_YET) {
            task.behind.add(peer);
            task.onLetDown(peer);
            // A peer that says so at once, without holding the request, must not be asked in a tight loop.
            if (now() - sentAt < PeerRoutes.HOLD_MILLIS / 2.0) {
                peer.busy(now());
            }
        }
        if (reason == PeerRefusal.NOT_YET || reason == PeerRefusal.BUSY) {
            task.open.add(peer);
        }
        task.onRefusal(peer, reason, reach);
    }

    public void failed() {
        if (end()) {
            peer.failed(now());
            task.onBytes(-counted);
            task.onSetback();
        }
    }

    /** The bytes or the seal are not what the shim signed. */
    public void lied() {
        peer.lied(now());
        failed();
    }

    void cancel() {
        if (tooSlow) {
            task.onLetDown(peer);
        } else if (hasBegun() && now() < silentAt()) {
            // It lost to a duplicate, and how slow it was is worth knowing.
            peer.overtaken(bytes, sendingMillis(), peer.requests(), now());
        } else if (now() - sentAt > PeerChoice.clearlyOver(roundTrip())) {
            task.onLetDown(peer);
        }
        end();
        abort.run();
    }

    private boolean end() {
        if (over) {
            return false;
        }
        over = true;
        peer.requestEnded();
        task.running.remove(this);
        task.core.queue.wake();
        return true;
    }

    /** The reply timer. The first time that it runs out, the peer is backed off. */
    boolean checkSilence(Alarm time) {
        boolean silent = time.hasPassed(silentAt());
        if (silent && !timedOut) {
            timedOut = true;
            peer.failed(now());
            task.onSetback();
        }
        return silent;
    }

    /**
     * Whether, at its pace so far, the rest of the reply would take longer than the task allows. A peer that held the request
     * has only just got the object and is serving a crowd, which must not all turn to the origin.
     */
    boolean checkPace(Alarm time) {
        double most = heldMillis > 0 ? Double.POSITIVE_INFINITY : task.mostMillis();
        if (!tooSlow && Double.isFinite(most) && Double.isNaN(receivedAt) && time.hasPassed(beganAt + PACE_MILLIS)) {
            double sending = now() - beganAt;
            long had = Math.max(bytes, 2 * PROGRESS_BYTES);
            tooSlow = sending * (task.expectedBytes - had) / had > most || time.hasPassed(beganAt + most);
            if (tooSlow) {
                peer.sentAt(had * sharing / sending, now());
            }
        }
        return tooSlow && Double.isFinite(most);
    }

    private double silentAt() {
        return Double.isNaN(receivedAt) ? heardAt + task.timeoutFor(this) : Double.POSITIVE_INFINITY;
    }

    /** Whether the peer, allowing for its other requests, has been sending clearly longer than {@code millis}. */
    boolean isClearlySlowerThan(double millis, Alarm time) {
        return Double.isNaN(receivedAt)
                && time.hasPassed(sentAt + heldMillis + peer.requests() * PeerChoice.clearlyOver(millis));
    }

    private double sendingMillis() {
        return (Double.isNaN(receivedAt) ? now() : receivedAt) - sentAt - heldMillis;
    }

    private double now() {
        return task.core.now();
    }
}
