package sdp.lab.sim.network;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;
import sdp.lab.sim.Weights;
import sdp.lab.sim.load.Item;
import sdp.proxy.mesh.core.OriginRace;
import sdp.proxy.mesh.core.PeerRequest;
import sdp.proxy.mesh.core.Transfer;

/** Carries out a {@link Transfer} on the model, where a piece is nothing but its item. */
final class PieceFetch implements Transfer.Commands<Item> {
    private final Member member;
    private final Download download;
    private final Item item;
    private final OriginNode origin;
    private final Transfer<Item> transfer;

    PieceFetch(Member member, Download download, double waited) {
        this.member = member;
        this.download = download;
        item = download.item;
        origin = member.world.originOf(item);
        Transfer.Order order = new Transfer.Order(
                item.id(), item.pieceSize(), 0, item.pieces(), download.number, download.holders, waited);
        transfer = new Transfer<>(member.core, member.siteOf(item), order, this);
    }

    void start() {
        download.reach = () -> Math.max(transfer.reach(), item.offset(download.pieces()));
        transfer.vouched(item.pieces(), item.size(), true);
    }

    @Override
    public Runnable askPeer(PeerRequest<List<Item>> request, int first, int end) {
        return PeerCall.forPieces(member, request, item, first, end, download.number)
                .send();
    }

    /** What the origin has begun to send, it finishes. */
    @Override
    public Runnable askOrigin(Transfer.OriginRun run) {
        long bytes = run.bytes().length();
        Runnable refused = () -> transfer.originFailed(new IOException("the origin refused"));
        IntConsumer arrived = index -> {
            transfer.originSent(index, item);
            if (index == run.end() - 1) {
                transfer.originEnded(bytes);
            }
        };
        Runnable accepted = () -> {
            if (run.move() == OriginRace.Move.PROBE && !member.mesh.grantProbe(item)) {
                origin.decline(member.proxy, refused);
            } else if (bytes < item.length(run.first())) {
                origin.respond(member.proxy, Weights.RESPONSE_HEAD, bytes, () -> transfer.originEnded(bytes));
            } else {
                Feed feed = new Feed(member.world.fabric, origin.host, member.proxy.host, item, arrived);
                origin.respond(feed.range(run.first(), run.end()), Weights.RESPONSE_HEAD);
            }
        };
        origin.ask(member.proxy, Weights.SHIM_REQUEST, accepted, refused);
        return () -> {};
    }

    @Override
    public void deliver(int index, Item piece, boolean fromPeer) {
        member.world.agenda.after(0, () -> {
            download.addPiece(fromPeer ? Download.Supply.CACHE : Download.Supply.ORIGIN);
            transfer.taken();
        });
    }

    @Override
    public void report(List<InetSocketAddress> absent, List<InetSocketAddress> unreachable) {
        Runnable accepted = () -> {
            origin.shim.report(item, member.address, absent, unreachable);
            origin.respond(member.proxy, Weights.PROBE_ANSWER, 0, () -> {});
        };
        origin.ask(member.proxy, Weights.report(absent.size() + unreachable.size()), accepted, () -> {});
    }

    @Override
    public void ended(@Nullable Throwable failure) {
        if (failure != null) {
            member.world.agenda.after(0, download::refuse);
        }
    }
}
