package sdp.common.gateway.kind;

import java.util.regex.Pattern;

/**
 * A Maven repository, whose files are {@code GROUP/ARTIFACT/VERSION/ARTIFACT-VERSION...}. Those of a snapshot never
 * change either if a time stands in their name in place of SNAPSHOT.
 */
final class MavenKind implements Kind {
    private static final Pattern FILE = Pattern.compile("/([^/]+)/([^/]+?)(?:-SNAPSHOT)?/\\1-\\2[-.][^/]+$");

    @Override
    public Nature natureOf(String path) {
        boolean moving = path.indexOf("-SNAPSHOT", path.lastIndexOf('/')) >= 0;
        return !moving && FILE.matcher(path).find() ? Nature.IMMUTABLE : Nature.INDEX;
    }
}
