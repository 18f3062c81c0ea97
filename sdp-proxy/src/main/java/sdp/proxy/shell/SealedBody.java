package sdp.proxy.shell;

import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntFunction;
import org.eclipse.jetty.io.Content;
import sdp.common.body.Body;
import sdp.common.body.Buffers;
import sdp.common.body.Concatenation;
import sdp.common.wire.Seal;

/** A body that is fetched from Squid a piece at a time, and only once it is read: a peer refused as busy costs nothing. */
record SealedBody(Seal seal, IntFunction<CompletableFuture<ByteBuffer>> pieces) implements Body {
    @Override
    public long size() {
        return seal.size();
    }

    @Override
    public Content.Source read(long from, long to) {
        long end = Math.min(to, size());
        return new Concatenation(Math.min(from, end), end, null, position -> restOfPiece(position, end));
    }

    private CompletableFuture<Content.Source> restOfPiece(long position, long end) {
        int offset = (int) (position % seal.pieceSize());
        return pieces.apply((int) (position / seal.pieceSize()))
                .thenApply(
                        piece -> Content.Source.from(Buffers.take(piece.slice().position(offset), end - position)));
    }
}
