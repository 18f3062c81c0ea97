package sdp.lab.trace;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/** CSV or TSV under a header. A record is one line, so that a stray quote costs that line and not the rest. */
final class DelimitedLog implements LineFormat {
    private static final String SEPARATORS = "\t,;|";
    private static final Pattern WHOLE_REQUEST = Pattern.compile("[A-Z]{3,7} \\S.*");

    private final Timestamps times = new Timestamps();
    private final char separator;
    private final List<String> header;
    private final Map<Column, Integer> places;

    private DelimitedLog(char separator, List<String> header) {
        this.separator = separator;
        this.header = header;
        this.places = Column.locate(header);
    }

    /** The format that a line announces, if it is a header with at least a URL and a size. */
    static Optional<LineFormat> under(String line) {
        return SEPARATORS
                .chars()
                .mapToObj(separator -> new DelimitedLog((char) separator, split(line, (char) separator)))
                .filter(format -> format.places.containsKey(Column.URL) && format.places.containsKey(Column.SIZE))
                .findFirst()
                .map(LineFormat.class::cast);
    }

    @Override
    public String name() {
        return separator == '\t' ? "TSV" : "CSV";
    }

    @Override
    public LogRecord parse(String line) throws BadLine {
        List<String> cells = split(line, separator);
        if (cells.equals(header)) {
            throw new BadLine("a repeated header");
        }
        // An unquoted separator inside a value has moved the later cells under the wrong headings.
        if (cells.stream().skip(header.size()).anyMatch(cell -> !cell.isEmpty())) {
            throw new BadLine("more cells than the header has");
        }
        String url = cell(cells, Column.URL, "");
        if (url.isEmpty()) {
            throw new BadLine("no URL");
        }
        RequestLine request = WHOLE_REQUEST.matcher(url).matches()
                ? RequestLine.parse(url)
                : new RequestLine(cell(cells, Column.METHOD, "GET").toUpperCase(Locale.ROOT), url);
        return new LogRecord(
                        time(cells),
                        cell(cells, Column.CLIENT, ""),
                        request.method(),
                        request.urlAt(cell(cells, Column.SERVER, "")),
                        Fields.status(cell(cells, Column.STATUS, "200")),
                        Fields.size(cell(cells, Column.SIZE, "")),
                        fetchMillis(cells),
                        cell(cells, Column.CONTENT_TYPE, ""),
                        false,
                        "")
                .referredBy(cell(cells, Column.REFERER, ""));
    }

    private long time(List<String> cells) throws BadLine {
        String date = cell(cells, Column.DATE, "");
        String time = cell(cells, Column.TIME, "");
        boolean clockOnly = time.indexOf(':') == 1 || time.indexOf(':') == 2;
        String text = time.isEmpty() ? date : clockOnly && !date.isEmpty() ? date + " " + time : time;
        if (text.startsWith("[") && text.endsWith("]")) {
            return times.parse(text.substring(1, text.length() - 1));
        }
        return text.isEmpty() ? LogRecord.NO_TIME : times.parse(text);
    }

    private double fetchMillis(List<String> cells) throws BadLine {
        return places.containsKey(Column.MILLIS)
                ? Fields.millis(cell(cells, Column.MILLIS, ""), 1)
                : Fields.millis(cell(cells, Column.SECONDS, ""), 1000);
    }

    private String cell(List<String> cells, Column column, String otherwise) throws BadLine {
        Integer place = places.get(column);
        if (place == null) {
            return otherwise;
        }
        if (place < cells.size()) {
            return cells.get(place);
        }
        if (column == Column.URL || column == Column.SIZE) {
            throw new BadLine("fewer cells than the header has");
        }
        return "";
    }

    private static List<String> split(String line, char separator) {
        List<String> cells = new ArrayList<>();
        StringBuilder cell = new StringBuilder();
        boolean quoted = false;
        for (int i = 0; i < line.length(); i++) {
            char c = line.charAt(i);
            if (c == '"' && quoted && line.startsWith("\"", i + 1)) {
                cell.append(line.charAt(++i));
            } else if (c == '"' && (quoted || cell.toString().isBlank())) {
                quoted = !quoted;
            } else if (c == separator && !quoted) {
                cells.add(cell.toString().strip());
                cell.setLength(0);
            } else {
                cell.append(c == '\u00a0' ? ' ' : c);
            }
        }
        cells.add(cell.toString().strip());
        return cells;
    }
}
