package sdp.common.admin;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.util.EnumMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import sdp.common.wire.Membership.Objection;

/** Counts the proofs of the mesh key that were refused, and says why in the log, since all else seems to work. */
public final class RefusedProofs {
    private static final Logger LOG = LoggerFactory.getLogger(RefusedProofs.class);
    private static final long QUIET_NANOS = TimeUnit.MINUTES.toNanos(10);

    @GuardedBy("this")
    private final Map<Objection, Long> counts = new EnumMap<>(Objection.class);

    @GuardedBy("this")
    private final Map<Objection, Long> warnedAtNanos = new EnumMap<>(Objection.class);

    /** Both names are for the log: who refused, and whom. */
    public void note(Objection why, String refuser, String asker) {
        if (countAndIsNews(why)) {
            LOG.warn("{} refused {}, so they share nothing: {}", refuser, asker, explain(why));
        }
    }

    private static String explain(Objection why) {
        return switch (why) {
            case NO_PROOF -> "the asker gave no proof of the mesh key; give it --mesh-key";
            case WRONG_KEY -> "their mesh keys differ";
            case WRONG_CLOCK -> "their clocks are over 15 minutes apart, so the proof of the mesh key has expired";
            case WRONG_RECEIVER ->
                "the proof of the mesh key was made for another address (a balancer must keep the"
                        + " Host field, and a proxy behind a port forward needs --peer-advertise)";
        };
    }

    private synchronized boolean countAndIsNews(Objection why) {
        counts.merge(why, 1L, Long::sum);
        long now = System.nanoTime();
        boolean news = now - warnedAtNanos.getOrDefault(why, now - QUIET_NANOS) >= QUIET_NANOS;
        if (news) {
            warnedAtNanos.put(why, now);
        }
        return news;
    }

    public Map<String, Long> counts() {
        return Names.each(Objection.class, this::count);
    }

    public void declare(Metrics metrics) {
        metrics.counter(
                "refused_proofs", "Proofs of the mesh key that were refused.", "reason", Objection.class, this::count);
    }

    private synchronized long count(Objection why) {
        return counts.getOrDefault(why, 0L);
    }
}
