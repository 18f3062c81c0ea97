package sdp.lab.trace;

import java.util.Locale;
import java.util.regex.Pattern;

/** Media classes, with HTML and the styles and scripts that it loads set apart from other text. */
public enum Kind {
    HTML,
    IMAGE,
    STYLE_OR_SCRIPT,
    TEXT,
    AUDIO,
    VIDEO,
    FORMATTED,
    DYNAMIC,
    OTHER;

    private static final Pattern STYLE_OR_SCRIPT_PATH = Pattern.compile("(?i)[^?]*\\.(css|m?js)(\\?.*)?");
    private static final Pattern FONT_PATH = Pattern.compile("(?i)[^?]*\\.(woff2?|[ot]tf|eot)(\\?.*)?");

    public static Kind of(LogRecord request) {
        return switch (request.mediaClass()) {
            case TEXT -> ofText(request);
            case IMAGE -> IMAGE;
            case AUDIO -> AUDIO;
            case VIDEO -> VIDEO;
            case FORMATTED -> FORMATTED;
            case DYNAMIC -> DYNAMIC;
            case OTHER -> OTHER;
        };
    }

    /** Whether it is something that pages embed. */
    static boolean isPart(LogRecord request) {
        Kind kind = of(request);
        return kind == IMAGE
                || kind == STYLE_OR_SCRIPT
                || (kind != HTML && FONT_PATH.matcher(request.path()).matches());
    }

    /** Many pages have no extension or a script's, and only a Referer shows what they are. */
    static boolean mayBePage(LogRecord request) {
        Kind kind = of(request);
        return kind == HTML || kind == DYNAMIC || kind == OTHER;
    }

    public String label() {
        return name().toLowerCase(Locale.ROOT).replace('_', ' ');
    }

    private static Kind ofText(LogRecord request) {
        if (request.isHtml()) {
            return HTML;
        }
        return STYLE_OR_SCRIPT_PATH.matcher(request.path()).matches() ? STYLE_OR_SCRIPT : TEXT;
    }
}
