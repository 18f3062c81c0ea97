package sdp.cli;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.ParameterException;
import sdp.common.base.UserError;
import sdp.common.daemon.Reloaded;
import sdp.common.settings.Configuration;
import sdp.lab.report.Text;

/** Has a daemon read its settings again, one reload at a time, and logs what came of it. */
final class Reloader {
    private static final Logger LOG = LoggerFactory.getLogger(Reloader.class);

    private final Configuration first;
    private final Supplier<Configuration> rereadAndApply;

    @GuardedBy("this")
    private Configuration last;

    Reloader(Configuration first, Supplier<Configuration> rereadAndApply) {
        this.first = first;
        this.rereadAndApply = rereadAndApply;
        last = first;
    }

    /** Throws a {@link UserError} if the settings are unusable, and then the daemon keeps all that it had. */
    synchronized Reloaded reload() {
        Configuration next;
        try {
            next = rereadAndApply.get();
        } catch (UserError | ParameterException e) {
            String message = "nothing was reloaded: " + Text.printable(String.valueOf(e.getMessage()));
            LOG.error("{}", message);
            throw new UserError(message, e);
        }
        Reloaded reloaded = Reloaded.of(next.differencesFrom(last), next.differencesFrom(first));
        last = next;
        if (reloaded.needRestart().isEmpty()) {
            LOG.info("{}", reloaded.describe());
        } else {
            LOG.warn("{}", reloaded.describe());
        }
        return reloaded;
    }

    /** For a signal, whose sender can be told only through the log. */
    void reloadQuietly() {
        try {
            reload();
        } catch (UserError e) {
            LOG.debug("The reload failed", e);
        }
    }
}
