package sdp.proxy.ratchet;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;

/** When each URL prefix was last purged. */
final class PurgedPrefixes {
    private static final int MAX_PREFIXES = 256;

    @GuardedBy("this")
    private final Map<String, Long> purgedAt = new LinkedHashMap<>();

    @GuardedBy("this")
    private long allPurgedAt;

    PurgedPrefixes(long allPurgedAt) {
        this.allPurgedAt = allPurgedAt;
    }

    synchronized void add(String prefix, long now) {
        purgedAt.remove(prefix);
        purgedAt.put(prefix, now);
        if (purgedAt.size() > MAX_PREFIXES) {
            // Widening the oldest purge to every URL costs a few questions to shims; forgetting it would undo it.
            Iterator<Long> oldest = purgedAt.values().iterator();
            allPurgedAt = Math.max(allPurgedAt, oldest.next());
            oldest.remove();
        }
    }

    /** When the latest purge that covers a URL was made, or 0. */
    synchronized long latestOf(String url) {
        long latest = allPurgedAt;
        for (Map.Entry<String, Long> purge : purgedAt.entrySet()) {
            if (url.startsWith(purge.getKey())) {
                latest = Math.max(latest, purge.getValue());
            }
        }
        return latest;
    }
}
