package sdp.common.base;

import com.github.benmanes.caffeine.cache.Caffeine;

/** Makes the daemons' small tables. Their upkeep runs on the caller's thread, so that their bounds hold at once. */
public final class Caches {
    private Caches() {}

    public static Caffeine<Object, Object> of(long mostEntries) {
        return Caffeine.newBuilder().executor(Runnable::run).maximumSize(mostEntries);
    }
}
