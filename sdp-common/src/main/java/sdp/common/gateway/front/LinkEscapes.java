package sdp.common.gateway.front;

import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Undoes the escapes that JSON encoders and HTML templates put into a link. Only characters that are safe unescaped in
 * both formats are decoded, so the result can go back into the document as it is.
 */
final class LinkEscapes {
    private static final Pattern ESCAPE =
            Pattern.compile("\\\\(?:u(\\p{XDigit}{4})|(.))|&#(?:[xX](\\p{XDigit}{1,6})|(\\d{1,7}));");
    private static final String SAFE_PUNCTUATION = "!#$%()*+,-./:;=?@[]_~";

    private LinkEscapes() {}

    static String decode(String link) {
        return ESCAPE.matcher(link).replaceAll(escape -> {
            int code = codeOf(escape);
            return Matcher.quoteReplacement(isSafe(code) ? Character.toString(code) : escape.group());
        });
    }

    private static int codeOf(MatchResult escape) {
        if (escape.group(2) != null) {
            // JSON's other short escapes stand for quotes, backslashes and control characters.
            return escape.group(2).equals("/") ? '/' : 0;
        } else if (escape.group(4) != null) {
            return Integer.parseInt(escape.group(4));
        }
        return Integer.parseInt(escape.group(escape.group(1) != null ? 1 : 3), 16);
    }

    private static boolean isSafe(int code) {
        return code < 128 && (Character.isLetterOrDigit(code) || SAFE_PUNCTUATION.indexOf(code) >= 0);
    }
}
