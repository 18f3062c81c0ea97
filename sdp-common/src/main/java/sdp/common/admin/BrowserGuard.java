package sdp.common.admin;

import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpURI;
import org.eclipse.jetty.server.Request;
import org.jspecify.annotations.Nullable;
import sdp.common.address.Addresses;

/** Keeps other web sites from using the admin port through the operator's browser, whose address is an allowed one. */
final class BrowserGuard {
    private final Set<String> names;

    BrowserGuard(List<String> names) {
        this.names = Stream.concat(Stream.of("localhost"), names.stream())
                .map(name -> name.strip().toLowerCase(Locale.ROOT).replaceFirst(":\\d+$", ""))
                .collect(Collectors.toUnmodifiableSet());
    }

    /** Why the request is refused, or null if it is not. */
    @Nullable
    String objection(Request request) {
        HttpURI uri = request.getHttpURI();
        String host = Objects.requireNonNullElse(uri.getHost(), "").toLowerCase(Locale.ROOT);
        // A site can point its own name at this address (DNS rebinding), but the name still shows in Host.
        if (Addresses.literal(host) == null && !names.contains(host)) {
            return "the admin port does not answer to this host name; use its IP address, or add the name with --admin-host";
        }
        HttpFields headers = request.getHeaders();
        String origin = headers.get(HttpHeader.ORIGIN);
        String site = Objects.requireNonNullElse(headers.get("Sec-Fetch-Site"), "none");
        boolean ownOrigin =
                origin == null || origin.replaceFirst("^https?://", "").equalsIgnoreCase(headers.get(HttpHeader.HOST));
        boolean followsLink = "/".equals(uri.getPath()) && "document".equals(headers.get("Sec-Fetch-Dest"));
        boolean ownPage = site.equals("none") || site.equals("same-origin") || followsLink;
        return ownOrigin && ownPage ? null : "another web site may not use the admin port";
    }
}
