package sdp.proxy.mesh.http;

import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.eclipse.jetty.http.HttpFields;
import sdp.common.http.StructuredDictionary;
import sdp.common.wire.Failover;
import sdp.common.wire.PeerRoutes;
import sdp.common.wire.Protocol;
import sdp.common.wire.Seal;
import sdp.common.wire.SealKey;
import sdp.proxy.mesh.core.Peer;
import sdp.proxy.mesh.core.PeerRequest;
import sdp.proxy.mesh.core.Search;
import sdp.proxy.origin.FetchRequest;

/** Carries out a {@link Search} for one object. */
public final class ObjectSearch implements Search.Commands<PeerCopy>, Prefetch {
    private static final long MAX_REPLY_BYTES = 1 << 20;

    private final PeerClient client;
    private final InstantSource clock;
    private final FetchRequest wanted;
    private final ShimInfo shimInfo;
    private volatile List<SealKey> failoverKeys = List.of();
    private final CompletableFuture<Optional<PeerCopy>> result = new CompletableFuture<>();

    /** Belongs to the {@link Owner}. */
    private final Search<PeerCopy> search;

    public ObjectSearch(
            PeerClient client,
            InstantSource clock,
            FetchRequest wanted,
            ShimInfo shimInfo,
            List<Peer> likely,
            Search.Scope scope) {
        this.client = client;
        this.clock = clock;
        this.wanted = wanted;
        this.shimInfo = shimInfo;
        long object = wanted.key().gossipId();
        search = client.owner().call(core -> new Search<>(core, shimInfo.site(), object, likely, scope, this));
    }

    /** Before the start: has it take seals under these keys too, and stale ones, which the caller must have confirmed. */
    public ObjectSearch accepting(List<SealKey> gateways) {
        failoverKeys = gateways;
        return this;
    }

    @Override
    public FetchRequest wanted() {
        return wanted;
    }

    @Override
    public CompletableFuture<Optional<PeerCopy>> result() {
        return result;
    }

    /** Starts it as a prefetch. */
    public void start() {
        client.owner().run(search::start);
    }

    /** Starts or hurries it, for a client that now waits. */
    @Override
    public CompletableFuture<Optional<PeerCopy>> hurry() {
        client.owner().run(search::hurry);
        return result;
    }

    void hurrySince(double moment) {
        client.owner().run(() -> search.hurrySince(moment));
    }

    public void giveUp() {
        client.owner().run(search::giveUp);
    }

    @Override
    public double waited() {
        return client.owner().call(core -> search.waited());
    }

    @Override
    public Runnable ask(PeerRequest<PeerCopy> request) {
        HttpFields negotiation = PeerRoutes.negotiationOf(wanted.request());
        StructuredDictionary.Builder field =
                Protocol.newField().number(Failover.STALE, failoverKeys.isEmpty() ? 0 : 1, 0);
        return client.ask(
                request,
                new PeerClient.Question(wanted, PeerRoutes.OBJECT + wanted.key(), field, negotiation, MAX_REPLY_BYTES),
                reply -> new CopyCheck(client.seals, clock, shimInfo, failoverKeys)
                        .of(wanted, Seal.decode(reply.bytes()), reply, search.candidates()));
    }

    @Override
    public long sizeOf(PeerCopy found) {
        return found.seal().size();
    }

    @Override
    public void ended(Optional<PeerCopy> found) {
        client.owner().later(() -> result.complete(found));
    }
}
