package sdp.proxy.mesh.http;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongSupplier;
import org.eclipse.jetty.util.thread.Scheduler;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import sdp.proxy.mesh.core.MeshClock;
import sdp.proxy.mesh.core.MeshCore;

/**
 * The owner of a daemon's {@link MeshCore}. Events come from any thread, and each runs under this object's lock, where
 * nothing waits or touches the network. The commands that it gave are carried out by the same thread once the lock is
 * free, so those of two events may overtake each other.
 */
public final class Owner implements MeshClock {
    private static final Logger LOG = LoggerFactory.getLogger(Owner.class);

    private final LongSupplier nanoClock;
    private final Scheduler scheduler;

    @GuardedBy("this")
    private final MeshCore core;

    @GuardedBy("this")
    private final Queue<Runnable> events = new ArrayDeque<>();

    @GuardedBy("this")
    private final List<Runnable> commands = new ArrayList<>();

    @GuardedBy("this")
    private double now;

    Owner(LongSupplier nanoClock, Scheduler scheduler, Function<MeshClock, MeshCore> core) {
        this.nanoClock = nanoClock;
        this.scheduler = scheduler;
        this.core = core.apply(this);
    }

    /** A reading of a clock in nanoseconds, as the core would give it. */
    public static double millis(long nanos) {
        return nanos / 1e6;
    }

    /** The time, for those who are not in an event. */
    public double readClock() {
        return millis(nanoClock.getAsLong());
    }

    /** Raises an event, or looks at the core's state. */
    public <R> R call(Function<MeshCore, R> event) {
        R result;
        List<Runnable> due;
        synchronized (this) {
            now = readClock();
            result = event.apply(core);
            while (!events.isEmpty()) {
                events.remove().run();
            }
            due = List.copyOf(commands);
            commands.clear();
        }
        for (Runnable command : due) {
            try {
                command.run();
            } catch (RuntimeException e) {
                // The rest may belong to other transfers, which would hang without them.
                LOG.warn("Unexpected failure", e);
            }
        }
        return result;
    }

    public void run(Runnable event) {
        call(owned -> {
            event.run();
            return true;
        });
    }

    /** During an event: notes a command. */
    public synchronized void later(Runnable command) {
        commands.add(command);
    }

    /** During an event: notes a command that starts an exchange, and gives the command that completes its argument. */
    Runnable cancellable(Consumer<CompletableFuture<Void>> exchange) {
        CompletableFuture<Void> cancelled = new CompletableFuture<>();
        later(() -> exchange.accept(cancelled));
        return () -> later(() -> cancelled.complete(null));
    }

    @Override
    public synchronized double now() {
        return now;
    }

    @Override
    public synchronized void after(double millis, Runnable event) {
        if (millis == 0) {
            events.add(event);
        } else {
            later(() -> scheduler.schedule(() -> run(event), (long) Math.ceil(millis), TimeUnit.MILLISECONDS));
        }
    }
}
