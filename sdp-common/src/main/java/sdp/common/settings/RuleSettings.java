package sdp.common.settings;

import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Option;
import sdp.common.caching.PathRule;
import sdp.common.caching.References;

/** The operator's rules for particular URLs. */
public final class RuleSettings {
    @Option(
            names = {"--rule", "--rules"},
            paramLabel = "RULE",
            converter = UrlRule.Converter.class,
            description = "A pattern and any of default-lifetime=TIME, max-lifetime=TIME, cache=false and share=false."
                    + " Repeat it for more; the first rule that matches a URL applies.")
    private List<UrlRule> rules = new ArrayList<>();

    /** Takes a URL as {@link sdp.common.net.Target#url} writes it. */
    public PathRule forUrl(String url) {
        if (rules.isEmpty()) {
            return PathRule.DEFAULT;
        }
        String site = References.siteOf(url);
        int query = url.indexOf('?');
        String path = UrlPattern.plain(url.substring(site.length(), query < 0 ? url.length() : query));
        for (UrlRule rule : rules) {
            if (rule.pattern().matches(site, path)) {
                return rule.rule();
            }
        }
        return PathRule.DEFAULT;
    }
}
