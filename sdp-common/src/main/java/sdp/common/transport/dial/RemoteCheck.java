package sdp.common.transport.dial;

import static java.util.Objects.requireNonNull;

import java.net.InetAddress;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import org.eclipse.jetty.util.thread.Scheduler;
import sdp.common.address.Addresses;
import sdp.common.address.Reach;
import sdp.common.async.Futures;
import sdp.common.http.Site;

/** Holds a site to a {@link Reach} where a parent proxy will look its name up, as far as this machine can tell. */
final class RemoteCheck {
    /** Behind a parent proxy, DNS often knows no outside name and may be slow to say so. */
    private static final long SHORT_WAIT_MILLIS = 300;

    /** Resolvers read such a host as an address in octal, hexadecimal or fewer than four parts. */
    private static final Pattern ENDS_IN_A_NUMBER = Pattern.compile("(?:.*\\.)?(?:\\d+|0x\\p{XDigit}*)\\.?");

    private final Resolver resolver;
    private final Scheduler scheduler;

    RemoteCheck(Resolver resolver, Scheduler scheduler) {
        this.resolver = resolver;
        this.scheduler = scheduler;
    }

    /**
     * The parent may pick any of a name's addresses, so all must be allowed. A name that is unknown here is left to the
     * parent, unless it has to be public.
     */
    CompletableFuture<Boolean> allows(Site site, Reach reach) {
        InetAddress address = site.address();
        if (address != null || ENDS_IN_A_NUMBER.matcher(site.host()).matches()) {
            return CompletableFuture.completedFuture(address != null && reach.allows(address));
        }
        CompletableFuture<Boolean> allowed = resolver.resolve(site.host())
                .handle((found, unknown) ->
                        found == null ? reach != Reach.PUBLIC : found.stream().allMatch(reach::allows));
        if (reach == Reach.ANY) {
            Futures.ifLate(allowed, SHORT_WAIT_MILLIS, scheduler, () -> allowed.complete(true));
        }
        return allowed;
    }

    /** Where a site is, for those who judge it by that. One that is unknown here counts as public (RFC 5737). */
    InetAddress addressOf(Site site) {
        InetAddress address = site.address() != null ? site.address() : resolver.lastAddress(site.host());
        return address != null ? address : requireNonNull(Addresses.literal("192.0.2.0"));
    }
}
