package sdp.server.table;

import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Which proxies were told to fetch each object, and when (Dykes 1998, section 7.2.2). It is soft state: an entry ends
 * at the cache life, when the object changes, when it is reported wrong, or when the table is full and its object is
 * the least recently asked for. Times are in milliseconds.
 *
 * <p>Objects and versions are known by hashes. A collision lists a proxy that lacks the object, which then says so.
 */
public final class ProxyTable {
    public static final int BYTES_PER_ENTRY = Entries.BYTES;
    private static final int MAX_ENTRIES = 1 << 30;
    static final int MAX_HOLDERS = 256;

    private final long cacheLife;
    private final Entries entries;
    private final Roster roster = new Roster();
    private long lastNumber;

    /** A proxy's peer address, and when it last asked for the object. */
    public record Holder(InetSocketAddress proxy, long since) {}

    /** An asker's place in line, and the current holders that came before it, earliest first. */
    public record Enrolment(long number, List<Holder> earlier) {}

    public ProxyTable(long cacheLife, long maxEntries) {
        this.cacheLife = cacheLife;
        entries = new Entries((int) Math.min(maxEntries, MAX_ENTRIES));
    }

    /** Records an asker as a holder (step 5), unless it is null because it serves no peers. */
    public synchronized Enrolment enrol(long object, int version, @Nullable InetSocketAddress asker, long now) {
        List<Holder> earlier = holders(object, version, asker, now);
        // Following the clock keeps numbers in order across a restart, and roughly so across replicas.
        lastNumber = Math.max(lastNumber + 1, now * 100);
        entries.renew(object);
        if (asker != null) {
            int kept = drop(
                    object,
                    entry -> entries.version(entry) != version
                            || entries.proxy(entry).equals(asker));
            if (kept == MAX_HOLDERS) {
                // The first stays: in a crowd it is the one that the shim is feeding.
                entries.remove(secondEarliest(object));
            }
            entries.add(object, version, roster.heardFrom(asker), now);
        }
        return new Enrolment(lastNumber, earlier);
    }

    /** The holders of a version that may be listed to an asker, earliest first. */
    public synchronized List<Holder> holders(long object, int version, @Nullable InetSocketAddress asker, long now) {
        int kept = drop(object, entry -> now - entries.time(entry) >= cacheLife || roster.isGone(entries.proxy(entry)));
        List<Holder> holders = new ArrayList<>(kept);
        for (int entry = entries.latest(object); entry != Entries.NONE; entry = entries.before(entry)) {
            InetSocketAddress proxy = entries.proxy(entry);
            if (entries.version(entry) == version && !proxy.equals(asker) && !roster.isSuspended(proxy, now)) {
                holders.add(new Holder(proxy, entries.time(entry)));
            }
        }
        Collections.reverse(holders);
        return holders;
    }

    /** Forgets that a proxy holds an object. */
    public synchronized void reportAbsent(long object, InetSocketAddress proxy) {
        drop(object, entry -> entries.proxy(entry).equals(proxy));
    }

    /** Leaves a proxy out of all lists for a while. Its entries stay at first, since it may only be restarting. */
    public synchronized void reportUnreachable(InetSocketAddress proxy, long now) {
        roster.unreachable(proxy, now);
    }

    public synchronized void remove(long object) {
        drop(object, entry -> true);
    }

    /** Whether reports that it is unreachable keep a proxy out of lists for now. */
    public synchronized boolean isLeftOut(InetSocketAddress proxy, long now) {
        return roster.isSuspended(proxy, now) || roster.isGone(proxy);
    }

    public synchronized long entries() {
        return entries.size();
    }

    /** Gives how many of the object's entries are left. */
    private int drop(long object, IntPredicate unwanted) {
        int kept = 0;
        int entry = entries.latest(object);
        while (entry != Entries.NONE) {
            int before = entries.before(entry);
            if (unwanted.test(entry)) {
                entries.remove(entry);
            } else {
                kept++;
            }
            entry = before;
        }
        return kept;
    }

    private int secondEarliest(long object) {
        int entry = entries.latest(object);
        for (int i = 2; i < MAX_HOLDERS; i++) {
            entry = entries.before(entry);
        }
        return entry;
    }
}
