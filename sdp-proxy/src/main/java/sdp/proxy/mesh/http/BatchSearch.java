package sdp.proxy.mesh.http;

import static java.util.Objects.requireNonNull;

import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import sdp.common.async.Futures;
import sdp.common.base.Lists;
import sdp.common.wire.Batch;
import sdp.common.wire.ObjectKey;
import sdp.common.wire.PeerRoutes;
import sdp.common.wire.Protocol;
import sdp.proxy.mesh.core.Peer;
import sdp.proxy.mesh.core.PeerRequest;
import sdp.proxy.mesh.core.Search;
import sdp.proxy.origin.FetchRequest;

/**
 * Asks one of a page's near holders for several of its parts in one request. The holder sends those that are small and at hand.
 * Each of the rest then gets an {@link ObjectSearch} of its own.
 */
public final class BatchSearch implements Search.Commands<List<PeerCopy>> {
    /** Fewer would save little, and one that is large loses a round trip. */
    private static final int MIN_PARTS = 4;

    /** One connection's slow start takes round trips that parallel requests save, so only a peer this near gets batches. */
    private static final double MAX_RTT_MILLIS = 3;

    private final PeerClient client;
    private final InstantSource clock;
    private final Page page;
    private final List<Part> parts;
    private final AtomicBoolean hurried = new AtomicBoolean();

    /** Belongs to the {@link Owner}. */
    private final Search<List<PeerCopy>> search;

    /** A page, and the peers that are likely to hold what it embeds. */
    public record Page(FetchRequest request, ShimInfo shimInfo, List<Peer> holders) {}

    private BatchSearch(PeerClient client, InstantSource clock, Page page, List<Peer> near, List<FetchRequest> wanted) {
        this.client = client;
        this.clock = clock;
        this.page = page;
        parts = Lists.map(wanted, Part::new);
        search = client.owner().call(core -> new Search<>(core, page.shimInfo().site(), near, this));
    }

    /** Starts looking for parts of a page: in batches, enough to share them among its near holders; or else one by one. */
    public static List<Prefetch> start(PeerClient client, InstantSource clock, Page page, List<FetchRequest> wanted) {
        int count = wanted.size();
        List<Peer> near = count < MIN_PARTS
                ? List.of()
                : client.owner().call(core -> Lists.filter(page.holders(), peer -> isNear(peer, core.now())));
        if (near.isEmpty()) {
            return Lists.map(wanted, part -> startAlone(client, clock, page, part));
        }
        int batches = Math.max((count - 1) / Batch.MAX_OBJECTS + 1, Math.min(near.size(), count / MIN_PARTS));
        List<Prefetch> started = new ArrayList<>(count);
        for (int i = 0; i < batches; i++) {
            BatchSearch batch = new BatchSearch(
                    client, clock, page, near, wanted.subList(i * count / batches, (i + 1) * count / batches));
            started.addAll(batch.parts);
            client.owner().run(batch.search::start);
        }
        return started;
    }

    private static boolean isNear(Peer peer, double now) {
        return peer.state(now) == Peer.State.READY && peer.rtt() < MAX_RTT_MILLIS;
    }

    private static ObjectSearch startAlone(PeerClient client, InstantSource clock, Page page, FetchRequest part) {
        ObjectSearch alone =
                new ObjectSearch(client, clock, part, page.shimInfo(), page.holders(), Search.Scope.NOBODY_ELSE);
        alone.start();
        return alone;
    }

    @Override
    public Runnable ask(PeerRequest<List<PeerCopy>> request) {
        // The parts have the same site and the same fields.
        FetchRequest first = parts.get(0).wanted;
        PeerClient.Question question = new PeerClient.Question(
                first,
                PeerRoutes.BATCH,
                Batch.addKeys(Protocol.newField(), Lists.map(parts, part -> part.wanted.key())),
                PeerRoutes.negotiationOf(first.request()),
                (long) parts.size() * Batch.MAX_OBJECT_BYTES);
        return client.ask(request, question, this::check, copies -> Lists.map(copies, this::supplyOf));
    }

    private PeerClient.Supply supplyOf(PeerCopy copy) {
        return new PeerClient.Supply(
                requireNonNull(partFor(copy.head().key())).wanted, copy.seal().size());
    }

    /** A copy that is of no use is left out, but a lie fails them all. */
    private CompletableFuture<List<PeerCopy>> check(PeerClient.Received reply) {
        return Futures.present(Lists.map(Batch.decode(reply.bytes()), item -> check(item, reply.millis())));
    }

    private CompletableFuture<Optional<PeerCopy>> check(Batch.Item item, double millis) {
        Part part = partFor(item.seal().key());
        // That need be no lie: a balancer may rewrite URLs on their way to the shim.
        if (part == null) {
            return CompletableFuture.completedFuture(Optional.empty());
        }
        return new CopyCheck(client.seals, clock, page.shimInfo(), List.of())
                .of(part.wanted, item.seal(), new PeerClient.Received(item.body(), millis), page.holders())
                .thenApply(Optional::of)
                .exceptionallyCompose(error -> Futures.cause(error) instanceof PeerFault.Refused
                        ? CompletableFuture.completedFuture(Optional.empty())
                        : CompletableFuture.failedFuture(error));
    }

    private @Nullable Part partFor(ObjectKey key) {
        return Lists.find(parts, part -> part.wanted.key().equals(key));
    }

    /** No body in a batch is too large to be taken from one peer. */
    @Override
    public long sizeOf(List<PeerCopy> found) {
        return 0;
    }

    @Override
    public void ended(Optional<List<PeerCopy>> found) {
        for (Part part : parts) {
            PeerCopy copy = Lists.find(
                    found.orElse(List.of()), each -> each.head().key().equals(part.wanted.key()));
            client.owner().later(copy == null ? part::goOnAlone : () -> part.result.complete(Optional.of(copy)));
        }
    }

    /** It waits for the batch, and if that does not bring it, for its own search. A client's time limit covers both. */
    private final class Part implements Prefetch {
        private final FetchRequest wanted;
        private final CompletableFuture<Optional<PeerCopy>> result = new CompletableFuture<>();
        private final CompletableFuture<ObjectSearch> alone = new CompletableFuture<>();

        Part(FetchRequest wanted) {
            this.wanted = wanted;
        }

        void goOnAlone() {
            ObjectSearch own = startAlone(client, clock, page, wanted);
            Futures.then(own.result(), result::complete, result::completeExceptionally);
            alone.complete(own);
        }

        @Override
        public FetchRequest wanted() {
            return wanted;
        }

        @Override
        public CompletableFuture<Optional<PeerCopy>> result() {
            return result;
        }

        @Override
        public CompletableFuture<Optional<PeerCopy>> hurry() {
            if (!result.isDone()) {
                double now = client.owner().readClock();
                if (!alone.isDone() && !hurried.getAndSet(true)) {
                    client.owner().run(search::hurry);
                }
                Futures.then(alone, own -> own.hurrySince(now), never -> {});
            }
            return result;
        }

        @Override
        public double waited() {
            return alone.isDone() ? alone.join().waited() : client.owner().call(core -> search.waited());
        }
    }
}
