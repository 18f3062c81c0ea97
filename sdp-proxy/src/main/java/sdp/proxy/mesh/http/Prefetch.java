package sdp.proxy.mesh.http;

import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import sdp.proxy.origin.FetchRequest;

/** An object that is being looked for among peers, and that a client may come to wait for. */
public interface Prefetch {
    FetchRequest wanted();

    CompletableFuture<Optional<PeerCopy>> result();

    /** Says that a client now waits, and gives the result. */
    CompletableFuture<Optional<PeerCopy>> hurry();

    /** How many milliseconds it has kept that client waiting, once it has ended. */
    double waited();
}
