package sdp.proxy.serve;

import static java.util.Objects.requireNonNull;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.util.BufferUtil;
import sdp.common.async.Futures;
import sdp.common.base.Lists;
import sdp.common.body.Buffers;
import sdp.common.object.CachedObject;
import sdp.common.wire.Batch;
import sdp.common.wire.ObjectKey;

/** Answers a peer that wants several objects at once, with those that are open, fresh and small. It waits for none to arrive. */
final class BatchResponder {
    private final PeerReply reply;
    private final OpenCopies copies;

    BatchResponder(PeerPortContext context, PeerReply reply, HttpFields request) {
        this.reply = reply;
        copies = new OpenCopies(context, reply, request);
    }

    void look(List<ObjectKey> keys) {
        Futures.then(Futures.present(Lists.map(keys, this::find)), this::send, reply::fail);
    }

    private CompletableFuture<Optional<CachedObject>> find(ObjectKey key) {
        return copies.stored(key)
                .thenApply(stored -> Optional.ofNullable(
                                copies.caughtUp(stored).isDone()
                                        ? Lists.find(copies.among(stored, key), copies::isFresh)
                                        : null)
                        .filter(BatchResponder::fits))
                .exceptionally(unreadable -> Optional.empty());
    }

    private static boolean fits(CachedObject copy) {
        return copy.inMemory() != null
                && requireNonNull(copy.metadata().seal()).remaining() + copy.size() <= Batch.MAX_OBJECT_BYTES;
    }

    private void send(List<CachedObject> enclosed) {
        List<ByteBuffer> bytes = new ArrayList<>();
        for (CachedObject copy : enclosed) {
            bytes.add(requireNonNull(copy.metadata().seal()));
            bytes.add(requireNonNull(copy.inMemory()));
        }
        reply.send(
                enclosed.isEmpty() ? null : enclosed.get(0).metadata(),
                Buffers.join(bytes),
                Content.Source.from(BufferUtil.EMPTY_BUFFER),
                0);
    }
}
