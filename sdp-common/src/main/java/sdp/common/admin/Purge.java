package sdp.common.admin;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import sdp.common.caching.References;
import sdp.common.http.Site;

/**
 * A request to forget a URL, or all that begin with it.
 *
 * @param site null if only a path was given
 * @param path with its query, percent-encoded as a browser would send it
 */
public record Purge(@Nullable Site site, String path, boolean prefix) {
    private static final Pattern URL = Pattern.compile("(?s)(?:([A-Za-z]+)://([^/?#]+)|(?=/))([^#]*).*");
    private static final Pattern TO_ENCODE = Pattern.compile("[^!-~]+");

    /** Throws an {@link IllegalArgumentException} that says what is wrong. */
    public static Purge of(String url, boolean prefix) {
        Matcher parts = URL.matcher(url.strip());
        if (!parts.matches()) {
            throw new IllegalArgumentException(
                    "'" + Names.url(url) + "' is neither a URL such as http://example.org/file nor a path");
        }
        String path = TO_ENCODE
                .matcher(parts.group(3))
                .replaceAll(run -> LogFormat.word(new String(run.group().getBytes(UTF_8), ISO_8859_1)));
        return new Purge(
                parts.group(1) == null ? null : Site.of(parts.group(1), parts.group(2)),
                path.startsWith("/") ? path : "/" + path,
                prefix);
    }

    /** Takes a URL as {@link Target#url} writes it. */
    public boolean covers(String url) {
        String own = site == null ? path : site + path;
        int from = site == null ? References.siteOf(url).length() : 0;
        return url.startsWith(own, from) && (prefix || url.length() == from + own.length());
    }
}
