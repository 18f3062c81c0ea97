package sdp.common.gateway.kind;

import java.util.Map;
import java.util.TreeMap;
import sdp.common.settings.Spelling;

/** The kinds by name. */
public final class Kinds {
    public static final String DEFAULT = "files";
    public static final String OCI = "oci";

    private static final Map<String, Kind> ALL = new TreeMap<>(Map.of(
            DEFAULT,
            path -> Nature.UNKNOWN,
            "apt",
            new AptKind(),
            "go",
            new GoKind(),
            "huggingface",
            new HuggingFaceKind(),
            "maven",
            new MavenKind(),
            "npm",
            new NpmKind(),
            OCI,
            new OciKind(),
            "pypi",
            new PypiKind()));

    private Kinds() {}

    public static Kind named(String name) {
        Kind kind = ALL.get(name);
        if (kind == null) {
            throw new IllegalArgumentException(Spelling.unknown("kind", name, ALL.keySet()));
        }
        return kind;
    }
}
