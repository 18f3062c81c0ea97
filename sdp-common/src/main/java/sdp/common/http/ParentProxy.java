package sdp.common.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLDecoder;
import java.util.Base64;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.HttpStatus;
import org.jspecify.annotations.Nullable;

/** A proxy through which origins are reached, written {@code http://[USER:PASSWORD@]HOST:PORT}. */
public final class ParentProxy {
    private static final Pattern FORM = Pattern.compile("(?:([A-Za-z][A-Za-z0-9+.-]*)://)?(?:(.*)@)?([^@/?#]+)/?");
    private static final String EXAMPLE =
            "a parent proxy is written http://HOST:PORT or http://USER:PASSWORD@HOST:PORT";

    private final Site site;
    private final @Nullable String authorization;

    private ParentProxy(Site site, @Nullable String authorization) {
        this.site = site;
        this.authorization = authorization;
    }

    /** No error quotes the text, in which a password may be anywhere. */
    public static ParentProxy parse(String url) {
        Matcher parts = FORM.matcher(url.strip());
        if (!parts.matches() || !"http".equalsIgnoreCase(Objects.requireNonNullElse(parts.group(1), "http"))) {
            throw new IllegalArgumentException(EXAMPLE);
        }
        Site site;
        try {
            site = Site.of("http", parts.group(3));
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException(EXAMPLE + "; its host or port is not valid");
        }
        return new ParentProxy(site, parts.group(2) == null ? null : basic(parts.group(2)));
    }

    /** A plus, and a percent sign that begins no escape, stand for themselves. */
    private static String basic(String userInfo) {
        String plain = URLDecoder.decode(
                userInfo.replaceAll("%(?!\\p{XDigit}{2})", "%25").replace("+", "%2B"), UTF_8);
        return "Basic "
                + Base64.getEncoder().encodeToString((plain.contains(":") ? plain : plain + ":").getBytes(UTF_8));
    }

    public Site site() {
        return site;
    }

    /** The value of Proxy-Authorization, if there are credentials. */
    public @Nullable String authorization() {
        return authorization;
    }

    /** The failure of a call to which the parent answered 407. It is no challenge for our own client. */
    public Refusal unauthorized() {
        return new Refusal(
                HttpStatus.BAD_GATEWAY_502,
                "the parent proxy " + site
                        + (authorization == null
                                ? " wants a user and password in"
                                : " refused the user and password in")
                        + " --parent-proxy");
    }

    @Override
    public String toString() {
        return "http://" + (authorization == null ? "" : "(hidden)@") + site.authority();
    }
}
