package sdp.common.transport.jetty;

import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Mends the faults in a response's head that the RFCs tell a proxy to mend, or let it. What has two readings, such as
 * two different lengths, is left for the parser to refuse. A head is given whole, one character for each byte.
 */
final class HeadRepair {
    private static final String LENGTH = "Content-Length:";
    private static final Pattern STATUS = Pattern.compile("(HTTP/\\d\\.\\d) +(\\d{3})(?:[ \t].*)?", Pattern.DOTALL);
    private static final Pattern SPACE_BEFORE_COLON = Pattern.compile("^([^: \t]+)[ \t]+:");
    private static final Pattern LINE_END = Pattern.compile("\r?\n");

    private HeadRepair() {}

    static boolean isInterim(String head) {
        int status = head.indexOf(' ') + 1;
        while (head.charAt(status) == ' ') {
            status++;
        }
        return head.charAt(status) == '1' && !head.startsWith("101", status);
    }

    /** Every response passes through here, so this is a plain loop. */
    static boolean isNeeded(String head) {
        int lengths = 0;
        for (int start = 0, end = head.indexOf('\n'); end >= 0; start = end + 1, end = head.indexOf('\n', start)) {
            boolean isLength = head.regionMatches(true, start, LENGTH, 0, LENGTH.length());
            boolean inName = start > 0;
            for (int i = start; i < end; i++) {
                char c = head.charAt(i);
                inName &= c != ':';
                boolean oddInStatusLine = start == 0 && (c == '\t' || c > '~');
                if (c == 0
                        || (c == '\r' && i + 1 < end)
                        || (inName && (c == ' ' || c == '\t'))
                        || (isLength && c == ',')
                        || oddInStatusLine) {
                    return true;
                }
            }
            lengths += isLength ? 1 : 0;
        }
        return lengths > 1 || !(head.startsWith("HTTP/1.1") || head.startsWith("HTTP/1.0"));
    }

    static String of(String head) {
        List<StringBuilder> lines = new ArrayList<>();
        for (String sent : LINE_END.splitAsStream(head).toList()) {
            // RFC 9110 section 5.5. In a name, the space makes the line invalid, or is dropped before the colon.
            String line = sent.replace('\0', ' ').replace('\r', ' ');
            if (!sent.startsWith(" ") && !sent.startsWith("\t")) {
                lines.add(new StringBuilder(line.startsWith(" ") ? sent : line));
            } else if (lines.size() > 1) {
                // RFC 9112 section 5.2. A fold that follows no field is dropped (section 2.2).
                lines.get(lines.size() - 1).append(' ').append(line.trim());
            }
        }
        StringBuilder repaired = new StringBuilder(statusLine(lines.remove(0).toString())).append("\r\n");
        Set<String> lengths = new LinkedHashSet<>();
        for (StringBuilder line : lines) {
            // RFC 9112 section 5.1.
            String field = SPACE_BEFORE_COLON.matcher(line).replaceFirst("$1:");
            if (field.regionMatches(true, 0, LENGTH, 0, LENGTH.length())) {
                // RFC 9110 section 8.6.
                Stream.of(field.substring(LENGTH.length()).split(",", -1))
                        .map(String::trim)
                        .forEach(lengths::add);
            } else {
                repaired.append(field).append("\r\n");
            }
        }
        lengths.forEach(
                length -> repaired.append(LENGTH).append(' ').append(length).append("\r\n"));
        return repaired.append("\r\n").toString();
    }

    /** The reason means nothing (RFC 9112 section 4), and a later 1.x is read as 1.1 (RFC 9110 section 2.5). */
    private static String statusLine(String line) {
        Matcher status = STATUS.matcher(line);
        return status.matches() ? status.group(1).replaceFirst("1\\.[2-9]", "1.1") + " " + status.group(2) : line;
    }
}
