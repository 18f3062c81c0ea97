package sdp.lab.analyze;

import java.util.Locale;
import java.util.regex.Pattern;
import sdp.lab.trace.LogRecord;

/** Media classes, with HTML and the styles and scripts that it loads set apart from other text. */
enum Kind {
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

    static Kind of(LogRecord request) {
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

    String label() {
        return name().toLowerCase(Locale.ROOT).replace('_', ' ');
    }

    private static Kind ofText(LogRecord request) {
        if (request.isHtml()) {
            return HTML;
        }
        return STYLE_OR_SCRIPT_PATH.matcher(request.path()).matches() ? STYLE_OR_SCRIPT : TEXT;
    }
}
