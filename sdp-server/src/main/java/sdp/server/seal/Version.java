package sdp.server.seal;

import java.nio.ByteBuffer;
import java.security.KeyPair;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.eclipse.jetty.http.HttpFields;
import sdp.common.async.Futures;
import sdp.common.caching.StoredResponse;
import sdp.common.wire.PieceHashes;
import sdp.common.wire.Seal;
import sdp.common.wire.SealedHead;

/** A body, and its head as of one validation. It is signed once, when the body has been read. */
public final class Version {
    private final String url;
    private final SealedHead head;
    private final Intake intake;
    private final int id;
    private final long requestedAtNanos;
    private final CompletableFuture<Optional<Seal>> seal = new CompletableFuture<>();

    Version(String url, SealedHead head, Intake intake, int id, long requestedAtNanos) {
        this.url = url;
        this.head = head;
        this.intake = intake;
        this.id = id;
        this.requestedAtNanos = requestedAtNanos;
    }

    /** A version of which only the seal is left. */
    static Version sealed(String url, Seal seal, int id, long requestedAtNanos) {
        PieceHashes hashes = new PieceHashes(seal.pieceSize(), seal.size());
        hashes.finish(seal.hashes(), seal.size());
        Version version = new Version(url, seal.readHead(), new Intake(hashes), id, requestedAtNanos);
        version.seal.complete(Optional.of(seal));
        return version;
    }

    public String url() {
        return url;
    }

    public SealedHead head() {
        return head;
    }

    public StoredResponse response() {
        return head.response();
    }

    public Intake intake() {
        return intake;
    }

    /** The same for every reading of the same bytes, as far as the origin's validators tell. */
    public int id() {
        return id;
    }

    public VariantKey name() {
        return new VariantKey(head.key(), head.variant());
    }

    long requestedAtNanos() {
        return requestedAtNanos;
    }

    public boolean isSelectedBy(HttpFields request) {
        return head.variant().equals(response().variantFor(request));
    }

    /** Whether the origin was asked after a given moment, so that its answer holds for a request made then. */
    public boolean wasValidatedAfter(long nanos) {
        return requestedAtNanos - nanos >= 0;
    }

    /** Whether this is the body that has a given digest. */
    public boolean hasDigest(ByteBuffer digest) {
        PieceHashes hashes = intake.hashes();
        return digest.hasRemaining()
                && hashes.isComplete()
                && Seal.digestOf(hashes.from(0)).equals(digest);
    }

    /** The seal, once the body has been read; empty if the body proved too long to have one. */
    public CompletableFuture<Optional<Seal>> seal() {
        return seal;
    }

    boolean isSealed() {
        return seal.isDone() && !seal.isCompletedExceptionally() && seal.join().isPresent();
    }

    void signWhenRead(KeyPair keys, Executor signer) {
        PieceHashes hashes = intake.hashes();
        CompletableFuture<Optional<Seal>> signed = intake.done()
                .thenApplyAsync(
                        sealable -> sealable
                                ? Optional.of(Seal.sign(head.encode(), hashes.from(0), hashes.size(), keys))
                                : Optional.empty(),
                        signer);
        Futures.then(signed, seal::complete, seal::completeExceptionally);
    }
}
