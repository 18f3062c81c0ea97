package sdp.common.settings;

import java.nio.file.Path;
import java.util.Objects;

/** Where the daemons keep files unless told otherwise, after the XDG Base Directory Specification. */
public final class Folders {
    private Folders() {}

    public static Path state() {
        return under("XDG_STATE_HOME", ".local/state");
    }

    public static Path cache() {
        return under("XDG_CACHE_HOME", ".cache");
    }

    private static Path under(String variable, String inHome) {
        String given = System.getenv(variable);
        return (given == null || given.isEmpty() ? Path.of(home(), inHome) : Path.of(given)).resolve("sdp");
    }

    public static String home() {
        return Objects.requireNonNullElse(System.getenv("HOME"), System.getProperty("user.home"));
    }
}
