package sdp.common.http;

import java.net.InetAddress;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import sdp.common.address.Addresses;
import sdp.common.address.AllowList;

/**
 * A set of sites, written as the variable {@code no_proxy} is. A name covers its subdomains, and a name or address may
 * have a port. A block of addresses covers only sites that are written as addresses, so that no name is looked up.
 */
public final class HostList {
    private static final Set<String> WORDS = Set.of("all", "none", "loopback", "private");

    private final List<String> entries;
    private final List<Predicate<Site>> rules;

    private HostList(List<String> entries) {
        this.entries = entries;
        rules = entries.stream().map(HostList::rule).toList();
    }

    public static HostList parse(String text) {
        return new HostList(Stream.of(text.toLowerCase(Locale.ROOT).split("[,\\s]+"))
                .filter(entry -> !entry.isEmpty())
                .toList());
    }

    private static Predicate<Site> rule(String entry) {
        if (entry.equals("*") || entry.equals("all")) {
            return site -> true;
        } else if (entry.contains("://")) {
            throw new IllegalArgumentException("the list takes hosts, such as example.org or 10.0.0.0/8, and not URLs");
        } else if (WORDS.contains(entry) || entry.contains("/") || Addresses.literal(entry) != null) {
            AllowList block = AllowList.parse(Addresses.withoutBrackets(entry));
            return site -> {
                InetAddress address = site.address();
                return address != null && block.allows(address);
            };
        }
        Site named = Site.of("http", entry.replaceFirst("^\\*?\\.", ""));
        boolean anyPort = !entry.contains(":");
        return site -> (anyPort || site.port() == named.port()) && ("." + site.host()).endsWith("." + named.host());
    }

    public boolean contains(Site site) {
        return rules.stream().anyMatch(rule -> rule.test(site));
    }

    @Override
    public String toString() {
        return entries.isEmpty() ? "none" : String.join(",", entries);
    }
}
