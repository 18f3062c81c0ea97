package sdp.common.async;

import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.eclipse.jetty.util.thread.Scheduler;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The few combinators that CompletableFuture lacks. */
public final class Futures {
    private static final Logger LOG = LoggerFactory.getLogger(Futures.class);

    private Futures() {}

    public static CompletableFuture<Void> done() {
        return CompletableFuture.completedFuture(null);
    }

    /** Ends when each has ended, and fails if any did. */
    public static CompletableFuture<Void> all(Collection<? extends CompletableFuture<?>> futures) {
        return CompletableFuture.allOf(futures.toArray(CompletableFuture<?>[]::new));
    }

    /** Waits for {@link #all}, and gives the values that are present, in order. */
    public static <T> CompletableFuture<List<T>> present(List<CompletableFuture<Optional<T>>> futures) {
        return all(futures)
                .thenApply(ended ->
                        futures.stream().flatMap(each -> each.join().stream()).toList());
    }

    /** Ends a chain. An exception from {@code success} goes to {@code failure} too, so that nothing is left hanging. */
    @SuppressWarnings("FutureReturnValueIgnored") // Both outcomes are handled here.
    public static <T> void then(CompletableFuture<T> future, Consumer<T> success, Consumer<Throwable> failure) {
        future.whenComplete((value, error) -> {
            if (error != null) {
                logged(() -> failure.accept(cause(error)));
                return;
            }
            try {
                success.accept(value);
            } catch (RuntimeException | Error e) {
                LOG.warn("Unexpected failure", e);
                logged(() -> failure.accept(e));
            }
        });
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The outcome does not matter here.
    public static void always(CompletableFuture<?> future, Runnable action) {
        future.whenComplete((value, error) -> logged(action));
    }

    /** Runs an action whose failure would otherwise be lost in a future. */
    public static void logged(Runnable action) {
        try {
            action.run();
        } catch (RuntimeException | Error e) {
            LOG.warn("Unexpected failure", e);
        }
    }

    /** The exception that a chain of futures wrapped. */
    public static Throwable cause(Throwable error) {
        Throwable cause = error.getCause();
        return error instanceof CompletionException && cause != null ? cause : error;
    }

    /** Repeats a step until it gives false or fails. Steps that finish at once do not deepen the stack. */
    public static CompletableFuture<Void> repeat(Supplier<CompletableFuture<Boolean>> step) {
        CompletableFuture<Void> result = new CompletableFuture<>();
        repeat(step, result);
        return result;
    }

    private static void repeat(Supplier<CompletableFuture<Boolean>> step, CompletableFuture<Void> result) {
        AtomicInteger due = new AtomicInteger();
        new Runnable() {
            @Override
            public void run() {
                if (due.getAndIncrement() > 0) {
                    return;
                }
                do {
                    then(attempt(step), this::stepped, result::completeExceptionally);
                } while (due.decrementAndGet() > 0);
            }

            private void stepped(boolean again) {
                if (again && !result.isDone()) {
                    run();
                } else {
                    result.complete(null);
                }
            }
        }.run();
    }

    /** Runs a step, and turns what it throws into a failed future. */
    public static <T> CompletableFuture<T> attempt(Supplier<CompletableFuture<T>> step) {
        try {
            return step.get();
        } catch (RuntimeException e) {
            return CompletableFuture.failedFuture(e);
        }
    }

    /** Runs {@code action} if the future is not done in time. */
    public static void ifLate(CompletableFuture<?> future, long millis, Scheduler scheduler, Runnable action) {
        if (!future.isDone()) {
            Scheduler.Task timer = scheduler.schedule(action, millis, TimeUnit.MILLISECONDS);
            always(future, timer::cancel);
        }
    }

    /** Stops waiting after a time: the future itself is then completed, and the caller looks at the state again. */
    public static CompletableFuture<Void> atMost(long millis, Scheduler scheduler, CompletableFuture<Void> wait) {
        ifLate(wait, millis, scheduler, () -> wait.complete(null));
        return wait;
    }

    /**
     * The same future, but an action sees its value before the caller does. Failing the result cancels the original, and a
     * value that comes too late goes to {@code unwanted}.
     */
    public static <T> CompletableFuture<T> noting(
            CompletableFuture<T> future, Consumer<T> action, Consumer<T> unwanted) {
        return after(
                future,
                value -> {
                    logged(() -> action.accept(value));
                    return done();
                },
                unwanted);
    }

    /** As {@link #noting}, for a step that takes time. The value is held back until that has ended, in whatever way. */
    public static <T> CompletableFuture<T> after(
            CompletableFuture<T> future, Function<T, CompletableFuture<Void>> step, Consumer<T> unwanted) {
        CompletableFuture<T> result = new CompletableFuture<>();
        then(
                future,
                value -> always(attempt(() -> step.apply(value)), () -> {
                    if (!result.complete(value)) {
                        unwanted.accept(value);
                    }
                }),
                result::completeExceptionally);
        always(result, () -> future.cancel(false));
        return result;
    }
}
