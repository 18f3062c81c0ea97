package sdp.lab.live.load;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.random.RandomGenerator;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.MimeTypes;
import sdp.lab.live.site.Resource;
import sdp.lab.trace.Kind;
import sdp.lab.trace.LogRecord;

/**
 * The site behind a log. Each URL is a file of the largest size logged for it, since smaller ones are mostly transfers
 * that broke off. A page is HTML of that size which names its parts, the commonest first, as far as there is room.
 */
final class LoggedSite {
    private static final Pattern UNSAFE = Pattern.compile("[^A-Za-z0-9._/-]|(?<=^|/)[./]");
    private static final int LONGEST_PATH = 200;

    /** What comes with fewer than one in so many loads of a page was clicked on, or was another user's. */
    private static final int RAREST_PART = 10;

    /** A file, and the numbers of those that it names. */
    record Built(Resource resource, Set<Integer> parts) {}

    private static final class LoggedFile {
        final String path;
        final String tag;
        final Map<Integer, Integer> loadsByPart = new LinkedHashMap<>();
        long size;
        int loads;

        LoggedFile(int number, LogRecord request) {
            path = sitePath(number, request.path());
            tag = tagFor(request, path);
        }
    }

    private final List<LoggedFile> files = new ArrayList<>();

    /** Files are numbered from 0 as they appear. */
    void sent(int file, LogRecord request, long size) {
        if (file == files.size()) {
            files.add(new LoggedFile(file, request));
        }
        files.get(file).size = Math.max(files.get(file).size, size);
    }

    void loaded(int file, List<Integer> parts) {
        LoggedFile page = files.get(file);
        page.loads += parts.isEmpty() ? 0 : 1;
        parts.stream().distinct().forEach(part -> page.loadsByPart.merge(part, 1, Integer::sum));
    }

    /** The files, by number. */
    List<Built> build(RandomGenerator random) {
        return files.stream().map(file -> build(file, random)).toList();
    }

    private Built build(LoggedFile file, RandomGenerator random) {
        List<Integer> usual = file.loadsByPart.entrySet().stream()
                .filter(part -> part.getValue() * RAREST_PART >= file.loads)
                .sorted(Map.Entry.comparingByValue(Comparator.reverseOrder()))
                .map(Map.Entry::getKey)
                .toList();
        StringBuilder markup = new StringBuilder();
        Set<Integer> named = new HashSet<>();
        for (int part : usual) {
            String tag = files.get(part).tag;
            if (markup.length() + tag.length() <= file.size) {
                markup.append(tag);
                named.add(part);
            }
        }
        String type = Objects.requireNonNullElse(MimeTypes.DEFAULTS.getMimeByExtension(file.path), Workloads.BINARY);
        boolean html = type.equals(Resource.HTML);
        if (!html && named.isEmpty()) {
            return new Built(Resource.noise(file.path, type, file.size, random), named);
        }
        // Apache, as the testbed's origin, tells a page by its name.
        return new Built(Resource.html(file.path + (html ? "" : ".html"), markup.toString(), file.size, random), named);
    }

    /** A folder for each URL keeps them distinct, once what a web server might refuse or rewrite has been replaced. */
    private static String sitePath(int file, String logged) {
        String path = logged.startsWith("/") ? logged.substring(1) : logged;
        path = UNSAFE.matcher(path.substring(Math.max(0, path.length() - LONGEST_PATH)))
                .replaceAll("_");
        return "/" + file + "/" + path + (path.isEmpty() || path.endsWith("/") ? "index.html" : "");
    }

    private static String tagFor(LogRecord part, String path) {
        return switch (Kind.of(part)) {
            case IMAGE -> "<img src=\"" + path + "\">";
            case STYLE_OR_SCRIPT ->
                part.path().toLowerCase(Locale.ROOT).contains(".css")
                        ? "<link rel=stylesheet href=\"" + path + "\">"
                        : "<script src=\"" + path + "\"></script>";
            default -> "<link rel=preload as=font href=\"" + path + "\">";
        };
    }
}
