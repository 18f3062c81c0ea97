package sdp.server;

import java.util.List;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.io.Content;
import sdp.common.caching.ByteRange;
import sdp.common.net.Refusals;
import sdp.common.net.Relay;
import sdp.common.wire.PieceHashes;
import sdp.common.wire.ShimRequest;
import sdp.server.seal.Intake;
import sdp.server.seal.Version;

/** Sends pieces that a proxy could not get from its peers, from the spool if the shim still holds them. */
final class RangeSupply {
    private RangeSupply() {}

    /** Gives false when the origin has to answer. */
    static boolean answer(Shim shim, Ask ask) {
        Version version = shim.versions().inMemory(ask.key(), ask.headers());
        if (version == null) {
            return false;
        }
        Intake intake = version.intake();
        if (ask.sdp().want() == ShimRequest.Want.TRIAL && !intake.grantTrial(ask.at())) {
            Refusals.send(ask.response(), ask.callback(), HttpStatus.TOO_MANY_REQUESTS_429, "no trial now");
            return true;
        }
        PieceHashes hashes = intake.hashes();
        long hashedBytes =
                hashes.count() == 0 ? 0 : hashes.range(hashes.count() - 1).to();
        List<ByteRange> ranges = ByteRange.parse(ask.headers().get(HttpHeader.RANGE), hashedBytes);
        if (ranges == null || ranges.size() != 1) {
            return false;
        }
        ByteRange range = ranges.get(0);
        boolean sameBody = hashes.hasPiece(
                (int) (range.from() / hashes.pieceSize()), ask.sdp().hash());
        Content.Source bytes = sameBody ? intake.tryRead(range.from(), range.to()) : null;
        if (bytes == null) {
            return false;
        }
        ask.response().setStatus(HttpStatus.PARTIAL_CONTENT_206);
        ask.response()
                .getHeaders()
                .put(HttpHeader.CONTENT_RANGE, range.asContentRange(hashes.size()))
                .put(HttpHeader.CONTENT_LENGTH, range.length())
                .put(HttpHeader.CACHE_CONTROL, "no-store");
        Relay.stream(bytes, ask.response(), ask.callback());
        return true;
    }
}
