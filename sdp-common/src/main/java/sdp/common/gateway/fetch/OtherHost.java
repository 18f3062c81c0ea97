package sdp.common.gateway.fetch;

import sdp.common.address.Addresses;
import sdp.common.http.Site;

/**
 * A host that the operator has named for a site, written {@code HOST[:PORT]} or {@code *.DOMAIN[:PORT]}.
 *
 * @param port 0 for any
 */
public record OtherHost(String host, int port, boolean subdomains) {
    public static OtherHost parse(String text) {
        if (text.contains("/")) {
            throw new IllegalArgumentException("follow takes HOST or HOST:PORT, not a URL");
        }
        boolean subdomains = text.startsWith("*.");
        Site site = Site.of("http", subdomains ? text.substring(2) : text);
        return new OtherHost(site.host(), text.matches(".*:\\d+") ? site.port() : 0, subdomains);
    }

    public boolean matches(Site site) {
        return (port == 0 || port == site.port())
                && (subdomains ? site.host().endsWith("." + host) : site.host().equals(host));
    }

    @Override
    public String toString() {
        return (subdomains ? "*." : "") + Addresses.withBrackets(host) + (port == 0 ? "" : ":" + port);
    }
}
