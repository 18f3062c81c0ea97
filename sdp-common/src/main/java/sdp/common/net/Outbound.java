package sdp.common.net;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/** Sends requests to origins and peers over pooled connections, changing nothing in either direction. */
public final class Outbound {
    private final OutboundClient client;
    private final Duration originTimeout;
    private final Admission admission;
    private final Traffic origins = new Traffic();
    private final Traffic peers = new Traffic();

    Outbound(OutboundClient client, NetworkSettings settings) {
        this.client = client;
        originTimeout = settings.originTimeout;
        admission = new Admission(settings, client.getScheduler(), client.getExecutor(), origins);
    }

    /**
     * Completes, on a thread that must not wait, when the head of the final response arrives. Cancelling or failing
     * the returned future before then aborts the exchange. If the origin is behind, the call waits in line or is
     * refused. {@link Refusals} explains a failure.
     */
    public CompletableFuture<Reply> send(Call call) {
        CompletableFuture<Reply> reply = new CompletableFuture<>();
        Traffic traffic = call.isToPeer() ? peers : origins;
        Runnable send = () -> {
            traffic.requests.increment();
            new Attempt(client, call, traffic, call.idleTimeoutOr(originTimeout), reply, true).start();
        };
        if (call.waitsInLine()) {
            admission.admit(call.target().site(), reply, send);
        } else {
            send.run();
        }
        return reply;
    }

    public Traffic originTraffic() {
        return origins;
    }

    public Traffic peerTraffic() {
        return peers;
    }
}
