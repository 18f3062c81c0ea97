package sdp.common.gateway.kind;

import java.util.regex.Pattern;

/**
 * A Go module proxy. What is named by a canonical version never changes, and neither does a tile of the checksum
 * database. The same paths also take a branch or a commit in place of a version, and those are queries.
 */
final class GoKind implements Kind {
    private static final Pattern IMMUTABLE =
            Pattern.compile("/@v/v\\d+\\.\\d+\\.\\d+(?:[-+%][^/]+)?\\.(?:info|mod|zip)$|^/sumdb/[^/]+/tile/");

    @Override
    public Nature natureOf(String path) {
        return IMMUTABLE.matcher(path.replace("/%40v/", "/@v/")).find() ? Nature.IMMUTABLE : Nature.INDEX;
    }
}
