package sdp.common.wire;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.nio.ByteBuffer;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.NoSuchAlgorithmException;
import java.security.interfaces.EdECPrivateKey;
import java.util.ArrayList;
import java.util.List;
import org.bouncycastle.math.ec.rfc8032.Ed25519;
import org.eclipse.jetty.util.BufferUtil;
import sdp.common.base.Sha256;
import sdp.common.body.Buffers;

/**
 * A shim's signed word that a head and the pieces with these hashes are the origin's response. It keeps the head as
 * the bytes that were signed. It may link to earlier seals, and then vouches for those too (Perrig, Canetti, Tygar and
 * Song, 2000).
 */
public final class Seal {
    public static final int MAX_LINKS = 4;

    private static final ByteBuffer CONTEXT = US_ASCII.encode("SDP seal 2\n");
    private static final int SIGNATURE_BYTES = 64;

    /** The signature frame of a seal in a cache folder of format 1 or 2 may lack the terms. */
    private static final int BYTES_WITHOUT_TERMS = 12 + SIGNATURE_BYTES;

    private final ByteBuffer head;
    private final ByteBuffer hashes;
    private final ByteBuffer ending;
    private final long size;
    private final int keyId;
    private final SealTerms terms;
    private final ByteBuffer links;
    private final ByteBuffer signature;

    /** Puts a seal together from the payloads of its frames. It is not yet checked. */
    public Seal(ByteBuffer head, ByteBuffer hashes, ByteBuffer ending) {
        this.head = head;
        this.hashes = hashes;
        this.ending = ending;
        WireReader input = new WireReader(ending);
        size = input.number(8);
        keyId = (int) input.number(4);
        terms = ending.remaining() == BYTES_WITHOUT_TERMS ? SealTerms.NONE : SealTerms.read(input);
        int linkCount = Math.max(0, input.remaining() - SIGNATURE_BYTES) / SealId.BYTES;
        links = input.slice(Math.min(MAX_LINKS, linkCount) * SealId.BYTES);
        signature = input.slice(SIGNATURE_BYTES);
        WireException.require(size >= 0 && !input.hasMore(), "the signature frame is malformed");
    }

    /** Does not belong on an I/O thread. Bouncy Castle does the arithmetic, several times as fast as the JDK. */
    public static Seal sign(
            ByteBuffer head, ByteBuffer hashes, long size, SealTerms terms, List<SealId> links, KeyPair keys) {
        byte[] secret = ((EdECPrivateKey) keys.getPrivate()).getBytes().orElseThrow();
        SiteKey key = SiteKey.of(keys.getPublic());
        ByteBuffer encodedLinks = encode(links);
        byte[] message = BufferUtil.toArray(message(head, hashes, size, terms, encodedLinks));
        byte[] signature = new byte[SIGNATURE_BYTES];
        Ed25519.sign(secret, 0, BufferUtil.toArray(key.raw()), 0, message, 0, message.length, signature, 0);
        WireWriter ending = new WireWriter().number(size, 8).number(Integer.toUnsignedLong(key.id()), 4);
        return new Seal(
                head,
                hashes,
                ending.bytes(terms.encode())
                        .bytes(encodedLinks)
                        .bytes(ByteBuffer.wrap(signature))
                        .toBuffer());
    }

    public static KeyPair newKeys() {
        try {
            return KeyPairGenerator.getInstance("Ed25519").generateKeyPair();
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every JDK since 15 has Ed25519", e);
        }
    }

    /** Has the tables of Ed25519 built and its arithmetic compiled, which would otherwise delay the first check of a seal. */
    public static void warmUp() {
        byte[] zeros = new byte[Ed25519.SECRET_KEY_SIZE];
        byte[] key = new byte[SiteKey.BYTES];
        byte[] signature = new byte[SIGNATURE_BYTES];
        Ed25519.generatePublicKey(zeros, 0, key, 0);
        Ed25519.sign(zeros, 0, key, 0, zeros, 0, zeros.length, signature, 0);
        new SiteKey(ByteBuffer.wrap(key)).verifies(ByteBuffer.wrap(zeros), ByteBuffer.wrap(signature));
    }

    /** Signs and checks an empty seal. */
    public static boolean worksWith(KeyPair keys) {
        ByteBuffer empty = ByteBuffer.allocate(0);
        return sign(empty, empty, 0, SealTerms.NONE, List.of(), keys).isSignedBy(SiteKey.of(keys.getPublic()));
    }

    private static ByteBuffer message(
            ByteBuffer head, ByteBuffer hashes, long size, SealTerms terms, ByteBuffer links) {
        return Buffers.join(List.of(
                CONTEXT,
                Frame.HEAD.around(head),
                new WireWriter().number(size, 8).toBuffer(),
                terms.encode(),
                digestOf(hashes),
                links));
    }

    private static ByteBuffer encode(List<SealId> links) {
        WireWriter output = new WireWriter();
        links.forEach(link -> link.write(output));
        return output.toBuffer();
    }

    /** One hash for a whole body: that of its piece hashes. */
    public static ByteBuffer digestOf(ByteBuffer hashes) {
        return ByteBuffer.wrap(Sha256.of(hashes));
    }

    /** Does not belong on an I/O thread. */
    public boolean isSignedBy(SiteKey key) {
        return key.verifies(message(head, hashes, size, terms, links), signature);
    }

    /** The form that is stored and sent to peers: a head, a hashes and a signature frame. */
    public ByteBuffer encode() {
        return Buffers.join(List.of(Frame.HEAD.around(head), Frame.HASHES.around(hashes), signatureFrame()));
    }

    /** Consumes an encoded seal from the start of {@code input}, without copying it. */
    public static Seal decode(ByteBuffer input) {
        return new Seal(payload(input, Frame.HEAD), payload(input, Frame.HASHES), payload(input, Frame.SIGNATURE));
    }

    private static ByteBuffer payload(ByteBuffer input, Frame expected) {
        WireReader prefix = new WireReader(Buffers.take(input, Frame.PREFIX_BYTES));
        WireException.require(Frame.of(prefix.number(1)) == expected, "the seal's frames are out of order");
        long length = prefix.number(3);
        WireException.require(length <= input.remaining(), "the seal ends early");
        return Buffers.take(input, length);
    }

    public ByteBuffer signatureFrame() {
        return Frame.SIGNATURE.around(ending);
    }

    /** Parses the head, and checks that the size and the hashes agree with it. */
    public SealedHead readHead() {
        SealedHead parsed = SealedHead.decode(head);
        WireException.require(parsed.declaredSize() < 0 || parsed.declaredSize() == size, "the seal has two sizes");
        WireException.require(
                Pieces.count(size, parsed.pieceSize()) * Sha256.BYTES == hashes.remaining(),
                "piece hashes are missing");
        return parsed;
    }

    public ObjectKey key() {
        return SealedHead.keyIn(head);
    }

    public int pieceSize() {
        return SealedHead.pieceSizeIn(head);
    }

    public ByteBuffer hashes() {
        return hashes.slice();
    }

    public boolean hasPiece(int index, ByteBuffer hash) {
        return index >= 0
                && index < hashes.remaining() / Sha256.BYTES
                && hashes().slice(index * Sha256.BYTES, Sha256.BYTES).equals(hash);
    }

    public long size() {
        return size;
    }

    public int keyId() {
        return keyId;
    }

    public SealTerms terms() {
        return terms;
    }

    public List<SealId> links() {
        List<SealId> ids = new ArrayList<>(MAX_LINKS);
        for (WireReader input = new WireReader(links); input.hasMore(); ) {
            ids.add(SealId.read(input));
        }
        return ids;
    }
}
