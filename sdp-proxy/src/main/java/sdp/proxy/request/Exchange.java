package sdp.proxy.request;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.jspecify.annotations.Nullable;
import sdp.common.async.FetchLock;
import sdp.common.async.Futures;
import sdp.common.caching.CachingRules;
import sdp.common.caching.Directives;
import sdp.common.caching.Preconditions;
import sdp.common.caching.Reuse;
import sdp.common.caching.StoredResponse;
import sdp.common.net.Reach;
import sdp.common.net.Refusals;
import sdp.common.net.Relay;
import sdp.common.net.Reply;
import sdp.common.wire.ObjectKey;
import sdp.proxy.fetch.Fetched;
import sdp.proxy.fetch.Flight;
import sdp.proxy.origin.Wanted;
import sdp.proxy.store.Metadata;
import sdp.proxy.store.StoredObject;

/** The steps of a GET or HEAD: look up, decide, wait for or lead a fetch, deliver. While it waits it holds no thread. */
final class Exchange {
    private final RequestPath path;
    private final Client client;
    private final ObjectKey key;
    private final CachingRules rules;
    private final Directives directives;
    private final long arrivedAtNanos = System.nanoTime();
    private Forward why = Forward.URI_MISS;
    private int turns;
    private boolean copiesUnreadable;
    private boolean wasSetBack;

    Exchange(RequestPath path, Client client) {
        this.path = path;
        this.client = client;
        String url = client.target().url();
        key = ObjectKey.of(url);
        rules = path.rules().apply(url);
        directives = Directives.ofRequest(client.headers());
    }

    void start() {
        if (rules.rule().cache()) {
            lookUp();
        } else {
            client.pass(Forward.BYPASS);
        }
    }

    private void lookUp() {
        int stamp = path.lock().stamp(key);
        List<Flight> arriving = path.fetcher().flights().of(key);
        CompletableFuture<List<StoredObject>> stored = path.fetcher().store().find(key);
        if (arriving.isEmpty() && stored.isDone()) {
            decide(stored.join(), stamp);
            return;
        }
        Futures.then(
                stored,
                copies -> {
                    List<StoredObject> all = new ArrayList<>();
                    arriving.stream().filter(Flight::isOpenToClients).forEach(all::add);
                    all.addAll(copies);
                    boolean justLanded = all.isEmpty()
                            && !arriving.isEmpty()
                            && path.fetcher().store().contains(key);
                    if (justLanded && ++turns <= FetchLock.MAX_TURNS) {
                        lookUp();
                    } else {
                        decide(all, stamp);
                    }
                },
                this::fail);
    }

    private void decide(List<StoredObject> copies, int stamp) {
        StoredObject copy = select(copies);
        if (copy == null) {
            why = copies.isEmpty() ? Forward.URI_MISS : Forward.VARY_MISS;
            forward(
                    null,
                    copies.isEmpty() ? "" : copies.get(0).metadata().response().variantFor(client.headers()),
                    stamp);
            return;
        }
        Reuse reuse = rules.reuse(directives, copy.metadata().response(), path.now());
        if (reuse.needsValidation()) {
            why = reuse == Reuse.STALE ? Forward.STALE : Forward.REQUEST;
            forward(copy, copy.metadata().variant(), stamp);
        } else if (copy instanceof Flight flight) {
            deliver(copy, new CacheStatus(Outcome.of(requireNonNull(flight.source())), why, true));
        } else {
            path.fetcher().store().touch(copy);
            if (reuse == Reuse.STALE_WHILE_REVALIDATE) {
                Refresh.start(path, client.wanted(key, rules).detached(), copy, stamp);
            }
            CacheStatus fresh = copy.fromDisk() ? CacheStatus.DISK_HIT : CacheStatus.MEMORY_HIT;
            deliver(copy, reuse == Reuse.FRESH ? fresh : CacheStatus.STALE_HIT);
        }
    }

    /** Of the copies whose variant the request selects, the one with the latest Date (RFC 9111, section 4). */
    private @Nullable StoredObject select(List<StoredObject> copies) {
        StoredObject best = null;
        for (StoredObject copy : copies) {
            if (fits(copy)
                    && (best == null
                            || copy.metadata().response().date()
                                    > best.metadata().response().date())) {
                best = copy;
            }
        }
        return copiesUnreadable ? null : best != null ? best : inFirstChoiceOfLanguage(copies);
    }

    /** Only a fresh copy will do, since this request could not validate another's variant. */
    private @Nullable StoredObject inFirstChoiceOfLanguage(List<StoredObject> copies) {
        for (StoredObject copy : copies) {
            StoredResponse response = copy.metadata().response();
            if (response.isInFirstChoiceOf(client.headers())
                    && isInReach(copy)
                    && rules.reuse(directives, response, path.now()) == Reuse.FRESH) {
                return copy;
            }
        }
        return null;
    }

    private boolean fits(StoredObject copy) {
        Metadata metadata = copy.metadata();
        return metadata.variant().equals(metadata.response().variantFor(client.headers())) && isInReach(copy);
    }

    private boolean isInReach(StoredObject copy) {
        return !(copy.metadata().loopbackOrigin() && client.reach() == Reach.NOT_LOOPBACK);
    }

    private void forward(@Nullable StoredObject stale, String variant, int stamp) {
        HttpFields headers = client.headers();
        String range = headers.get(HttpHeader.RANGE);
        if (directives.onlyIfCached()) {
            client.refuse(HttpStatus.GATEWAY_TIMEOUT_504, "only-if-cached, and there is no usable copy");
        } else if (client.isHead()) {
            client.pass(new Passing(client, why, path.now(), HeadUpdate.hook(path, client, rules, stale)));
        } else if (directives.noStore() || (stale == null && range != null && !range.equals("bytes=0-"))) {
            // A range is answered at once, without first reading all that comes before it.
            client.pass(why);
        } else if (headers.contains(HttpHeader.AUTHORIZATION) || ++turns > FetchLock.MAX_TURNS) {
            lead(path.lock().alone(key), stale);
        } else {
            String name = client.reach() == Reach.ANY ? variant : variant + " remote";
            Futures.then(path.lock().enter(key, name, stamp), turn -> take(turn, stale), error -> failed(error, stale));
        }
    }

    private void take(FetchLock<Fetched.Copy>.Turn turn, @Nullable StoredObject stale) {
        Fetched.Copy found = turn.found();
        if (turn.mustFetch()) {
            lead(turn, stale);
        } else if (turn.setback() != 0) {
            afterSetback(turn.setback(), stale);
        } else if (found != null && fits(found.object()) && holds(found)) {
            deliver(found.object(), new CacheStatus(Outcome.of(found.source()), why, true));
        } else {
            lookUp();
        }
    }

    /** The leader got a 5xx, or a 304 to its own conditions. The waiters try once more together, then each alone. */
    private void afterSetback(int status, @Nullable StoredObject stale) {
        if (standsInFor(status, stale)) {
            return;
        }
        if (wasSetBack || (status == HttpStatus.NOT_MODIFIED_304 && Preconditions.asksIfModified(client.headers()))) {
            lead(path.lock().alone(key), stale);
        } else {
            wasSetBack = true;
            lookUp();
        }
    }

    /** RFC 5861, section 4. With 502 and 504 a gateway, such as a shim, says that the origin cannot be reached. */
    private boolean standsInFor(int status, @Nullable StoredObject stale) {
        return switch (status) {
            case 500, 503 -> standIn(stale, 0);
            case 502, 504 -> standIn(stale, path.settings().staleIfUnreachable.toMillis());
            default -> false;
        };
    }

    /** A response that needs validation for each use still answers a request that was made before it was asked for. */
    private boolean holds(Fetched.Copy found) {
        return !rules.reuse(directives, found.object().metadata().response(), path.now())
                        .needsValidation()
                || found.holdsFor(directives, arrivedAtNanos);
    }

    private void lead(FetchLock<Fetched.Copy>.Turn turn, @Nullable StoredObject stale) {
        Futures.then(
                path.fetcher().fetch(client.wanted(key, rules), stale),
                fetched -> {
                    if (fetched instanceof Fetched.Copy copy) {
                        share(turn, copy);
                    } else if (fetched instanceof Fetched.Passed passed) {
                        pass(turn, passed.reply(), stale);
                    }
                },
                error -> {
                    turn.failed(error);
                    failed(error, stale);
                });
    }

    private void share(FetchLock<Fetched.Copy>.Turn turn, Fetched.Copy copy) {
        try {
            // The lock is freed first, so that this client's next request cannot find it still held.
            copy.tell(turn);
            deliver(copy.object(), new CacheStatus(Outcome.of(copy.source()), why, false));
        } finally {
            copy.handedOut().run();
        }
    }

    private void pass(FetchLock<Fetched.Copy>.Turn turn, Reply reply, @Nullable StoredObject stale) {
        int status = reply.status();
        if (status == HttpStatus.NOT_MODIFIED_304 || HttpStatus.isServerError(status)) {
            turn.setBack(status);
        } else {
            turn.unshared(!client.headers().contains(HttpHeader.AUTHORIZATION));
        }
        if (standsInFor(status, stale)) {
            reply.discard();
        } else {
            Relay.deliver(reply, client.response(), client.callback(), client.passing(why));
        }
    }

    private void failed(Throwable error, @Nullable StoredObject stale) {
        long unasked = Refusals.isOverload(error)
                ? 0
                : path.settings().staleIfUnreachable.toMillis();
        if (client.response().isCommitted() || !standIn(stale, unasked)) {
            fail(error);
        }
    }

    private boolean standIn(@Nullable StoredObject stale, long unasked) {
        if (stale == null || !rules.mayServeOnError(directives, stale.metadata().response(), path.now(), unasked)) {
            return false;
        }
        deliver(stale, new CacheStatus(Outcome.STALE_ON_ERROR, why, false));
        return true;
    }

    private void deliver(StoredObject copy, CacheStatus status) {
        if (copy instanceof Flight flight
                ? flight.pieces() != null
                : copy.metadata().seal() != null) {
            path.popularity().count(key);
        }
        new Delivery(client, copy, status, this).send();
    }

    /** The copy went away before any of it was sent. It has usually just moved into the store; else fetch anew. */
    void copyLost() {
        copiesUnreadable = ++turns > 2;
        if (turns > 2 * FetchLock.MAX_TURNS) {
            client.pass(why);
        } else {
            lookUp();
        }
    }

    Wanted wanted() {
        return client.wanted(key, rules);
    }

    private void fail(Throwable error) {
        client.fail(error, why);
    }
}
