package sdp.common.http;

import java.util.ArrayList;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The parsing steps of RFC 9651, section 4.2, for one dictionary. Invalid input is an IllegalArgumentException. Jetty
 * has none.
 */
final class DictionaryParser {
    private static final Pattern KEY = Pattern.compile("[a-z*][a-z0-9_.*-]*+");
    private static final Pattern NUMBER = Pattern.compile("-?(?:\\d{1,12}\\.\\d{1,3}|\\d{1,15})");
    private static final Pattern TOKEN = Pattern.compile("[A-Za-z*][!#$%&'*+.^_`|~0-9A-Za-z:/-]*+");
    private static final Pattern BASE64 = Pattern.compile("[A-Za-z0-9+/=]*+:");
    private static final Pattern BIT = Pattern.compile("[01]");

    private final String text;
    private int at;

    DictionaryParser(String text) {
        this.text = text;
    }

    Map<String, Object> parse() {
        Map<String, Object> members = new LinkedHashMap<>();
        skip(" ");
        while (at < text.length()) {
            String key = match(KEY);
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
            match(KEY);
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
            return Base64.getDecoder().decode(match(BASE64).replace(":", ""));
        }
        if (take('?')) {
            return match(BIT).equals("1");
        }
        if (take('@') || text.charAt(at) == '-' || Character.isDigit(text.charAt(at))) {
            String number = match(NUMBER);
            return number.contains(".") ? (Object) Double.valueOf(number) : (Object) Long.valueOf(number);
        }
        return match(TOKEN);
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

    private String match(Pattern pattern) {
        Matcher matcher = pattern.matcher(text).region(at, text.length());
        require(matcher.lookingAt());
        at = matcher.end();
        return matcher.group();
    }

    private boolean take(char c) {
        boolean next = at < text.length() && text.charAt(at) == c;
        at += next ? 1 : 0;
        return next;
    }

    private void skip(String characters) {
        while (at < text.length() && characters.indexOf(text.charAt(at)) >= 0) {
            at++;
        }
    }

    private void require(boolean valid) {
        if (!valid) {
            throw new IllegalArgumentException("not a structured dictionary at character " + at);
        }
    }
}
