package sdp.lab.trace;

import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** The columns that a CSV trace may have, each with the headings that mean it, the surest first. */
enum Column {
    URL("url uri requesturl requesturi path requestpath csuristem objid objectid object key request id"),
    SIZE("size bytes sizebytes objsize objectsize bodybytessent bytessent scbytes responsesize responsebytes"
            + " contentlength length"),
    TIME("timestamp time datetime ts timelocal timeiso8601 clocktime epoch unixtime times timems timestampms"),
    DATE("date day"),
    CLIENT("client clientip remoteaddr remotehost ip cip host user"),
    SERVER("server vhost virtualhost servername domain cshost"),
    METHOD("method requestmethod httpmethod csmethod verb"),
    STATUS("status statuscode httpstatus scstatus responsecode response code"),
    CONTENT_TYPE("contenttype mimetype mime type"),
    REFERER("referer referrer httpreferer httpreferrer csreferer csreferrer"),
    MILLIS("fetchms fetchmillis latencyms elapsedms durationms responsetimems latency elapsed duration"),
    SECONDS("latencys elapseds durations requesttime upstreamresponsetime");

    private final String headings;

    Column(String headings) {
        this.headings = headings;
    }

    /** Where each column stands in a header. Case, spaces and punctuation do not matter. */
    static Map<Column, Integer> locate(List<String> header) {
        List<String> plain = header.stream()
                .map(heading -> heading.toLowerCase(Locale.ROOT).replaceAll("[^a-z0-9]", ""))
                .toList();
        Map<Column, Integer> places = new EnumMap<>(Column.class);
        for (Column column : values()) {
            Stream.of(column.headings.split(" ", -1))
                    .filter(plain::contains)
                    .findFirst()
                    .ifPresent(heading -> places.put(column, plain.indexOf(heading)));
        }
        return places;
    }
}
