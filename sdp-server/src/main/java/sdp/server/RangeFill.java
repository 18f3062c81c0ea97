package sdp.server;

import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import org.eclipse.jetty.http.HttpStatus;
import sdp.common.async.Futures;
import sdp.common.caching.ByteRange;
import sdp.common.caching.Digest;
import sdp.common.caching.PartialContent;
import sdp.common.http.Waiters;
import sdp.common.transport.out.Reply;
import sdp.common.wire.PieceRun;
import sdp.common.wire.ShimRequest;
import sdp.server.seal.RangeClaim;
import sdp.server.seal.SparseBody;
import sdp.server.seal.Version;
import sdp.server.table.ListSelection;
import sdp.server.table.ProxyTable;

/**
 * Finds who can supply the first pieces of an asker's range, and reads them from the origin if nobody can. The run that is
 * sent may be shorter than was asked for, and the asker then asks for the rest.
 */
final class RangeFill {
    private static final int LONGEST_RUN_BYTES = 16 << 20;

    private final Shim shim;
    private final MeshRequest ask;
    private final SdpReply reply;
    private final BiConsumer<Version, OriginRequest.Answer> onOtherAnswer;

    /** {@code onOtherAnswer} takes over when the origin answers a version's range with anything else. */
    RangeFill(Shim shim, MeshRequest ask, SdpReply reply, BiConsumer<Version, OriginRequest.Answer> onOtherAnswer) {
        this.shim = shim;
        this.ask = ask;
        this.reply = reply;
        this.onOtherAnswer = onOtherAnswer;
    }

    /** The version, to be signed if it now has every hash. Those who shared a reading that broke off do not hold it all. */
    Version completed(Version version) {
        // Only a proxy that has joined the ranges can check their digest, and it asks for the seal once it has.
        if (Digest.in(version.response().headers()) != null && ask.sdp().want() != ShimRequest.Want.SEAL) {
            return version;
        }
        Version whole = shim.versions().completed(version, shim.openness(ask));
        if (!whole.equals(version)) {
            long name = version.name().fingerprint();
            for (ProxyTable.Holder holder : shim.table().holders(name, version.id(), null, ask.at())) {
                if (shim.versions().piecesOf(whole).holdsOnlyStart(holder.proxy())) {
                    shim.table().reportAbsent(name, holder.proxy());
                }
            }
        }
        return whole;
    }

    /** For an asker that may have the version. */
    void send(Version version) {
        PieceRun wanted = wanted(version);
        if (wanted.isEmpty()) {
            reply.sendRun(version, wanted, List.of(), null);
            return;
        }
        SparseBody parts = shim.versions().piecesOf(version);
        Futures.then(
                parts.recall(wanted)
                        .thenCompose(recalled -> parts.hash(wanted.first()) == null
                                ? version.body()
                                        .awaitIfNear(
                                                wanted.first(), shim.network().scheduler())
                                : Futures.done()),
                ready -> carryOut(version, parts.plan(wanted, asker(version))),
                ask::fail);
    }

    /** Gives false unless the origin has to be asked anyway, so that its answer also says whether the asker may read. */
    boolean readIfMissing(Version version) {
        PieceRun wanted = wanted(version);
        RangeClaim claim = wanted.isEmpty() || !version.body().done().isDone()
                ? null
                : shim.versions().piecesOf(version).claim(wanted, asker(version));
        if (claim != null) {
            carryOut(version, claim);
        }
        return claim != null;
    }

    /** Answers with the origin's reply, if that is for the right pieces and nobody else has them. */
    void begin(Version version, Reply response, PartialContent part) {
        PieceRun wanted = wanted(version);
        RangeClaim claim =
                wanted.isEmpty() ? null : shim.versions().piecesOf(version).claim(wanted, asker(version));
        if (claim != null && sendTaken(version, claim, response, part)) {
            return;
        }
        response.discard();
        if (claim == null) {
            send(version);
        } else {
            carryOut(version, claim);
        }
    }

    private void carryOut(Version version, SparseBody.Plan plan) {
        if (plan instanceof SparseBody.Later later) {
            Futures.then(later.change().handle((changed, error) -> true), changed -> send(version), ask::fail);
        } else if (plan instanceof RangeClaim claim) {
            // Others wait for these pieces too, so the request outlives this asker.
            Futures.then(
                    new OriginRequest(shim, ask, new Waiters()).range(claim.bytes()),
                    answer -> take(version, claim, answer),
                    error -> {
                        claim.settle();
                        ask.fail(error);
                    });
        } else if (plan instanceof SparseBody.Listed listed) {
            reply.sendRun(version, listed.run(), listed.holders(), null);
        } else if (plan instanceof SparseBody.Enclosed enclosed) {
            reply.sendRun(version, enclosed.run(), List.of(), enclosed.bytes());
        }
    }

    private void take(Version version, RangeClaim claim, OriginRequest.Answer answer) {
        PartialContent part = answer.part();
        if (answer.verdict() != OriginRequest.Verdict.SHAREABLE
                || part == null
                || !version.joins(part.head(), part.size())) {
            claim.settle();
            int status = answer.reply().status();
            if (status == HttpStatus.RANGE_NOT_SATISFIABLE_416
                    || (status == HttpStatus.PARTIAL_CONTENT_206
                            && answer.verdict() != OriginRequest.Verdict.SHAREABLE)) {
                shim.versions().doubt(ask.key());
                askAgain(version, answer);
            } else {
                onOtherAnswer.accept(version, answer);
            }
        } else if (!sendTaken(version, claim, answer.reply(), part)) {
            claim.settle();
            if (ask.range() == null) {
                askAgain(version, answer);
            } else {
                ask.relay(shim, answer.reply());
            }
        }
    }

    /** An answer about the range that the shim chose is none to the asker's own request. */
    private void askAgain(Version version, OriginRequest.Answer answer) {
        answer.reply().discard();
        onOtherAnswer.accept(
                version,
                new OriginRequest.Answer(
                        OriginRequest.Verdict.UNCLEAR, answer.reply(), answer.head(), null, answer.sentAtNanos()));
    }

    /** Gives false if the reply does not fit the claim. */
    private boolean sendTaken(Version version, RangeClaim claim, Reply response, PartialContent part) {
        SparseBody.Enclosed taken = claim.take(response, part);
        if (taken != null) {
            try {
                carryOut(version, taken);
            } finally {
                claim.settle();
            }
        }
        return taken != null;
    }

    /** The pieces of the asker's first range, or the first piece if it named none. */
    private PieceRun wanted(Version version) {
        long size = version.body().hashes().size();
        int pieceSize = version.head().pieceSize();
        String field = ask.range();
        List<ByteRange> ranges = field == null ? null : ByteRange.parse(field, size);
        if (ranges != null && ranges.isEmpty()) {
            return new PieceRun(0, 0, size);
        }
        PieceRun run = PieceRun.around(ranges == null ? new ByteRange(0, 1) : ranges.get(0), pieceSize, size);
        return run.until(Math.min(run.end(), run.first() + LONGEST_RUN_BYTES / pieceSize));
    }

    private SparseBody.Asker asker(Version version) {
        long now = shim.clock().millis();
        List<InetSocketAddress> ofWhole =
                shim.table().holders(version.name().fingerprint(), version.id(), ask.proxy(), now).stream()
                        .map(ProxyTable.Holder::proxy)
                        .toList();
        Map<InetSocketAddress, Boolean> useful = new HashMap<>();
        return new SparseBody.Asker(
                ask.proxy(),
                ofWhole,
                proxy -> ask.sdp().want() != ShimRequest.Want.OBJECT
                        && useful.computeIfAbsent(
                                proxy,
                                same -> ListSelection.isReachable(proxy.getAddress(), ask.from())
                                        && !shim.table().isLeftOut(proxy, now)));
    }
}
