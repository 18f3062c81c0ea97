package sdp.common.caching;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.jspecify.annotations.Nullable;
import sdp.common.http.Site;
import sdp.common.http.Target;

/** URL references in headers and pages. Unlike {@link URI}, this takes every byte that real targets hold. */
public final class References {
    private static final Pattern PARTS =
            Pattern.compile("(?:([a-zA-Z][a-zA-Z0-9+.-]*):)?(?://([^/?#]*))?([^?#]*)(\\?[^#]*)?(#.*)?", Pattern.DOTALL);

    private References() {}

    /** Resolves a reference (RFC 3986, section 5.2), or gives null if it leads to another site or to no HTTP URL. */
    public static @Nullable Target onSameSite(Target base, String reference) {
        Matcher parts = PARTS.matcher(reference.strip());
        if (!parts.matches() || !isOn(base.site(), parts)) {
            return null;
        }
        String path = parts.group(3);
        String query = Objects.requireNonNullElse(parts.group(4), "");
        String basePath = base.path().split("\\?", 2)[0];
        if (parts.group(2) != null) {
            path = path.isEmpty() ? "/" : path;
        } else if (path.isEmpty()) {
            return query.isEmpty() ? base : new Target(base.site(), basePath + query);
        } else if (!path.startsWith("/")) {
            path = basePath.substring(0, basePath.lastIndexOf('/') + 1) + path;
        }
        return new Target(base.site(), withoutDotSegments(path) + query);
    }

    /** Resolves a reference to any site, or gives null if it leads to no HTTP URL, or to one with credentials in it. */
    public static @Nullable Target resolve(Target base, String reference) {
        Matcher parts = PARTS.matcher(reference.strip());
        if (!parts.matches() || parts.group(2) == null) {
            return onSameSite(base, reference);
        }
        try {
            Site site = Site.of(
                    Objects.requireNonNullElse(parts.group(1), base.site().scheme()), parts.group(2));
            return onSameSite(new Target(site, "/"), reference);
        } catch (IllegalArgumentException e) {
            return null;
        }
    }

    /** A path less the query parameters of these names, where a name that ends in {@code *} is a prefix. */
    public static String withoutParameters(String path, List<String> names) {
        int query = path.indexOf('?');
        if (query < 0 || names.isEmpty()) {
            return path;
        }
        String kept = Stream.of(path.substring(query + 1).split("&", -1))
                .filter(pair -> names.stream()
                        .noneMatch(name -> name.endsWith("*")
                                ? pair.startsWith(name.substring(0, name.length() - 1))
                                : pair.split("=", 2)[0].equals(name)))
                .collect(Collectors.joining("&"));
        return path.substring(0, query) + (kept.isEmpty() ? "" : "?" + kept);
    }

    /** The path and query of an absolute URL, whatever its site; null if it has none. */
    public static @Nullable String pathOf(String url) {
        Matcher parts = PARTS.matcher(url);
        return parts.matches() && parts.group(3).startsWith("/")
                ? parts.group(3) + Objects.requireNonNullElse(parts.group(4), "")
                : null;
    }

    /** What comes before the path in a URL that {@link Target#url} wrote. */
    public static String siteOf(String url) {
        int pathStart = url.indexOf('/', url.indexOf("//") + 2);
        return pathStart < 0 ? url : url.substring(0, pathStart);
    }

    /** Points Location and Content-Location at {@code to} where they name a folder of one of the sites, as a gateway must. */
    public static void relocate(HttpFields.Mutable headers, List<Site> from, String folder, Site to) {
        for (HttpHeader name : List.of(HttpHeader.LOCATION, HttpHeader.CONTENT_LOCATION)) {
            String url = headers.get(name);
            if (url != null) {
                Matcher parts = PARTS.matcher(url);
                if (parts.matches()
                        && from.stream().anyMatch(site -> isOn(site, parts))
                        && (parts.group(3) + "/").startsWith(folder + "/")) {
                    String rest = url.substring(parts.start(3) + folder.length());
                    if (parts.group(2) != null) {
                        headers.put(name, to + rest);
                    } else if (!folder.isEmpty()) {
                        headers.put(name, rest.startsWith("/") && !rest.startsWith("//") ? rest : to + rest);
                    }
                }
            }
        }
    }

    private static boolean isOn(Site site, Matcher parts) {
        if (parts.group(2) == null) {
            return parts.group(1) == null;
        }
        try {
            String scheme = Objects.requireNonNullElse(parts.group(1), site.scheme());
            return Site.of(scheme.toLowerCase(Locale.ROOT), parts.group(2)).equals(site);
        } catch (IllegalArgumentException e) {
            return false;
        }
    }

    private static String withoutDotSegments(String path) {
        Deque<String> kept = new ArrayDeque<>();
        String[] segments = path.split("/", -1);
        for (int i = 1; i < segments.length; i++) {
            if (segments[i].equals("..")) {
                kept.pollLast();
            }
            if (!segments[i].equals(".") && !segments[i].equals("..")) {
                kept.add(segments[i]);
            } else if (i == segments.length - 1) {
                kept.add("");
            }
        }
        return "/" + String.join("/", kept);
    }
}
