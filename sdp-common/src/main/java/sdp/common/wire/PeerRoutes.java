package sdp.common.wire;

import java.util.EnumSet;
import java.util.Set;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;

/** The routes of a peer port, and what both ends must agree on. */
public final class PeerRoutes {
    public static final String PROBE = "/sdp/2/probe";
    public static final String OBJECT = "/sdp/2/object/";
    public static final String BATCH = "/sdp/2/batch";
    public static final String PIECE = "/sdp/2/piece/";

    /** The longest that a peer stays silent while it waits for bytes that it is itself fetching. */
    public static final long HOLD_MILLIS = 150;

    /** The only fields of a client's request that a peer sees. */
    private static final Set<HttpHeader> NEGOTIATION =
            EnumSet.of(HttpHeader.ACCEPT, HttpHeader.ACCEPT_ENCODING, HttpHeader.ACCEPT_LANGUAGE);

    private PeerRoutes() {}

    public static HttpFields negotiationOf(HttpFields request) {
        HttpFields.Mutable fields = HttpFields.build();
        for (HttpField field : request) {
            if (NEGOTIATION.contains(field.getHeader())) {
                fields.add(field);
            }
        }
        return fields;
    }
}
