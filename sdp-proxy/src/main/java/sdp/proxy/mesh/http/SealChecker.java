package sdp.proxy.mesh.http;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import sdp.common.base.Recent;
import sdp.common.wire.Seal;
import sdp.common.wire.SealId;
import sdp.common.wire.SiteKey;

/**
 * Checks that seals from peers are their site's, off the I/O threads. A signature is the dearest step for a small object.
 * So of the seals that wait together, the latest is checked first, and those that it links to need only a hash.
 */
final class SealChecker {
    private static final int MAX_REMEMBERED = 1024;

    private final Executor threads;

    /** What checked seals have linked to, and under which key. */
    private final Recent<SealId, SiteKey> linked = new Recent<>(MAX_REMEMBERED);

    @GuardedBy("this")
    private List<Check> waiting = new ArrayList<>();

    private record Check(Seal seal, SealId id, SiteKey key, CompletableFuture<Boolean> result) {}

    SealChecker(Executor threads) {
        this.threads = threads;
    }

    CompletableFuture<Boolean> isSigned(Seal seal, SiteKey key) {
        Check check = new Check(seal, SealId.of(seal), key, new CompletableFuture<>());
        boolean first;
        synchronized (this) {
            first = waiting.isEmpty();
            waiting.add(check);
        }
        if (first) {
            threads.execute(this::checkWaiting);
        }
        return check.result();
    }

    private void checkWaiting() {
        List<Check> checks;
        synchronized (this) {
            checks = waiting;
            waiting = new ArrayList<>();
        }
        Map<SealId, Check> linkers = new HashMap<>();
        checks.forEach(check -> check.seal().links().forEach(link -> linkers.put(link, check)));
        checks.forEach(check -> run(check, linkers));
    }

    private void run(Check check, Map<SealId, Check> linkers) {
        if (check.result().isDone()) {
            return;
        }
        Check later = linkers.remove(check.id());
        if (later != null) {
            run(later, linkers);
        }
        boolean signed =
                check.key().equals(linked.remove(check.id())) || check.seal().isSignedBy(check.key());
        if (signed) {
            check.seal().links().forEach(link -> linked.put(link, check.key()));
        }
        check.result().complete(signed);
    }
}
