package sdp.common.caching;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpFields;

/**
 * Reads list-valued header fields (RFC 9110, section 5.6.1). Jetty's QuotedCSV throws on a stray quote or space, where
 * a cache must still see what follows.
 */
public final class FieldLists {
    private FieldLists() {}

    /** The non-empty members of every line of a field. A comma inside a quoted string does not split. */
    public static List<String> members(HttpFields headers, String name) {
        List<String> members = new ArrayList<>();
        for (HttpField field : headers) {
            if (field.is(name)) {
                split(field.getValue(), members);
            }
        }
        return members;
    }

    private static void split(String line, List<String> members) {
        boolean quoted = false;
        boolean escaped = false;
        int start = 0;
        for (int i = 0; i < line.length(); i++) {
            char c = line.charAt(i);
            if (escaped) {
                escaped = false;
            } else if (c == '"') {
                quoted = !quoted;
            } else if (quoted) {
                escaped = c == '\\';
            } else if (c == ',') {
                add(line.substring(start, i), members);
                start = i + 1;
            }
        }
        if (quoted) {
            // An unclosed quote must not hide what follows it, which may be "private".
            Arrays.stream(line.substring(start).split(",", -1)).forEach(member -> add(member, members));
        } else {
            add(line.substring(start), members);
        }
    }

    private static void add(String member, List<String> members) {
        if (!member.isBlank()) {
            members.add(member.strip());
        }
    }

    /** A run of digits, held at {@code max} when it is larger, or -1 for anything else. */
    static long number(String text, long max) {
        long value = text.isEmpty() ? -1 : 0;
        for (int i = 0; i < text.length(); i++) {
            int digit = text.charAt(i) - '0';
            if (digit < 0 || digit > 9) {
                return -1;
            }
            value = value > (max - digit) / 10 ? max : value * 10 + digit;
        }
        return value;
    }
}
