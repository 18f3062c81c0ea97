package sdp.common.http;

import java.util.EnumSet;
import java.util.Set;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;

/** The fields that describe one connection and are not passed on (RFC 9110 section 7.6.1). */
public final class HopByHop {
    private static final Set<HttpHeader> ALWAYS = EnumSet.of(
            HttpHeader.CONNECTION,
            HttpHeader.KEEP_ALIVE,
            HttpHeader.TE,
            HttpHeader.TRANSFER_ENCODING,
            HttpHeader.UPGRADE);
    private static final String PROXY_PREFIX = "Proxy-";

    private HopByHop() {}

    /** A copy without them. Proxy-Status (RFC 9209) is the one Proxy- field that is meant to travel on. */
    public static HttpFields.Mutable strip(HttpFields fields) {
        HttpFields.Mutable kept = HttpFields.build(fields.size() + 4);
        for (HttpField field : fields) {
            boolean forProxy = field.getName().regionMatches(true, 0, PROXY_PREFIX, 0, PROXY_PREFIX.length())
                    && !field.is("Proxy-Status");
            if (!forProxy && !ALWAYS.contains(field.getHeader())) {
                kept.add(field);
            }
        }
        for (HttpField field : fields) {
            if (field.getHeader() == HttpHeader.CONNECTION) {
                Forwarding.items(field.getValue()).forEach(kept::remove);
            }
        }
        return kept;
    }

    public static boolean isOnlyChunked(HttpFields fields) {
        return String.join(",", fields.getValuesList(HttpHeader.TRANSFER_ENCODING))
                .equalsIgnoreCase("chunked");
    }
}
