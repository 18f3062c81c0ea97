package sdp.common.http;

import java.util.ArrayList;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * The parsing steps of RFC 9651, section 4.2, for one dictionary. Invalid input is an IllegalArgumentException. Jetty
 * has none.
 */
final class DictionaryParser {
    private static final String DIGITS = "0123456789";
    private static final String LOWER = "abcdefghijklmnopqrstuvwxyz";
    private static final String LETTERS = LOWER + "ABCDEFGHIJKLMNOPQRSTUVWXYZ";
    private static final String KEY_START = LOWER + "*";
    private static final String KEY = KEY_START + DIGITS + "_.-";
    private static final String TOKEN_START = LETTERS + "*";
    private static final String TOKEN = TOKEN_START + DIGITS + "!#$%&'+.^_`|~:/-";

    private final String text;
    private int at;

    DictionaryParser(String text) {
        this.text = text;
    }

    Map<String, Object> parse() {
        Map<String, Object> members = new LinkedHashMap<>();
        skip(" ");
        while (at < text.length()) {
            String key = word(KEY_START, KEY);
            members.put(key, take('=') ? itemOrList() : true);
            parameters();
            skip(" \t");
            if (at < text.length()) {
                require(take(','));
                skip(" \t");
                require(at < text.length());
            }
        }
        return members;
    }

    private Object itemOrList() {
        if (!take('(')) {
            return item();
        }
        List<Object> items = new ArrayList<>();
        for (skip(" "); !take(')'); skip(" ")) {
            items.add(item());
            parameters();
            require(text.startsWith(" ", at) || text.startsWith(")", at));
        }
        return items;
    }

    private void parameters() {
        while (take(';')) {
            skip(" ");
            word(KEY_START, KEY);
            if (take('=')) {
                item();
            }
        }
    }

    private Object item() {
        require(at < text.length());
        if (take('%')) {
            require(text.startsWith("\"", at));
        }
        if (take('"')) {
            return string();
        }
        if (take(':')) {
            return bytes();
        }
        if (take('?')) {
            boolean bit = take('1');
            require(bit || take('0'));
            return bit;
        }
        if (take('@') || text.charAt(at) == '-' || Character.isDigit(text.charAt(at))) {
            return number();
        }
        return word(TOKEN_START, TOKEN);
    }

    private String string() {
        StringBuilder value = new StringBuilder();
        while (!take('"')) {
            boolean escaped = take('\\');
            require(at < text.length());
            char c = text.charAt(at++);
            require(escaped ? c == '"' || c == '\\' : c >= ' ' && c <= '~');
            value.append(c);
        }
        return value.toString();
    }

    /** The decoder refuses any character that is not of its alphabet. */
    private byte[] bytes() {
        int start = at;
        at = text.indexOf(':', start) + 1;
        require(at > 0);
        return Base64.getDecoder().decode(text.substring(start, at - 1));
    }

    private Object number() {
        int start = at;
        take('-');
        int whole = skip(DIGITS);
        if (!take('.')) {
            require(whole >= 1 && whole <= 15);
            return Long.parseLong(text, start, at, 10);
        }
        int fraction = skip(DIGITS);
        require(whole >= 1 && whole <= 12 && fraction >= 1 && fraction <= 3);
        return Double.valueOf(text.substring(start, at));
    }

    private String word(String first, String others) {
        int start = at;
        require(skip(first) > 0);
        skip(others);
        return text.substring(start, at);
    }

    private boolean take(char c) {
        boolean next = at < text.length() && text.charAt(at) == c;
        at += next ? 1 : 0;
        return next;
    }

    /** Gives how many it passed. */
    private int skip(String characters) {
        int start = at;
        while (at < text.length() && characters.indexOf(text.charAt(at)) >= 0) {
            at++;
        }
        return at - start;
    }

    private void require(boolean valid) {
        if (!valid) {
            throw new IllegalArgumentException("not a structured dictionary at character " + at);
        }
    }
}
