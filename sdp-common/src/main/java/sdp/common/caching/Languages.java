package sdp.common.caching;

import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.HttpFields;
import org.jspecify.annotations.Nullable;

/** Reads Accept-Language and Content-Language (RFC 9110, sections 12.5.4 and 8.5). */
final class Languages {
    private static final Pattern RANGE =
            Pattern.compile("([A-Za-z0-9*-]+)(?:[ \\t]*;[ \\t]*[qQ]=(0(?:\\.\\d{0,3})?|1(?:\\.0{0,3})?))?");

    private Languages() {}

    /** The language of a response; null unless it names exactly one. */
    static @Nullable String onlyOneOf(HttpFields response) {
        List<String> languages = FieldLists.members(response, "Content-Language");
        return languages.size() == 1 ? languages.get(0) : null;
    }

    /** The language that a request ranks above every other; null if there is a tie, or the field is not valid. */
    static @Nullable String firstChoice(HttpFields request) {
        String choice = null;
        double best = 0;
        for (String member : FieldLists.members(request, "Accept-Language")) {
            Matcher range = RANGE.matcher(member);
            if (!range.matches()) {
                return null;
            }
            double weight = range.group(2) == null ? 1 : Double.parseDouble(range.group(2));
            if (weight >= best) {
                choice = weight > best ? range.group(1) : null;
                best = weight;
            }
        }
        return choice;
    }
}
