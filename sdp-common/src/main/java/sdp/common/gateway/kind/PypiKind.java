package sdp.common.gateway.kind;

import java.util.regex.Pattern;

/** A Python package index, in HTML (PEP 503) or JSON (PEP 691). A file's metadata is at its URL plus a suffix (PEP 658). */
final class PypiKind implements Kind {
    private static final String JSON = "application/vnd.pypi.simple.v1+json";
    private static final Pattern FILE =
            Pattern.compile("\\.(?:whl|egg|zip|tgz|tar|tar\\.(?:gz|bz2|xz|zst))(?:\\.metadata|\\.asc)?$");
    private static final Pattern JSON_LINK = Pattern.compile("\"url\"\\s*:\\s*\"([^\"]+)\"");
    private static final Pattern HTML_LINK =
            Pattern.compile("(?i)\\shref\\s*=\\s*(?:\"([^\"]+)\"|'([^']+)'|([^\\s\"'>]+)(?=[\\s>]))");

    @Override
    public Nature natureOf(String path) {
        return FILE.matcher(path).find() ? Nature.IMMUTABLE : Nature.INDEX;
    }

    @Override
    public String accept(String path, String asked) {
        if (natureOf(path) == Nature.IMMUTABLE) {
            return "*/*";
        }
        return asked.contains(JSON)
                ? JSON + ", application/vnd.pypi.simple.v1+html; q=0.1, text/html; q=0.01"
                : "text/html, */*; q=0.1";
    }

    @Override
    public boolean linksToFiles() {
        return true;
    }

    @Override
    public Pattern linksIn(String mediaType) {
        return mediaType.contains("json") ? JSON_LINK : HTML_LINK;
    }
}
