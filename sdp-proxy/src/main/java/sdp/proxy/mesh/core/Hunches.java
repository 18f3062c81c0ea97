package sdp.proxy.mesh.core;

import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import sdp.common.base.Lists;

/**
 * Which peers tend to have those of a site's objects that the directory knows nothing of. News comes only with replies,
 * so a proxy that has been idle is behind, and a peer that is busy with the same things is then worth asking on spec.
 *
 * <p>Finding that out costs no message: a Proxy List says who would have had the object, had they been asked. Once a
 * peer is asked, its answers are the measure. In a large mesh the same peer is seldom listed twice, so nobody is asked.
 */
final class Hunches {
    private static final int MAX_WATCHED = 8;

    private final List<Hunch> watched = new ArrayList<>(0);

    record Hunch(InetSocketAddress peer, Odds odds) {}

    /** Those that hold often enough to be followed, the best first. */
    List<Hunch> fair() {
        rank();
        return Lists.filter(watched, hunch -> hunch.odds.areFair());
    }

    /** The shim listed these holders for an object that a search did not find by asking {@code asked}. */
    void listed(List<InetSocketAddress> holders, List<InetSocketAddress> asked) {
        for (Hunch hunch : watched) {
            if (!asked.contains(hunch.peer)) {
                hunch.odds.record(holders.contains(hunch.peer));
            }
        }
        // One newcomer at a time, so that a long list does not sweep out those who have proved themselves.
        InetSocketAddress newcomer = Lists.find(holders, peer -> !Lists.any(watched, hunch -> hunch.peer.equals(peer)));
        if (newcomer != null) {
            watch(newcomer);
        }
    }

    private void watch(InetSocketAddress peer) {
        if (watched.size() == MAX_WATCHED) {
            rank();
            watched.remove(MAX_WATCHED - 1);
        }
        Odds odds = new Odds(0);
        odds.record(true);
        watched.add(new Hunch(peer, odds));
    }

    private void rank() {
        watched.sort(Comparator.comparingDouble(hunch -> -hunch.odds.chance()));
    }
}
