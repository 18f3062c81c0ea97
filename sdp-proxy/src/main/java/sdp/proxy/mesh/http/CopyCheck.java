package sdp.proxy.mesh.http;

import java.nio.ByteBuffer;
import java.time.InstantSource;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import sdp.common.base.Lists;
import sdp.common.base.Sha256;
import sdp.common.wire.PeerRefusal;
import sdp.common.wire.Seal;
import sdp.common.wire.SealKey;
import sdp.common.wire.SealedHead;
import sdp.proxy.mesh.core.Peer;
import sdp.proxy.origin.FetchRequest;

/**
 * Judges what a peer offers for an object, and trusts only a fresh seal under the site's key.
 *
 * @param failoverKeys if there are any, seals under these keys are taken too, and stale ones
 */
record CopyCheck(SealChecker seals, InstantSource clock, ShimInfo shimInfo, List<SealKey> failoverKeys) {

    /** Fails with a {@link PeerFault} if the offer will not do. {@code rest} has what followed the seal. */
    CompletableFuture<PeerCopy> of(FetchRequest wanted, Seal seal, PeerClient.Received rest, List<Peer> holders) {
        SealKey signer = Objects.requireNonNullElse(
                Lists.find(failoverKeys, key -> key.isNamedBy(seal)), new SealKey(shimInfo.key(), shimInfo.origin()));
        if (seal.keyId() != signer.key().id()) {
            // One of us has an old key. Going to the shim settles which.
            return CompletableFuture.failedFuture(new PeerFault.Refused(PeerRefusal.STALE, 0));
        }
        return seals.isSigned(seal, signer.key()).thenApply(signed -> {
            if (!signed) {
                throw new PeerFault.Lie("its seal is not the shim's");
            }
            if (seal.terms().origin() != signer.origin()) {
                // Another site's shim has the same key, and was asked under this site's name.
                throw new PeerFault.Refused(PeerRefusal.ABSENT, 0);
            }
            return copyOf(wanted, seal, rest, holders);
        });
    }

    private PeerCopy copyOf(FetchRequest wanted, Seal seal, PeerClient.Received rest, List<Peer> holders) {
        SealedHead head = seal.readHead();
        boolean onePiece = seal.size() <= head.pieceSize();
        if (onePiece && !seal.hasPiece(0, ByteBuffer.wrap(Sha256.of(rest.bytes())))) {
            throw new PeerFault.Lie("its body does not match the seal");
        }
        PeerCopy found = new PeerCopy(
                seal,
                head,
                head.onLocalClock(shimInfo.shimAhead()),
                onePiece ? rest.bytes() : null,
                holders,
                shimInfo.loopback(),
                rest.millis());
        if (!(failoverKeys.isEmpty() ? found.answers(wanted, clock.millis()) : found.isOf(wanted))) {
            throw new PeerFault.Refused(PeerRefusal.STALE, 0);
        }
        return found;
    }
}
