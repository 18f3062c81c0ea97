package sdp.proxy.fetch;

import java.time.InstantSource;
import java.util.concurrent.CompletableFuture;
import org.eclipse.jetty.io.Content;
import org.jspecify.annotations.Nullable;
import sdp.common.caching.StoredResponse;
import sdp.common.net.Refusals;
import sdp.common.net.Reply;
import sdp.common.wire.ObjectKey;
import sdp.proxy.mesh.Mesh;
import sdp.proxy.origin.OriginClient;
import sdp.proxy.origin.Wanted;
import sdp.proxy.store.Metadata;
import sdp.proxy.store.Store;
import sdp.proxy.store.StoredObject;

/** Brings responses into the cache, and takes out those that are known to be wrong. */
public record Fetcher(InstantSource clock, Store store, Flights flights, OriginClient origin, Mesh mesh) {
    /**
     * Gets an object from peers or the origin.
     *
     * @param stale the copy to validate, if there is one
     */
    public CompletableFuture<Fetched> fetch(Wanted wanted, @Nullable StoredObject stale) {
        if (flights.memory().isOverdrawn()) {
            return CompletableFuture.failedFuture(Refusals.overload("the bodies in transit fill this proxy's memory"));
        }
        return new Fetch(this, wanted, stale).run();
    }

    /** Stores a reply that was not fetched through here, and gives its body to the one client that waits for it. */
    public Content.Source keep(Wanted wanted, StoredResponse head, Reply reply) {
        return new Fetch(this, wanted, null).keep(head, reply);
    }

    /** Drops every copy of a URL, stored or arriving, and gives how many were stored. */
    public int invalidate(ObjectKey key) {
        mesh.invalidate(key);
        flights.outdate(key);
        return store.remove(key);
    }

    /** The same for every URL that begins with a prefix. */
    public CompletableFuture<Integer> invalidatePrefix(String prefix) {
        flights.outdatePrefix(prefix, clock.millis());
        return store.removeIf(url -> url.startsWith(prefix));
    }

    /** Applies a validation to a copy, stored or arriving. */
    public void update(StoredObject copy, Metadata validated) {
        if (copy instanceof Flight flight) {
            flight.update(validated);
        } else {
            store.update(copy, validated);
        }
    }

    public void drop(StoredObject copy) {
        if (copy instanceof Flight flight) {
            flight.outdate();
        } else {
            store.remove(copy);
        }
    }
}
