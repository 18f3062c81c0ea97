package sdp.proxy.fetch;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.function.ToLongBiFunction;
import java.util.stream.Stream;
import org.eclipse.jetty.util.thread.Scheduler;
import sdp.common.async.Futures;
import sdp.common.async.Signal;
import sdp.common.caching.StoredResponse;
import sdp.common.caching.Supersession;
import sdp.common.object.CachedObject;
import sdp.common.object.ObjectCache;
import sdp.common.store.Metadata;
import sdp.common.wire.ObjectKey;
import sdp.proxy.origin.FetchRequest;

/** The table of what is on its way into the store: the fetches of each URL. */
public final class InFlight {
    private final ObjectCache objects;
    private final Scheduler scheduler;
    private final Map<ObjectKey, List<PendingFetch>> fetches = new ConcurrentHashMap<>();
    private final Set<CompletableFuture<Void>> storing = ConcurrentHashMap.newKeySet();
    private final Signal changed = new Signal();

    public InFlight(ObjectCache objects, Scheduler scheduler) {
        this.objects = objects;
        this.scheduler = scheduler;
    }

    /** A URL's objects that are arriving. Look here before the store: a body is stored before it leaves this table. */
    public List<CachedObject> arriving(ObjectKey key) {
        return arriving(key, writer -> true);
    }

    List<CachedObject> arriving(ObjectKey key, Predicate<BodyWriter> wanted) {
        List<CachedObject> found = new ArrayList<>(0);
        for (PendingFetch fetch : of(key)) {
            BodyWriter writer = fetch.writer;
            if (writer != null && !fetch.isOvertaken() && wanted.test(writer)) {
                found.add(writer.object());
            }
        }
        return found;
    }

    public boolean isBusyWith(ObjectKey key) {
        return fetches.containsKey(key);
    }

    /** Whether the site has been asked and has not answered. Its shim may already be sending peers here. */
    public boolean awaitsSite(ObjectKey key) {
        return of(key).stream().anyMatch(fetch -> fetch.awaitsSite && fetch.awaitsHead);
    }

    public CompletableFuture<Void> until(BooleanSupplier condition) {
        return changed.until(condition);
    }

    /** Keeps everything now being fetched for a URL out of the store. */
    void overtake(ObjectKey key) {
        of(key).forEach(this::overtake);
    }

    /** The same for every URL that passes a test. */
    void overtakeIf(Predicate<String> url) {
        all().filter(fetch -> url.test(fetch.wanted.target().url())).forEach(this::overtake);
    }

    void overtake(PendingFetch fetch) {
        fetch.overtake();
        changed.fire();
    }

    /** Keeps out of the store what a shim vouched for before the number that its purge log has for the URL. */
    void revoke(ToLongBiFunction<ObjectKey, String> numberFor) {
        all().forEach(fetch -> fetch.revokeBefore(
                numberFor.applyAsLong(fetch.wanted.key(), fetch.wanted.target().url())));
        changed.fire();
    }

    /** Runs a step that stores a response unless it is overtaken, so that a purge can wait for it. */
    @SuppressWarnings("CollectionUndefinedEquality") // Futures are told apart by identity.
    <T> CompletableFuture<T> storing(Supplier<CompletableFuture<T>> step) {
        CompletableFuture<Void> ended = new CompletableFuture<>();
        storing.add(ended);
        return Futures.attempt(step).whenComplete((result, error) -> {
            storing.remove(ended);
            ended.complete(null);
        });
    }

    /** Has a step store a fetch's whole body, unless the fetch is overtaken before or meanwhile. */
    CompletableFuture<Void> commit(PendingFetch fetch, Metadata copy, Supplier<CompletableFuture<Void>> step) {
        return storing(() -> {
            if (fetch.isOvertaken()) {
                return Futures.done();
            }
            objects.store().received(copy, fetch.wanted.request());
            return step.get().thenRun(() -> removeIfOvertaken(fetch));
        });
    }

    /** A purge may have come while a body was being stored. */
    void removeIfOvertaken(PendingFetch fetch) {
        if (fetch.isOvertaken()) {
            objects.store().remove(fetch.wanted.key());
        }
    }

    /** Done when the {@link #storing} steps under way have ended. Later ones see what has been overtaken by now. */
    CompletableFuture<Void> storingEnded() {
        return Futures.all(storing);
    }

    /**
     * Takes in a fetch's answer, which overtakes any arriving body that it contradicts. Gives {@link
     * PendingFetch#agreesWithOthers}.
     */
    boolean answered(PendingFetch fetch, StoredResponse answer) {
        tellOthers(fetch.wanted, fetch.askedAtNanos, answer);
        for (CachedObject arriving : arriving(fetch.wanted.key())) {
            if (arriving.metadata().variant().equals(answer.variantFor(fetch.wanted.request()))
                    && Supersession.contradicts(answer, arriving.metadata().response())) {
                arriving.drop();
            }
        }
        return fetch.agreesWithOthers(answer);
    }

    /** Shows an answer to the other fetches of its variant that still wait for theirs. */
    void tellOthers(FetchRequest wanted, long askedAtNanos, StoredResponse answer) {
        for (PendingFetch other : of(wanted.key())) {
            if (other.awaitsHead
                    && other.askedAtNanos != askedAtNanos
                    && Supersession.speaksOfObject(answer.status())
                    && answer.variantFor(other.wanted.request()).equals(answer.variantFor(wanted.request()))) {
                other.sawOther(answer, askedAtNanos);
            }
        }
    }

    PendingFetch begin(FetchRequest wanted) {
        PendingFetch fetch = new PendingFetch(wanted);
        fetches.merge(
                wanted.key(),
                List.of(fetch),
                (older, added) -> Stream.concat(added.stream(), older.stream()).toList());
        return fetch;
    }

    /** The fetch has its head, or never will. */
    void headEnded(PendingFetch fetch) {
        fetch.awaitsHead = false;
        removeIfOver(fetch);
    }

    /** Lists a body in place of any older one of its variant. */
    void bodyBegan(PendingFetch fetch, BodyWriter writer) {
        dropOlder(fetch, writer.metadata().variant());
        fetch.writer = writer;
        fetch.awaitsSite = false;
        changed.fire();
    }

    /** Keeps the arriving bodies of a variant from being stored over the one that a fetch now has. */
    void dropOlder(PendingFetch fetch, String variant) {
        for (CachedObject older : arriving(fetch.wanted.key())) {
            if (!fetch.isOvertaken() && older.metadata().variant().equals(variant)) {
                older.drop();
            }
        }
    }

    void bodyEnded(PendingFetch fetch, BodyWriter writer) {
        if (writer.equals(fetch.writer)) {
            fetch.writer = null;
            removeIfOver(fetch);
        }
    }

    private void removeIfOver(PendingFetch fetch) {
        if (!fetch.awaitsHead && fetch.writer == null) {
            fetches.computeIfPresent(fetch.wanted.key(), (key, all) -> {
                List<PendingFetch> rest = new ArrayList<>(all);
                rest.remove(fetch);
                return rest.isEmpty() ? null : rest;
            });
        }
        changed.fire();
    }

    private List<PendingFetch> of(ObjectKey key) {
        return fetches.getOrDefault(key, List.of());
    }

    private Stream<PendingFetch> all() {
        return fetches.values().stream().flatMap(List::stream);
    }

    public ObjectCache objects() {
        return objects;
    }

    Scheduler scheduler() {
        return scheduler;
    }
}
