package sdp.proxy.mesh.core;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** Chooses whom a search asks, and in what order: only peers that should be no slower than going to the shim. */
final class Leads {
    private static final int MOST_FROM_PAGE = 2;

    private final MeshCore core;
    private final KnownSite site;

    Leads(MeshCore core, KnownSite site) {
        this.core = core;
        this.site = site;
    }

    /** Rounds of leads, the surest first. The queue chooses within a round, and the next begins when it has failed. */
    List<List<Lead>> rounds(List<Peer> holders, List<Peer> ofPage, boolean onSpec) {
        List<List<Lead>> rounds = new ArrayList<>();
        List<Peer> seen = new ArrayList<>(holders);
        rounds.add(holders.stream()
                .map(peer -> new Lead(peer, Lead.Kind.DIRECTORY, peer.claims))
                .filter(this::follows)
                .toList());
        rounds.add(ofPage.stream()
                .filter(peer -> !holders.contains(peer) && peer.mayBeAsked(core.now()))
                .sorted(Comparator.comparingDouble(peer -> peer.nextTrip(core.now())))
                .limit(MOST_FROM_PAGE)
                .map(peer -> new Lead(peer, Lead.Kind.PAGE, site.pageOdds))
                .filter(this::follows)
                .toList());
        rounds.get(1).forEach(lead -> seen.add(lead.peer()));
        if (onSpec) {
            hunches().stream().filter(lead -> !seen.contains(lead.peer())).forEach(lead -> rounds.add(List.of(lead)));
        }
        rounds.removeIf(List::isEmpty);
        return rounds;
    }

    /** Those whom a search would now ask on spec. */
    List<Lead> hunches() {
        return site.hunches.fair().stream()
                .map(hunch -> new Lead(core.peers().at(hunch.peer()), Lead.Kind.HUNCH, hunch.odds()))
                .filter(this::isWorthwhile)
                .limit(core.tuning.onSpec())
                .toList();
    }

    private boolean follows(Lead lead) {
        boolean follows = isWorthwhile(lead);
        if (!follows) {
            lead.odds().passedOver();
        }
        return follows;
    }

    private boolean isWorthwhile(Lead lead) {
        double now = core.now();
        Peer peer = lead.peer();
        boolean worthwhile = peer.mayBeAsked(now)
                && (!peer.isStranger(now) || core.scout.hasRoom())
                && lead.isWorthFollowing(
                        site.nextTrip(), (double) core.tuning.patience().toMillis(), now);
        if (!worthwhile && lead.odds().areFair()) {
            core.scout.passedOver(peer);
        }
        return worthwhile;
    }
}
