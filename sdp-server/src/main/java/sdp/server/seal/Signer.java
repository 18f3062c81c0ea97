package sdp.server.seal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.security.KeyPair;
import java.security.MessageDigest;
import java.security.interfaces.EdECPrivateKey;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import sdp.common.base.Lists;
import sdp.common.base.Sha256;
import sdp.common.wire.PieceHashes;
import sdp.common.wire.Seal;
import sdp.common.wire.SealId;
import sdp.common.wire.SealTerms;
import sdp.common.wire.SiteKey;

/**
 * Seals for one origin. Two shims may have one key, and each signs under whatever Host it is asked by, so every seal is marked with the origin that it came from, and a proxy takes from peers only the mark that the site itself uses.
 */
public final class Signer {

    private final KeyPair keys;
    private final SiteKey siteKey;
    private final long mark;
    private final Executor threads;

    /** What the next seal links to. A page's parts are signed close together, so one signature covers most of them. */
    private volatile List<SealId> latest = List.of();

    /** {@code origin} is any text that differs between shims which would answer one URL differently. */
    public Signer(KeyPair keys, String origin, Executor threads) {
        this.keys = keys;
        this.threads = threads;
        siteKey = SiteKey.of(keys.getPublic());
        // With the secret in it, the mark does not give the origin's address away.
        MessageDigest hash = Sha256.newDigest();
        hash.update(((EdECPrivateKey) keys.getPrivate()).getBytes().orElseThrow());
        mark = ByteBuffer.wrap(hash.digest(origin.getBytes(UTF_8))).getLong();
    }

    SiteKey siteKey() {
        return siteKey;
    }

    long mark() {
        return mark;
    }

    /** The seal, once the body has been read; empty if it proved too long to have one. */
    CompletableFuture<Optional<Seal>> signWhenRead(Version version, Openness openness) {
        return version.body()
                .done()
                .thenCompose(sealable -> sealable
                        ? openness.of(version).thenApplyAsync(open -> Optional.of(sign(version, open)), threads)
                        : CompletableFuture.completedFuture(Optional.empty()));
    }

    Seal sign(Version version, boolean open) {
        PieceHashes hashes = version.body().hashes();
        // Only these come whole from peers with no word from the shim, as a page's parts do.
        boolean linking = open && hashes.size() <= hashes.pieceSize();
        Seal seal = Seal.sign(
                version.signedHead(),
                hashes.from(0),
                hashes.size(),
                new SealTerms(mark, open, version.position()),
                linking ? latest : List.of(),
                keys);
        if (linking) {
            signed(SealId.of(seal));
        }
        return seal;
    }

    private synchronized void signed(SealId id) {
        latest = Lists.first(Seal.MAX_LINKS, Lists.joined(List.of(id), latest));
    }

    /** Whether a stored version is of this key and this origin, and not of a shim that had the folder before. */
    boolean hasSigned(Version version) {
        Seal seal = version.seal().join().orElseThrow();
        return seal.terms().origin() == mark;
    }
}
