package sdp.common.gateway;

import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import sdp.common.gateway.site.ListedSite;

class ListedSiteTest {
    @ParameterizedTest
    @CsvSource({
        "https://example.org kind=nmp, the nearest is 'npm'",
        "https://example.org follow=https://cdn.example.org, not a URL",
        "https://example.org knid=npm, unknown site key",
        "https://user:hush@example.org, cannot hold a user name"
    })
    void aMistakeNamesItsSite(String rest, String cause) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> ListedSite.parse("ours " + rest))
                .withMessageContainingAll("in the site ours", cause)
                .withMessageNotContaining("hush");
    }
}
