package sdp.common.daemon;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import sdp.common.base.UserError;
import sdp.common.settings.LogLevel;

/** Everything that an operator can set on one daemon, as picocli's options. */
public interface DaemonSettings {
    /** Throws a {@link UserError}, which names the flag, if a value is missing or out of range. */
    void check();

    /** Settings that each pass {@link #check} may still not fit the heap together. */
    Optional<String> heapWarning();

    @Nullable
    LogLevel logLevel();
}
