package sdp.common.transport.out;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.server.ConnectionMetaData;
import org.eclipse.jetty.server.Request;
import org.jspecify.annotations.Nullable;
import sdp.common.http.Site;

/**
 * The sites that one client's connection has logged in to with NTLM or Negotiate. These schemes log in a connection, not
 * a request (RFC 4559 section 6), so each site has an origin connection that is this client's alone and closes with it.
 */
public final class Logins implements Connection.Listener {
    private static final Pattern SCHEME = Pattern.compile("(?i)(?:^|,)\\s*(?:NTLM|Negotiate|Nego2|Kerberos)(?![\\w-])");
    private static final String ATTRIBUTE = Logins.class.getName();
    private static final int MAX_SITES = 16;

    /** The least recently used comes first. */
    @GuardedBy("this")
    private final Map<Site, OwnConnection> sites = new LinkedHashMap<>(2, 1, true);

    private Logins() {}

    /** Whether a field of this name, Authorization or WWW-Authenticate, has such a scheme. */
    public static boolean namedIn(HttpFields fields, HttpHeader name) {
        return fields.contains(name)
                && fields.getValuesList(name).stream()
                        .anyMatch(value -> SCHEME.matcher(value).find());
    }

    /** Whether this request, or an earlier one on its connection, logs in. */
    public static boolean concern(Request request) {
        return request.getConnectionMetaData().getAttribute(ATTRIBUTE) != null
                || namedIn(request.getHeaders(), HttpHeader.AUTHORIZATION);
    }

    /** The connection that the request must use, or null if it may use any. */
    public static @Nullable OwnConnection connectionFor(Request request, Site site) {
        if (!concern(request)) {
            return null;
        }
        ConnectionMetaData client = request.getConnectionMetaData();
        Logins logins = (Logins) client.getAttribute(ATTRIBUTE);
        if (logins == null) {
            logins = new Logins();
            client.setAttribute(ATTRIBUTE, logins);
            client.getConnection().addEventListener(logins);
        }
        OwnConnection own = logins.find(site, namedIn(request.getHeaders(), HttpHeader.AUTHORIZATION));
        if (!client.getConnection().getEndPoint().isOpen()) {
            logins.onClosed(client.getConnection());
        }
        return own;
    }

    private synchronized @Nullable OwnConnection find(Site site, boolean loggingIn) {
        if (loggingIn && sites.putIfAbsent(site, new OwnConnection()) == null && sites.size() > MAX_SITES) {
            requireNonNull(sites.remove(sites.keySet().iterator().next())).close();
        }
        return sites.get(site);
    }

    @Override
    public void onClosed(Connection client) {
        List<OwnConnection> all;
        synchronized (this) {
            all = List.copyOf(sites.values());
        }
        all.forEach(OwnConnection::close);
    }
}
