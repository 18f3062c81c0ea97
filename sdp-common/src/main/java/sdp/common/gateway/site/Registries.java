package sdp.common.gateway.site;

import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import sdp.common.caching.References;
import sdp.common.http.Site;
import sdp.common.http.Target;

/**
 * Finds the registry that a request under {@code /v2/} is for. Image clients put nothing before that prefix, so the site
 * is named by {@code ?ns=} (containerd), by the first part of the repository, or not at all (Docker's own mirrors).
 */
public final class Registries {
    public static final String PREFIX = "/v2/";

    /** Docker uses its mirrors for this registry alone, and does not say so. */
    public static final String DOCKERS_OWN = "docker.io";

    private static final Pattern NAMESPACE = Pattern.compile("[?&]ns=([\\w.:\\[\\]%-]*)");
    private static final Pattern VERSION_CHECK = Pattern.compile("(?:/([^/]+))?/v2/?(?:\\?.*)?");

    private Registries() {}

    static @Nullable Place place(SiteTable table, Site front, String path) {
        String namespace = namespace(path);
        String rest = withoutNamespace(path).substring(PREFIX.length());
        ListedSite site;
        if (namespace != null && !namespace.equals(front.authority())) {
            site = forNamespace(table, namespace);
        } else {
            site = table.named(rest.split("/", 2)[0]);
            if (site != null && site.isRegistry()) {
                rest = rest.substring(rest.indexOf('/') + 1);
            } else {
                site = forNamespace(table, DOCKERS_OWN);
            }
        }
        return site == null || !site.isRegistry()
                ? null
                : Place.of(site, site.url().at(PREFIX + rest));
    }

    private static @Nullable String namespace(String path) {
        Matcher found = NAMESPACE.matcher(path);
        return found.find()
                ? found.group(1)
                        .toLowerCase(Locale.ROOT)
                        .replace("%3a", ":")
                        .replace("%5b", "[")
                        .replace("%5d", "]")
                : null;
    }

    /** A host with no port stands for a site on another port only if no other site is on that host. */
    private static @Nullable ListedSite forNamespace(SiteTable table, String namespace) {
        List<ListedSite> registries =
                table.sites().stream().filter(ListedSite::isRegistry).toList();
        List<ListedSite> onHost = registries.stream()
                .filter(site -> site.url().site().host().equals(namespace))
                .toList();
        return Stream.of(
                        registries.stream().filter(site -> site.name().equalsIgnoreCase(namespace)),
                        registries.stream().filter(site -> isAt(site.url().site(), namespace)),
                        onHost.stream().filter(site -> onHost.size() == 1),
                        registries.stream()
                                .filter(site -> namespace.equals(DOCKERS_OWN)
                                        && namespaceOf(site.name(), site.url().site())
                                                .equals(DOCKERS_OWN)))
                .flatMap(matches -> matches)
                .findFirst()
                .orElse(null);
    }

    /** An image's name may give the scheme's default port, or leave it out. */
    private static boolean isAt(Site address, String namespace) {
        return namespace.equals(address.authority()) || namespace.equals(address.authority() + ":" + address.port());
    }

    /** What the names of a registry's images begin with, given its site's name and address. */
    public static String namespaceOf(String name, Site address) {
        if (name.contains(".")) {
            return name;
        }
        return address.host().endsWith("." + DOCKERS_OWN) ? DOCKERS_OWN : address.authority();
    }

    static String withoutNamespace(String path) {
        return References.withoutParameters(path, List.of("ns"));
    }

    /** Whether a path asked of a mirror is the one by which a client checks that it has found a registry. */
    public static boolean isVersionCheck(SiteTable table, String path) {
        Matcher parts = VERSION_CHECK.matcher(path);
        return parts.matches()
                && table.sites().stream()
                        .anyMatch(site -> site.isRegistry()
                                && (parts.group(1) == null || site.name().equals(parts.group(1))));
    }

    /** The same for a registry's real URL. */
    public static boolean isVersionCheck(SiteTable table, Target url) {
        return url.path().endsWith(PREFIX)
                && table.sites().stream()
                        .anyMatch(site ->
                                site.isRegistry() && site.url().at(PREFIX).equals(url));
    }
}
