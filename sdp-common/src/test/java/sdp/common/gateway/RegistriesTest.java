package sdp.common.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import sdp.common.gateway.site.ListedSite;
import sdp.common.gateway.site.Place;
import sdp.common.gateway.site.SiteTable;
import sdp.common.http.Site;

class RegistriesTest {
    private static final SiteTable TABLE = new SiteTable(
            List.of(
                    ListedSite.parse("one https://registry.example.org kind=oci"),
                    ListedSite.parse("two https://registry.example.org:5000 kind=oci")),
            List.of());

    @ParameterizedTest
    @CsvSource({
        "registry.example.org, one",
        "registry.example.org%3A443, one",
        "Registry.Example.org:5000, two",
        "two, two",
        "registry.example.org:80,",
        "other.example.org:443,"
    })
    void aNamespaceNamesAtMostOneRegistry(String namespace, String site) {
        Place place = TABLE.atPath(Site.of("http", "localhost:3128"), "/v2/app/manifests/latest?ns=" + namespace);
        assertThat(place == null ? null : place.site().name()).isEqualTo(site);
    }
}
