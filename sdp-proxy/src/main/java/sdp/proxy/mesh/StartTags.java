package sdp.proxy.mesh;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Finds the start tags of an HTML page in one pass, as the tokenizer of the HTML standard would (section 13.2.5). It builds
 * no tree, which costs several times as much. Whatever it gets wrong is only a prefetch missed or wasted.
 */
final class StartTags {
    /** What follows these is text, up to their end tag. */
    private static final Set<String> RAW_TEXT =
            Set.of("script", "style", "textarea", "title", "xmp", "iframe", "noembed", "noframes");

    private final String html;
    private int at;

    /** Names are in lower case. Values are as written, with character references still in them. */
    record Tag(String name, Map<String, String> attributes) {}

    private StartTags(String html) {
        this.html = html;
    }

    static List<Tag> in(String html, Set<String> names) {
        StartTags scan = new StartTags(html);
        List<Tag> tags = new ArrayList<>();
        while (scan.skipPast("<")) {
            Tag tag = scan.markup(names);
            if (tag != null) {
                tags.add(tag);
            }
        }
        return tags;
    }

    /** Reads what follows a less-than sign. */
    private @Nullable Tag markup(Set<String> names) {
        char first = Character.toLowerCase(peek());
        if (html.startsWith("!--", at)) {
            at++;
            skipPast("-->");
            return null;
        }
        if (first == '!' || first == '?' || first == '/') {
            skipPast(">");
            return null;
        }
        if (first < 'a' || first > 'z') {
            return null;
        }
        String name = word("/>").toLowerCase(Locale.ROOT);
        Map<String, String> attributes = attributes();
        boolean closed = skipPast(">");
        if (RAW_TEXT.contains(name)) {
            skipRawText(name);
        }
        return closed && names.contains(name) ? new Tag(name, attributes) : null;
    }

    private Map<String, String> attributes() {
        Map<String, String> attributes = new HashMap<>();
        for (skipSpace(); peek() != '>'; skipSpace()) {
            if (peek() == '/' || peek() == '=') {
                at++;
                continue;
            }
            String name = word("/>=").toLowerCase(Locale.ROOT);
            skipSpace();
            attributes.putIfAbsent(name, peek() == '=' ? value() : "");
        }
        return attributes;
    }

    private String value() {
        at++;
        skipSpace();
        char quote = peek();
        if (quote != '"' && quote != '\'') {
            return word(">");
        }
        int start = ++at;
        return skipPast(String.valueOf(quote)) ? html.substring(start, at - 1) : "";
    }

    private void skipRawText(String name) {
        boolean ended = false;
        while (!ended && skipPast("</")) {
            ended = html.regionMatches(true, at, name, 0, name.length());
        }
    }

    private String word(String enders) {
        int start = at;
        while (peek() > ' ' && enders.indexOf(peek()) < 0) {
            at++;
        }
        return html.substring(start, at);
    }

    private void skipSpace() {
        while (peek() <= ' ') {
            at++;
        }
    }

    /** The end of the page reads as the end of a tag, which stops every loop. */
    private char peek() {
        return at < html.length() ? html.charAt(at) : '>';
    }

    private boolean skipPast(String text) {
        int found = html.indexOf(text, at);
        at = found < 0 ? html.length() : found + text.length();
        return found >= 0;
    }
}
