package sdp.proxy.mesh.core;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import sdp.common.base.Lists;
import sdp.common.wire.Newsworthy;
import sdp.common.wire.PeerRefusal;
import sdp.common.wire.PeerRoutes;

/**
 * Looks for an object among peers without asking the shim (Dykes 1998, section 7.3, step 2). It starts as a prefetch,
 * and is hurried when a client waits for it. It ends once, and always within a fixed time: with the first checked
 * reply, or with nothing when its time, its candidates or its limit of refusals runs out.
 *
 * @param <T> what the adapter makes of a good reply
 */
public final class Search<T> extends PeerTask<T> {
    /** After so many refusals the shim is asked. */
    public static final int USUAL_REFUSALS = 4;

    static final long TYPICAL_BYTES = 32 << 10;
    private static final long NO_OBJECT = 0;
    private static final double URGENT_MILLIS = 450;
    private static final double PREFETCH_MILLIS = 5000;

    /** Time for a peer to hold a request and then refuse it. The shim is a quick way out, so there is no more. */
    private static final double FIRST_BYTE_TIMEOUT = PeerRoutes.HOLD_MILLIS + 30.0;

    /** What a search has its adapter do. */
    public interface Commands<T> {
        /** Asks a peer for the object's seal, and gives what cancels that. */
        Runnable ask(PeerRequest<T> request);

        /** The size of the body that a reply vouches for. */
        long sizeOf(T found);

        void ended(Optional<T> found);
    }

    /** Who is asked beside the holders that the directory names, and the likely ones. */
    public enum Scope {
        NOBODY_ELSE,
        /** Any who are worth asking on spec. */
        WHOEVER_MAY_HELP,
        /** Every proxy known to use the site, for when its shim is failing. */
        ALL
    }

    private final KnownSite site;
    private final long object;
    private final Commands<T> commands;
    private final List<Peer> candidates;

    /** The hints that are being followed, and then those that are next. None if all candidates are asked alike. */
    private final Deque<List<PeerHint>> rounds = new ArrayDeque<>(2);

    private int refusalsLeft = USUAL_REFUSALS;
    private double startedAt = Double.NaN;
    private double hurriedAt = Double.NaN;
    private double progressAt = Double.NEGATIVE_INFINITY;
    private double waited;
    private boolean found;

    /** @param object its gossip id */
    public Search(MeshCore core, KnownSite site, long object, List<Peer> likely, Scope scope, Commands<T> commands) {
        super(core, List.of(), TYPICAL_BYTES, core.slack(site));
        this.site = site;
        this.object = object;
        this.commands = commands;
        urgent = false;
        List<Peer> holders = core.news().holders(object, site);
        boolean withoutShim = scope == Scope.ALL;
        if (core.tuning.readsNews() && !withoutShim) {
            rounds.addAll(new PeerHints(core, site).rounds(holders, likely, scope == Scope.WHOEVER_MAY_HELP));
            candidates = new ArrayList<>();
            rounds.forEach(round -> round.stream()
                    .filter(hint -> hint.kind() != PeerHint.Kind.NEAR)
                    .forEach(hint -> candidates.add(hint.peer())));
            openRound();
            return;
        }
        include(holders);
        include(likely);
        if (withoutShim) {
            include(site.recentPeers());
            refusalsLeft = open.size();
            measures = ALL;
        }
        candidates = List.copyOf(open.equals(likely) ? likely : open);
    }

    /** A search among these peers alone, for several objects at once. Its answer says nothing of how good the hints are. */
    public Search(MeshCore core, KnownSite site, List<Peer> peers, Commands<T> commands) {
        super(core, List.of(), TYPICAL_BYTES, core.slack(site));
        this.site = site;
        this.commands = commands;
        object = NO_OBJECT;
        urgent = false;
        candidates = List.copyOf(peers);
        rounds.add(Lists.map(peers, peer -> new PeerHint(peer, PeerHint.Kind.PAGE, new HitRate(1))));
        openRound();
    }

    private void openRound() {
        round().forEach(hint -> open.add(hint.peer()));
    }

    private List<PeerHint> round() {
        return rounds.isEmpty() ? List.of() : rounds.getFirst();
    }

    /** Turns to the next round of hints, and tells whether there is one. */
    private boolean nextRound() {
        rounds.poll();
        open.clear();
        openRound();
        core.queue.wake();
        return !rounds.isEmpty();
    }

    private Optional<PeerHint> hintFor(Peer peer) {
        return Optional.ofNullable(Lists.find(round(), hint -> hint.peer().equals(peer)));
    }

    private void include(List<Peer> more) {
        open.addAll(more.stream().filter(peer -> !open.contains(peer)).toList());
    }

    public void start() {
        if (candidates.isEmpty()) {
            giveUp();
        } else if (Double.isNaN(startedAt)) {
            startedAt = core.now();
            core.queue.submit(this);
        }
    }

    /** A client now waits, so the search starts, goes first, and soon yields to the shim, which knows who has what. */
    public void hurry() {
        hurrySince(core.now());
    }

    /** The same for a client that has been waiting since an earlier moment. */
    public void hurrySince(double moment) {
        urgent = true;
        hurriedAt = moment;
        start();
        core.queue.wake();
    }

    public void giveUp() {
        if (!over) {
            finish(Optional.empty());
        }
    }

    /** The peers that may have the object. */
    public List<Peer> candidates() {
        return candidates;
    }

    public boolean hasFailed() {
        return over && !found;
    }

    /** How long it kept a client waiting, once it has ended. A transfer that follows is that much quicker to time out. */
    public double waited() {
        return waited;
    }

    private void finish(Optional<T> result) {
        end();
        found = result.isPresent();
        Peer silent = found || !urgent ? null : Lists.find(candidates, Peer::isSilent);
        if (silent != null) {
            silent.keptSearchWaiting();
        }
        waited = urgent ? core.now() - hurriedAt : 0;
        commands.ended(result);
    }

    @Override
    void checkTime(Alarm time) {
        double due = hurriedAt + URGENT_MILLIS + slack;
        // A reply that is coming in gets a little longer, since starting again would fetch it twice.
        double grace = progressAt > due - URGENT_MILLIS / 2 ? URGENT_MILLIS / 3 : 0;
        if (time.hasPassed(due + grace) || time.hasPassed(startedAt + PREFETCH_MILLIS + slack)) {
            giveUp();
        }
    }

    @Override
    Runnable ask(PeerRequest<T> request) {
        return commands.ask(request);
    }

    @Override
    double mostMillis() {
        return rounds.isEmpty() ? super.mostMillis() : site.mostMillisFor(TYPICAL_BYTES);
    }

    @Override
    double timeoutFor(PeerRequest<T> request) {
        return rounds.isEmpty() || request.hasBegun()
                ? super.timeoutFor(request)
                : FIRST_BYTE_TIMEOUT
                        + 2 * request.roundTrip()
                        + core.tuning.extraPeerTimeout().toMillis();
    }

    @Override
    void onBytes(long count) {
        progressAt = count > 0 ? core.now() : Double.NEGATIVE_INFINITY;
    }

    @Override
    void onDelivered(Peer peer, T checked) {
        Optional<PeerHint> hint = hintFor(peer);
        // All who guessed at a large body would lean on this one peer, where the shim's list has them share the work.
        boolean taken = Newsworthy.fits(commands.sizeOf(checked))
                || hint.filter(PeerHint::isGuess).isEmpty();
        if (!candidates.contains(peer)) {
            candidates.add(0, peer);
        }
        hint.ifPresent(followed -> followed.hitRate().record(taken));
        finish(taken ? Optional.of(checked) : Optional.empty());
    }

    @Override
    void onRefusal(Peer peer, PeerRefusal reason, long reach) {
        if (reason == PeerRefusal.ABSENT || reason == PeerRefusal.STALE) {
            core.news().directory().remove(object, peer.address());
            hintFor(peer).ifPresent(hint -> hint.hitRate().record(false));
            if (hintFor(peer).filter(hint -> hint.kind() == PeerHint.Kind.NEAR).isEmpty() && --refusalsLeft <= 0) {
                giveUp();
            }
        }
    }

    @Override
    void onSetback() {
        if (stranded && nextRound()) {
            stranded = false;
        } else if (stranded) {
            giveUp();
        }
    }
}
