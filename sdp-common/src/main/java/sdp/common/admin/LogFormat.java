package sdp.common.admin;

import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.HexFormat;
import java.util.Locale;
import sdp.common.address.Addresses;

/** The forms of an access log's lines. Both are printable ASCII, whatever a client sends. */
public enum LogFormat {
    SQUID,
    COMBINED;

    private static final HexFormat HEX = HexFormat.of().withUpperCase();
    private static final DateTimeFormatter TIME =
            DateTimeFormatter.ofPattern("dd/MMM/yyyy:HH:mm:ss Z", Locale.US).withZone(ZoneOffset.UTC);

    void append(LogEntry entry, StringBuilder out) {
        if (this == SQUID) {
            squid(entry, out);
        } else {
            combined(entry, out);
        }
        out.append('\n');
    }

    private static void squid(LogEntry entry, StringBuilder out) {
        out.append(entry.endedAt() / 1000).append('.').append(padded(entry.endedAt() % 1000, 3, "0"));
        out.append(' ').append(padded(entry.millis(), 6, " "));
        out.append(' ').append(Addresses.format(entry.client()));
        out.append(' ').append(entry.result()).append('/').append(padded(entry.status(), 3, "0"));
        out.append(' ').append(entry.bytes());
        out.append(' ').append(word(entry.method())).append(' ').append(word(entry.url()));
        out.append(" - ").append(entry.route()).append("/- ");
        out.append(word(entry.type().split(";", 2)[0].strip()));
    }

    private static void combined(LogEntry entry, StringBuilder out) {
        out.append(Addresses.format(entry.client())).append(" - - [");
        TIME.formatTo(Instant.ofEpochMilli(entry.endedAt() - entry.millis()), out);
        out.append("] \"").append(word(entry.method())).append(' ').append(word(entry.url()));
        out.append(' ').append(word(entry.protocol())).append("\" ");
        out.append(entry.status()).append(' ').append(entry.bytes());
        out.append(" \"").append(escaped(entry.referrer(), ' ', "\\x"));
        out.append("\" \"").append(escaped(entry.agent(), ' ', "\\x")).append('"');
    }

    private static String padded(long number, int width, String filler) {
        String digits = Long.toString(number);
        return filler.repeat(Math.max(0, width - digits.length())) + digits;
    }

    /** Text with one character for each byte, percent-encoded so that it is one printable word. */
    public static String word(String text) {
        return escaped(text, '!', "%");
    }

    private static String escaped(String text, char lowest, String escape) {
        StringBuilder safe = new StringBuilder(text.length());
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (c < lowest || c > '~' || c == '"' || c == '\\') {
                safe.append(escape).append(HEX.toHexDigits((byte) c));
            } else {
                safe.append(c);
            }
        }
        return text.isEmpty() ? "-" : safe.toString();
    }
}
