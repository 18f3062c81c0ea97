package sdp.common.http;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.HttpException;
import org.eclipse.jetty.http.HttpStatus;
import org.jspecify.annotations.Nullable;

/**
 * A site, or a folder of one, that other paths are put after.
 *
 * @param path empty, or from its first slash up to but not including its last
 */
public record BaseUrl(Site site, String path) {
    private static final Pattern PARTS = Pattern.compile("([^/]*//[^/?#]*)(.*)", Pattern.DOTALL);
    private static final Pattern CLIMB =
            Pattern.compile("(?i)(?:/|\\\\|%2f|%5c)(?:\\.|%2e|%252e){2}(?:$|/|\\\\|;|%2f|%5c|%3b|%00|%252f)");

    public static BaseUrl parse(String url) {
        Matcher parts = PARTS.matcher(url.strip());
        if (!parts.matches()) {
            return new BaseUrl(Site.parse(url), "");
        }
        Site site = Site.parse(parts.group(1));
        String path = parts.group(2).replaceFirst("/+$", "");
        if (!path.matches("[!-~&&[^?#]]*") || climbs(path)) {
            throw new IllegalArgumentException(
                    "the path after " + site + " must be percent-encoded, and have no query, fragment or '..'");
        }
        return new BaseUrl(site, path);
    }

    /** Whether any server might read a segment of the path as {@code ..}, which would lead out of a folder. */
    public static boolean climbs(String target) {
        int query = target.indexOf('?');
        return CLIMB.matcher(query < 0 ? target : target.substring(0, query)).find();
    }

    public Target at(String rest) {
        return new Target(site, rest.equals("*") ? rest : path + rest);
    }

    /** The same for a client's path. If that leads out of the folder, this throws what Jetty answers with a 400. */
    public Target within(String rest) {
        if (!path.isEmpty() && climbs(rest)) {
            throw new HttpException.RuntimeException(HttpStatus.BAD_REQUEST_400, "a path here cannot have '..' in it");
        }
        return at(rest);
    }

    /** What follows this in a URL, or null if the URL is not under it. */
    public @Nullable String rest(Target url) {
        return url.site().equals(site) && url.path().startsWith(path + "/")
                ? url.path().substring(path.length())
                : null;
    }

    @Override
    public String toString() {
        return site + path;
    }
}
