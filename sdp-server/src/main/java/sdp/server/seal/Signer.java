package sdp.server.seal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.security.KeyPair;
import java.security.MessageDigest;
import java.security.interfaces.EdECPrivateKey;
import java.util.HexFormat;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import sdp.common.base.Sha256;
import sdp.common.wire.PieceHashes;
import sdp.common.wire.Seal;
import sdp.common.wire.SealedHead;
import sdp.common.wire.SiteKey;

/**
 * Seals for one origin. Two shims may have one key, and each signs under whatever Host it is asked by, so every head
 * is marked with the origin that it came from, and a proxy takes from peers only the mark that the site itself uses.
 */
public final class Signer {
    private static final int MARK_BYTES = 8;

    private final KeyPair keys;
    private final SiteKey siteKey;
    private final String mark;
    private final Executor threads;

    /** {@code origin} is any text that differs between shims which would answer one URL differently. */
    public Signer(KeyPair keys, String origin, Executor threads) {
        this.keys = keys;
        this.threads = threads;
        siteKey = SiteKey.of(keys.getPublic());
        // With the secret in it, the mark does not give the origin's address away.
        MessageDigest hash = Sha256.newDigest();
        hash.update(((EdECPrivateKey) keys.getPrivate()).getBytes().orElseThrow());
        mark = HexFormat.of().formatHex(hash.digest(origin.getBytes(UTF_8)), 0, MARK_BYTES);
    }

    SiteKey siteKey() {
        return siteKey;
    }

    ByteBuffer encode(SealedHead head) {
        return head.from(mark).encode();
    }

    /** The seal, once the body has been read; empty if it proved too long to have one. */
    CompletableFuture<Optional<Seal>> signWhenRead(ByteBuffer head, Intake intake) {
        PieceHashes hashes = intake.hashes();
        return intake.done()
                .thenApplyAsync(
                        sealable -> sealable
                                ? Optional.of(Seal.sign(head, hashes.from(0), hashes.size(), keys))
                                : Optional.empty(),
                        threads);
    }
}
