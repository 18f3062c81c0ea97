package sdp.proxy.origin;

import java.io.IOException;
import org.eclipse.jetty.http.HttpHeader;
import sdp.common.http.StructuredDictionary;
import sdp.common.transport.out.Call;
import sdp.common.wire.Protocol;
import sdp.common.wire.ShimRequest;

/**
 * The failure of a first request for an object whose shim is down, when there is another way to the site. The fetch
 * should try its peers, and then ask for the object itself, which goes that other way.
 */
public final class Rerouted extends IOException {
    private static final long serialVersionUID = 1;

    public Rerouted() {
        super("the shim is down");
    }

    /** Whether the sender of a call is ready for this failure. */
    public static boolean mayHappenTo(Call call) {
        StructuredDictionary field = Protocol.fieldOf(call.headers());
        ShimRequest request = field == null ? null : ShimRequest.of(field);
        return request != null
                && request.want() == ShimRequest.Want.ANY
                && !call.headers().contains(HttpHeader.RANGE);
    }
}
