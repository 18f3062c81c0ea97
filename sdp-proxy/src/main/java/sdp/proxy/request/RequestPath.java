package sdp.proxy.request;

import org.eclipse.jetty.util.thread.Scheduler;
import sdp.common.collapse.FetchLock;
import sdp.common.http.Forwarding;
import sdp.common.routing.Router;
import sdp.common.transport.relay.Relay;
import sdp.proxy.fetch.Fetched;
import sdp.proxy.fetch.Fetcher;
import sdp.proxy.serve.Popularity;

/** The parts of a running proxy that its clients' requests share. */
public record RequestPath(
        RequestSettings settings,
        Router router,
        Scheduler scheduler,
        Forwarding forwarding,
        Relay relay,
        Fetcher fetcher,
        FetchLock<Fetched.Copy> lock,
        Popularity popularity) {

    long now() {
        return fetcher.clock().millis();
    }
}
