package sdp.proxy.admin;

import java.util.concurrent.atomic.LongAdder;
import java.util.function.UnaryOperator;
import org.eclipse.jetty.http.HttpMethod;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.RequestLog;
import org.eclipse.jetty.server.Response;
import org.jspecify.annotations.Nullable;
import sdp.common.address.Addresses;
import sdp.common.admin.AccessLog;
import sdp.common.admin.LogEntry;
import sdp.common.admin.Tallies;
import sdp.common.http.Target;
import sdp.proxy.mesh.http.Owner;
import sdp.proxy.request.CacheStatus;
import sdp.proxy.request.ClientHandler;
import sdp.proxy.request.Outcome;

/** Takes note of each finished exchange on the client port, after its response has gone. */
final class ClientTraffic implements RequestLog {
    final LongAdder fromMemory = new LongAdder();
    final LongAdder fromDisk = new LongAdder();

    final Tallies<Outcome> tallies = new Tallies<>(Outcome.class);
    private final PageLoads pages;
    private final UnaryOperator<Target> fetchedAs;
    private final @Nullable AccessLog log;

    ClientTraffic(PageLoads pages, UnaryOperator<Target> fetchedAs, @Nullable AccessLog log) {
        this.pages = pages;
        this.fetchedAs = fetchedAs;
        this.log = log;
    }

    @Override
    public void log(Request request, Response response) {
        long now = System.nanoTime();
        CacheStatus status = CacheStatus.of(response.getHeaders());
        Outcome outcome = status.outcome();
        long bytes = Tallies.bodyBytes(request, response);
        if (isOwnCopy(status)) {
            boolean disk = outcome == Outcome.DISK_HIT
                    || (outcome != Outcome.MEMORY_HIT && request.getAttribute(ClientHandler.READ_FROM_DISK) != null);
            (disk ? fromDisk : fromMemory).add(bytes);
        }
        pages.note(request, response, outcome, Owner.millis(now));
        if (log != null) {
            log.add(LogEntry.of(
                    request,
                    response,
                    Addresses.remote(request),
                    () -> fetchedAs.apply(Target.of(request)),
                    squidResult(request, outcome),
                    squidRoute(outcome)));
        }
        tallies.add(outcome, now - request.getBeginNanoTime(), bytes);
    }

    /** Bytes from peers and origins are counted as they arrive, and so only once when clients share a fetch. */
    private static boolean isOwnCopy(CacheStatus status) {
        return switch (status.outcome()) {
            case MEMORY_HIT, DISK_HIT, STALE_HIT, STALE_ON_ERROR, VALIDATED -> true;
            case FROM_PEER, FROM_ORIGIN -> status.collapsed();
            case REFUSED, FAILED -> false;
        };
    }

    private static String squidResult(Request request, Outcome outcome) {
        return switch (outcome) {
            case MEMORY_HIT -> "TCP_MEM_HIT";
            case DISK_HIT -> "TCP_HIT";
            case STALE_HIT -> "TCP_STALE_HIT";
            case STALE_ON_ERROR -> "TCP_REFRESH_FAIL_OLD";
            case VALIDATED -> "TCP_REFRESH_UNMODIFIED";
            case FROM_PEER, FROM_ORIGIN, FAILED ->
                HttpMethod.CONNECT.is(request.getMethod()) ? "TCP_TUNNEL" : "TCP_MISS";
            case REFUSED -> "TCP_DENIED";
        };
    }

    private static String squidRoute(Outcome outcome) {
        return switch (outcome) {
            case MEMORY_HIT, DISK_HIT, STALE_HIT, REFUSED -> "HIER_NONE";
            case STALE_ON_ERROR, VALIDATED, FROM_ORIGIN, FAILED -> "HIER_DIRECT";
            case FROM_PEER -> "SIBLING_HIT";
        };
    }
}
