package sdp.proxy.mesh;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.eclipse.jetty.http.HttpFields;
import sdp.common.async.Futures;
import sdp.common.wire.PeerRefusal;
import sdp.common.wire.PeerRoutes;
import sdp.common.wire.Protocol;
import sdp.common.wire.Seal;
import sdp.common.wire.SealedHead;
import sdp.common.wire.Sha256;
import sdp.proxy.choice.Peer;
import sdp.proxy.origin.Wanted;

/** Looks for an object among peers without asking the shim, trusting only a fresh seal under the site's key. */
final class Search extends Errand<Optional<Found>> {
    static final int USUAL_REFUSALS = 4;

    private static final long TYPICAL_BYTES = 32 << 10;
    private static final long MAX_REPLY_BYTES = 1 << 20;
    private static final long URGENT_MILLIS = 450;
    private static final long PREFETCH_MILLIS = 5000;

    private final MeshParts mesh;
    private final Wanted wanted;
    private final KnownSite.Contact site;
    private final AtomicInteger refusalsLeft;
    private volatile double progressAt = Double.NEGATIVE_INFINITY;

    /** Gives up after {@code refusals} peers have said that they lack the object. */
    Search(MeshParts mesh, Wanted wanted, KnownSite.Contact site, List<Peer> candidates, int refusals) {
        super(candidates, TYPICAL_BYTES, mesh.settings().slack(site.rtt()));
        this.mesh = mesh;
        this.wanted = wanted;
        this.site = site;
        refusalsLeft = new AtomicInteger(refusals);
        urgent = false;
    }

    void start() {
        Futures.ifLate(result, PREFETCH_MILLIS + (long) slack, mesh.network().scheduler(), this::giveUp);
        mesh.queue().submit(this);
    }

    /** A client now waits, so the search goes first and soon yields to the shim, which knows who has what. */
    void hurry() {
        urgent = true;
        Futures.ifLate(result, URGENT_MILLIS + (long) slack, mesh.network().scheduler(), () -> {
            // A reply that is coming in gets a little longer, since starting again would fetch it twice.
            boolean receiving = Ticks.now() - progressAt < URGENT_MILLIS / 2.0;
            Futures.ifLate(
                    result, receiving ? URGENT_MILLIS / 3 : 0, mesh.network().scheduler(), this::giveUp);
        });
        mesh.queue().wake();
    }

    private void giveUp() {
        result.complete(Optional.empty());
    }

    @Override
    CompletableFuture<Optional<Found>> ask(PeerRequest request) {
        HttpFields negotiation = PeerRoutes.negotiationOf(wanted.request());
        return mesh.client()
                .get(request, PeerRoutes.OBJECT + wanted.key(), Protocol.newField(), negotiation, MAX_REPLY_BYTES)
                .thenApplyAsync(
                        reply -> Optional.of(check(reply, request)),
                        mesh.network().executor());
    }

    private Found check(ByteBuffer reply, PeerRequest request) {
        Seal seal = Seal.decode(reply);
        if (seal.keyId() != site.key().id()) {
            // One of us has an old key. Going to the shim settles which.
            throw new PeerFault.Refused(PeerRefusal.STALE, 0);
        }
        if (!seal.isSignedBy(site.key())) {
            throw new PeerFault.Lie("its seal is not the shim's");
        }
        SealedHead head = seal.readHead();
        boolean onePiece = seal.size() <= head.pieceSize();
        if (onePiece && !seal.hasPiece(0, ByteBuffer.wrap(Sha256.of(reply)))) {
            throw new PeerFault.Lie("its body does not match the seal");
        }
        Found found = new Found(
                seal,
                head,
                head.onLocalClock(site.shimAhead()),
                onePiece ? reply : null,
                candidates,
                site.loopback(),
                request.sendingMillis(Ticks.now()));
        if (!found.answers(wanted, mesh.clock().millis())) {
            throw new PeerFault.Refused(PeerRefusal.STALE, 0);
        }
        return found;
    }

    @Override
    Wanted wanted() {
        return wanted;
    }

    @Override
    void onStranded() {
        giveUp();
    }

    @Override
    void onRefusal(Peer peer, PeerFault.Refused refusal) {
        if (refusal.reason == PeerRefusal.ABSENT || refusal.reason == PeerRefusal.STALE) {
            mesh.directory().remove(wanted.key().gossipId(), peer);
            if (refusalsLeft.decrementAndGet() <= 0) {
                giveUp();
            }
        }
    }

    @Override
    void onBytes(long count) {
        progressAt = Ticks.now();
    }
}
