package sdp.common.daemon;

import java.util.List;
import java.util.Set;

/**
 * The keys of the settings that a reload found changed.
 *
 * @param needRestart those that differ from what the daemon runs with, and go on doing so until it is restarted
 */
public record Reloaded(List<String> applied, List<String> needRestart) {
    private static final Set<String> RELOADABLE = Set.of("rules", "sites", "tls-cert", "tls-key", "upstream-ca");

    public static Reloaded of(List<String> changedSinceLastReload, List<String> changedSinceStart) {
        return new Reloaded(
                changedSinceLastReload.stream().filter(RELOADABLE::contains).toList(),
                changedSinceStart.stream()
                        .filter(key -> !RELOADABLE.contains(key))
                        .toList());
    }

    public String describe() {
        return (applied.isEmpty() ? "reloaded" : "reloaded, with new " + String.join(", ", applied))
                + (needRestart.isEmpty() ? "" : "; a restart is needed for " + String.join(", ", needRestart));
    }
}
