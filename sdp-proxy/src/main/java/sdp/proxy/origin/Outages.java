package sdp.proxy.origin;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.time.Duration;
import java.time.InstantSource;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpStatus;
import org.jspecify.annotations.Nullable;
import sdp.common.async.Futures;
import sdp.common.base.Recent;
import sdp.common.caching.HttpDates;
import sdp.common.http.Refusals;
import sdp.common.http.Site;
import sdp.common.transport.out.Reply;
import sdp.common.wire.ObjectKey;

/**
 * The sites and URLs that are known to hang or have asked to be left alone, so that a held copy need not wait for the
 * same bad news again. Trouble with one URL counts for its whole site only when the site has shown no other sign of
 * life, and any good answer ends it.
 */
public final class Outages {
    private static final int MAX_SITES = 4096;
    private static final int MAX_URLS = 20_000;
    private static final long LONGEST_PAUSE_MILLIS = Duration.ofHours(1).toMillis();
    private static final long BETWEEN_TRIALS_MILLIS = 2000;

    private final InstantSource clock;
    private final long silenceMillis;
    private final Recent<Site, Health> sites = new Recent<>(MAX_SITES);
    private final Recent<ObjectKey, Outage> urls = new Recent<>(MAX_URLS);

    /** A silence is remembered until a trial that began within it has had time to end. */
    public Outages(InstantSource clock, Duration originTimeout) {
        this.clock = clock;
        silenceMillis = 2 * originTimeout.toMillis() + 10 * BETWEEN_TRIALS_MILLIS;
    }

    /** One spell of trouble. */
    public static final class Outage {
        private final int status;
        private final long until;

        @GuardedBy("this")
        private long nextTrialAt;

        @GuardedBy("this")
        private CompletableFuture<Void> trial = Futures.done();

        private Outage(int status, long until, long firstTrialAt) {
            this.status = status;
            this.until = until;
            nextTrialAt = firstTrialAt;
        }

        /** What a request would probably get. */
        public int status() {
            return status;
        }

        /** The latest attempt to see whether it is over, after starting one if that is due. */
        public CompletableFuture<Void> trial(long now, Supplier<CompletableFuture<Void>> start) {
            CompletableFuture<Void> started = new CompletableFuture<>();
            synchronized (this) {
                if (now < nextTrialAt) {
                    return trial;
                }
                nextTrialAt = now + BETWEEN_TRIALS_MILLIS;
                trial = started;
            }
            Futures.always(Futures.attempt(start), () -> started.complete(null));
            return started;
        }
    }

    private static final class Health {
        volatile long answeredAt;
        volatile @Nullable ObjectKey throttled;
        volatile @Nullable Outage outage;
    }

    public @Nullable Outage of(Site site, ObjectKey key) {
        Health health = sites.get(site);
        Outage own = current(urls.get(key));
        return own != null || health == null ? own : current(health.outage);
    }

    private @Nullable Outage current(@Nullable Outage outage) {
        return outage != null && clock.millis() < outage.until ? outage : null;
    }

    /** Learns how a request ends before its sender does. Failing the returned future gives the request up. */
    CompletableFuture<Reply> watch(Site site, ObjectKey key, CompletableFuture<Reply> sent) {
        long sentAt = clock.millis();
        CompletableFuture<Reply> noted = new CompletableFuture<>();
        Futures.then(
                sent,
                reply -> {
                    ended(site, key, sentAt, reply.status(), reply.headers());
                    if (!noted.complete(reply)) {
                        reply.abort();
                    }
                },
                error -> {
                    if (Refusals.status(error) == HttpStatus.GATEWAY_TIMEOUT_504) {
                        ended(site, key, sentAt, HttpStatus.GATEWAY_TIMEOUT_504, HttpFields.EMPTY);
                    }
                    noted.completeExceptionally(error);
                });
        Futures.always(noted, () -> sent.cancel(false));
        return noted;
    }

    private void ended(Site site, ObjectKey key, long sentAt, int status, HttpFields headers) {
        Health health = sites.get(site, Health::new);
        long now = clock.millis();
        boolean throttling = status == HttpStatus.TOO_MANY_REQUESTS_429 || status == HttpStatus.SERVICE_UNAVAILABLE_503;
        long pause = throttling ? Math.min(LONGEST_PAUSE_MILLIS, HttpDates.retryAfter(headers, now)) : 0;
        if (status == HttpStatus.GATEWAY_TIMEOUT_504) {
            Outage silence = new Outage(status, now + silenceMillis, now);
            urls.put(key, silence);
            if (health.answeredAt <= sentAt) {
                health.outage = silence;
            }
        } else if (pause > 0) {
            Outage asked = new Outage(status, now + pause, Long.MAX_VALUE);
            urls.put(key, asked);
            if (health.throttled != null && !key.equals(health.throttled)) {
                health.outage = asked;
            }
            health.throttled = key;
        } else {
            urls.remove(key);
            health.answeredAt = now;
            health.throttled = null;
            health.outage = null;
        }
    }
}
