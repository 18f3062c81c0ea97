package sdp.lab.report;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/** Tells the user how a long run is going, a whole line at a time. Short runs stay silent. Safe for many threads. */
public final class Progress {
    private static final long INTERVAL_NANOS = Duration.ofSeconds(3).toNanos();

    private final Consumer<String> lines;
    private final LongSupplier nanoClock;

    @GuardedBy("this")
    private long lastNanos;

    /** Reports to standard error, given as {@code err}. */
    public Progress(PrintWriter err) {
        this(
                line -> {
                    err.println(line);
                    err.flush();
                },
                System::nanoTime);
    }

    Progress(Consumer<String> lines, LongSupplier nanoClock) {
        this.lines = lines;
        this.nanoClock = nanoClock;
        lastNanos = nanoClock.getAsLong();
    }

    public static Progress silent() {
        return new Progress(line -> {}, () -> 0);
    }

    /** Shows the state of the run, unless a line was shown in the last few seconds. */
    public synchronized void update(Supplier<String> state) {
        if (nanoClock.getAsLong() - lastNanos >= INTERVAL_NANOS) {
            say(state.get());
        }
    }

    /** Shows a line now. */
    public synchronized void say(String line) {
        lastNanos = nanoClock.getAsLong();
        lines.accept(Text.printable(line));
    }
}
