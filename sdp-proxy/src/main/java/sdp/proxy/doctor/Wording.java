package sdp.proxy.doctor;

import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.eclipse.jetty.http.HttpFields;

/** Values as the findings write them. */
final class Wording {
    private Wording() {}

    /** Rounded, in the largest unit of which there are two. */
    static String time(long millis) {
        long seconds = Math.round(millis / 1000.0);
        if (seconds < 120) {
            return seconds + " s";
        } else if (seconds < 2 * 3600) {
            return Math.round(seconds / 60.0) + " min";
        }
        return seconds < 2 * 86_400 ? Math.round(seconds / 3600.0) + " h" : Math.round(seconds / 86_400.0) + " days";
    }

    /** Those of the named fields that a head has, quoted. */
    static String fields(HttpFields headers, String... names) {
        return Stream.of(names)
                .filter(headers::contains)
                .map(name -> "'%s: %.200s'".formatted(name, String.join(", ", headers.getValuesList(name))))
                .collect(Collectors.joining(" and "));
    }
}
