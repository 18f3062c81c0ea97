package sdp.common.gateway.kind;

import java.util.regex.Pattern;

/** An npm registry. A package's document comes in a short and a full form, and names each tarball by its whole URL. */
final class NpmKind implements Kind {
    private static final String SHORT_FORM = "application/vnd.npm.install-v1+json";
    private static final Pattern TARBALL = Pattern.compile("\"tarball\"\\s*:\\s*\"([^\"]+)\"");

    @Override
    public Nature natureOf(String path) {
        return path.endsWith(".tgz") ? Nature.IMMUTABLE : Nature.INDEX;
    }

    @Override
    public String accept(String path, String asked) {
        if (natureOf(path) == Nature.IMMUTABLE) {
            return "*/*";
        }
        return asked.contains(SHORT_FORM) ? SHORT_FORM + "; q=1.0, application/json; q=0.8, */*" : "application/json";
    }

    @Override
    public boolean linksToFiles() {
        return true;
    }

    /** A registry that is only a file server may call its documents anything. */
    @Override
    public Pattern linksIn(String mediaType) {
        return TARBALL;
    }
}
