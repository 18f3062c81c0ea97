package sdp.lab.sim;

import java.util.function.UnaryOperator;
import sdp.common.base.Sha256;
import sdp.common.http.StructuredDictionary;
import sdp.common.wire.Bulletin;
import sdp.common.wire.Frame;
import sdp.common.wire.Seal;
import sdp.common.wire.SealId;
import sdp.lab.sim.load.Item;

/**
 * The bytes in each message, without TCP and IP. SDP's are as the daemons sent them for a static file with a short URL;
 * those of a plain exchange, a refusal, a report, a bare answer and ICP are estimates.
 */
public final class Weights {
    public static final int REQUEST = 115;
    public static final int RESPONSE_HEAD = 200;
    public static final int SHIM_REQUEST = REQUEST + 20;
    public static final int PROBE = 62;
    public static final int PROBE_ANSWER = 37;
    public static final int OBJECT_REQUEST = 127;
    public static final int REFUSAL = 110;

    /** The answer to a hello, or a purge log with nothing new. */
    public static final int BARE_ANSWER = 130;

    /** A header of 20 bytes (RFC 2186) and a URL. */
    public static final int ICP_MESSAGE = 70;

    private static final int PIECE_REQUEST = 185;
    private static final int ENVELOPE_HEAD = 108;
    private static final int NOTICE = 53;
    private static final int LISTED_PROXY = 7;
    private static final int SEAL_WITHOUT_HASHES = 322;
    private static final int LINKS = Seal.MAX_LINKS * SealId.BYTES;
    private static final int PEER_REPLY_HEAD = 67;

    private Weights() {}

    /** All of a shim's reply but the body. */
    public static long envelope(Item item, int listed) {
        return ENVELOPE_HEAD + NOTICE + (long) LISTED_PROXY * listed + seal(item);
    }

    public static long seal(Item item) {
        return SEAL_WITHOUT_HASHES + (long) Sha256.BYTES * item.pieces() + (item.pieces() == 1 ? LINKS : 0);
    }

    /** It names each piece by its hash, in Base64. */
    public static long pieceRequest(int pieces) {
        return PIECE_REQUEST + (pieces - 1L) * Sha256.BYTES * 4 / 3;
    }

    /** The Popular List rides in a header, in Base64. */
    public static long peerReplyHead(int popular) {
        return PEER_REPLY_HEAD + (long) popular * Long.BYTES * 4 / 3;
    }

    /** A request that tells the shim of listed proxies that were of no use. */
    public static long report(int proxies) {
        return SHIM_REQUEST + (long) LISTED_PROXY * proxies;
    }

    /** What some members add to an SDP field, as the daemons write them. */
    public static long of(UnaryOperator<StructuredDictionary.Builder> members) {
        int length = members.apply(new StructuredDictionary.Builder()).build().length();
        return length == 0 ? 0 : ", ".length() + length;
    }

    public static long of(Bulletin news) {
        return news.cursor().isNone() ? 0 : Frame.GOSSIP.around(news.encode()).remaining();
    }
}
