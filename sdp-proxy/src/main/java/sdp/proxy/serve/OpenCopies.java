package sdp.proxy.serve;

import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.eclipse.jetty.http.HttpFields;
import sdp.common.async.Futures;
import sdp.common.base.Lists;
import sdp.common.caching.CachingRules;
import sdp.common.caching.Directives;
import sdp.common.caching.Reuse;
import sdp.common.object.CachedObject;
import sdp.common.store.Metadata;
import sdp.common.store.StoredObject;
import sdp.common.wire.ObjectKey;
import sdp.common.wire.PeerRoutes;

/** The stored copies that one peer may have without going to the shim. Only the origin can say who may have any other. */
final class OpenCopies {
    private final PeerPortContext context;
    private final PeerReply reply;
    private final HttpFields negotiation;

    OpenCopies(PeerPortContext context, PeerReply reply, HttpFields request) {
        this.context = context;
        this.reply = reply;
        negotiation = PeerRoutes.negotiationOf(request);
    }

    CompletableFuture<List<StoredObject>> stored(ObjectKey key) {
        return context.sweeper().unrevoked(key, () -> context.store().findForPeers(key));
    }

    /** Until this is done, nobody can tell whether a URL's copies have been taken back. */
    CompletableFuture<Void> caughtUp(List<StoredObject> stored) {
        return stored.isEmpty()
                ? Futures.done()
                : context.leases().beforeSharing(stored.get(0).metadata().url());
    }

    /** Those that suit the peer, fresh or not. A default that has no Vary comes after the variants that have one. */
    List<CachedObject> among(List<StoredObject> stored, ObjectKey key) {
        List<CachedObject> open =
                Lists.filter(Lists.map(stored, context.inFlight().objects()::objectOf), copy -> {
                    Metadata metadata = copy.metadata();
                    // The catching up may have ended after they were found.
                    return metadata.isOpen()
                            && !context.leases().takesBack(key, metadata)
                            && reply.mayHave(metadata)
                            && metadata.isSelectedBy(negotiation);
                });
        open.sort(Comparator.comparing(copy -> !copy.metadata().response().varies()));
        return open;
    }

    boolean isFresh(CachedObject copy) {
        Metadata metadata = copy.metadata();
        CachingRules rules = context.rules().apply(metadata.url());
        return rules.reuse(Directives.NONE, metadata.response(), context.clock().millis()) == Reuse.FRESH;
    }
}
