package sdp.cli.setup;

import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import sdp.common.gateway.site.Registries;
import sdp.common.http.BaseUrl;
import sdp.common.http.Site;

/** A proxy as its clients reach it, and the sites of one kind that it mirrors. The first is the one to prefer. */
public record Mirror(Site proxy, List<Entry> sites) {
    /** {@code url} is null where no running proxy has said what it is. */
    public record Entry(String name, @Nullable BaseUrl url) {
        String namespace() {
            return url == null ? name : Registries.namespaceOf(name, url.site());
        }
    }

    Entry first() {
        return sites.get(0);
    }

    String urlOf(Entry site) {
        return proxy + "/" + site.name();
    }

    boolean isPlain() {
        return proxy.scheme().equals("http");
    }

    /** The text for each site, one after another. */
    String each(Function<Entry, String> text) {
        return sites.stream().map(text).collect(Collectors.joining());
    }
}
