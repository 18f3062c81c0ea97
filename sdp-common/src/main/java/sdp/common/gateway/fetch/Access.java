package sdp.common.gateway.fetch;

import java.util.concurrent.CompletableFuture;
import sdp.common.transport.out.Call;

/** How one site is asked. A call's Authorization, if it has one, is meant for the site that the call names. */
@FunctionalInterface
public interface Access {
    /** A GET or HEAD that the gateway makes as itself. */
    CompletableFuture<Arrival> fetch(Call call);

    /** A GET or HEAD with a client's own credentials. Nothing of the answer may be kept. */
    default CompletableFuture<Arrival> pass(Call call) {
        return fetch(call);
    }

    /** A HEAD of which only the status counts: a success says that the site gives the object at that path. */
    default CompletableFuture<Arrival> permit(Call call) {
        return fetch(call);
    }
}
