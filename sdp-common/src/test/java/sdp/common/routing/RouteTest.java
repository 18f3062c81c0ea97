package sdp.common.routing;

import static org.assertj.core.api.Assertions.assertThat;

import org.eclipse.jetty.http.HttpFields;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import sdp.common.caching.CachingRules;
import sdp.common.caching.PathRule;
import sdp.common.http.BaseUrl;
import sdp.common.http.Site;
import sdp.common.http.Target;

class RouteTest {
    @ParameterizedTest
    @CsvSource({
        "https://example.org, http://127.0.0.1:8081/dir/, https://example.org/dir/",
        "https://example.org, http://example.org/dir/, https://example.org/dir/",
        "https://example.org:8443, http://example.org:8443/dir/, https://example.org:8443/dir/",
        "https://example.org, http://example.org:8081/dir/, https://example.org/dir/",
        "http://example.org, https://example.org/login, https://example.org/login",
        "https://example.org, http://other.example.org/, http://other.example.org/",
        "https://example.org, http://example.org:9000/, http://example.org:9000/",
        "https://example.org, /dir/, /dir/"
    })
    void aShimPointsTheOriginsOwnRedirectsAtThePublicSite(String site, String sent, String shown) {
        Router shim =
                Router.before(BaseUrl.parse("http://127.0.0.1:8081"), url -> new CachingRules(false, PathRule.DEFAULT));
        HttpFields.Mutable headers = HttpFields.build().put("Location", sent);

        shim.route(new Target(Site.parse(site), "/dir")).relocate(headers);

        assertThat(headers.get("Location")).isEqualTo(shown);
    }
}
