package sdp.common.address;

import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.Comparator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.eclipse.jetty.server.Request;
import org.jspecify.annotations.Nullable;

/** Reads and writes socket addresses. */
public final class Addresses {
    public static final int MAX_PORT = 65_535;

    private static final String OCTET = "(?:25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)";
    private static final Pattern IPV4 = Pattern.compile(OCTET + "(?:\\." + OCTET + "){3}");
    private static final Pattern IPV6 = Pattern.compile("[0-9A-Fa-f]*:[0-9A-Fa-f:.]+");
    private static final Pattern PORT = Pattern.compile("\\d{1,5}");
    private static final Pattern HOST_PORT = Pattern.compile("(?:(\\[[^\\]]+]|[^:/\\[\\]]*):)?(\\d+)");
    private static final Pattern ZERO_GROUPS = Pattern.compile("(?:^|:)0(?::0)+(?::|$)");

    private Addresses() {}

    /** Reads {@code HOST:PORT} or {@code [IPv6]:PORT}; {@code :PORT} and {@code PORT} mean every interface. */
    public static InetSocketAddress parse(String hostPort) {
        Matcher parts = HOST_PORT.matcher(hostPort.strip());
        if (!parts.matches()) {
            throw new IllegalArgumentException(
                    "'" + hostPort + "' is not an address such as 127.0.0.1:3128, [::1]:3128 or :3128");
        }
        String host = parts.group(1);
        int port = port(parts.group(2));
        if (host == null || host.isEmpty() || host.equals("*")) {
            return new InetSocketAddress(port);
        }
        InetSocketAddress address = new InetSocketAddress(host, port);
        if (address.isUnresolved()) {
            throw new IllegalArgumentException("the host '" + host + "' is not known");
        }
        return address;
    }

    /** The numeric form, which {@link #parse} reads back. */
    public static String format(InetSocketAddress address) {
        String host = address.isUnresolved() ? address.getHostString() : format(address.getAddress());
        return withBrackets(host) + ":" + address.getPort();
    }

    /** The short numeric form of RFC 5952, with no brackets and no zone. */
    public static String format(InetAddress address) {
        String full = address.getHostAddress();
        if (address instanceof Inet4Address) {
            return full;
        }
        String plain = full.contains("%") ? full.substring(0, full.indexOf('%')) : full;
        return ZERO_GROUPS
                .matcher(plain)
                .results()
                .max(Comparator.comparingInt(run -> run.group().replace(":", "").length()))
                .map(run -> plain.substring(0, run.start()) + "::" + plain.substring(run.end()))
                .orElse(plain);
    }

    /** The other end of the request's connection. */
    public static InetAddress remote(Request request) {
        return ((InetSocketAddress) request.getConnectionMetaData().getRemoteSocketAddress()).getAddress();
    }

    /** The address that the text spells out, or null if it is anything else. Never asks DNS. */
    public static @Nullable InetAddress literal(String text) {
        String bare = withoutBrackets(text);
        if (!IPV4.matcher(text).matches() && !IPV6.matcher(bare).matches()) {
            return null;
        }
        try {
            return InetAddress.getByName(withBrackets(bare));
        } catch (UnknownHostException e) {
            return null;
        }
    }

    public static int port(String text) {
        if (!PORT.matcher(text).matches() || Integer.parseInt(text) > MAX_PORT) {
            throw new IllegalArgumentException("'" + text + "' is not a port number");
        }
        return Integer.parseInt(text);
    }

    public static String withBrackets(String host) {
        return host.indexOf(':') < 0 ? host : "[" + host + "]";
    }

    public static String withoutBrackets(String host) {
        return host.startsWith("[") && host.endsWith("]") ? host.substring(1, host.length() - 1) : host;
    }
}
