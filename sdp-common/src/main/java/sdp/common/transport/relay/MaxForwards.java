package sdp.common.transport.relay;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.EnumSet;
import java.util.Set;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import sdp.common.http.ClientLink;

/** The hop count of OPTIONS and TRACE (RFC 9110 section 7.6.2). */
final class MaxForwards {
    private static final Pattern COUNT = Pattern.compile("\\d{1,18}");
    private static final Set<HttpHeader> SECRETS =
            EnumSet.of(HttpHeader.AUTHORIZATION, HttpHeader.PROXY_AUTHORIZATION, HttpHeader.COOKIE);

    private MaxForwards() {}

    /** How many more hops the request may take, or -1 if it does not say. */
    static long of(Request request) {
        if (!request.getMethod().equals("OPTIONS") && !request.getMethod().equals("TRACE")) {
            return -1;
        }
        String count = request.getHeaders().get(HttpHeader.MAX_FORWARDS);
        return count != null && COUNT.matcher(count).matches() ? Long.parseLong(count) : -1;
    }

    /** Answers as the final recipient: OPTIONS with nothing, and TRACE with the request less its credentials. */
    static void answer(Request request, Response response, Callback callback, Relay.Hook hook) {
        StringBuilder echo = new StringBuilder();
        if (request.getMethod().equals("TRACE")) {
            response.getHeaders().put(HttpHeader.CONTENT_TYPE, "message/http");
            echo.append("TRACE ")
                    .append(ClientLink.of(request).rawTarget(request))
                    .append(' ');
            echo.append(request.getConnectionMetaData().getProtocol()).append("\r\n");
            request.getHeaders().stream()
                    .filter(field -> !SECRETS.contains(field.getHeader()))
                    .forEach(field -> echo.append(field).append("\r\n"));
            echo.append("\r\n");
        }
        Relay.prepareHead(response, HttpStatus.OK_200, hook);
        response.write(true, ISO_8859_1.encode(echo.toString()), callback);
    }
}
