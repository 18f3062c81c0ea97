package sdp.common.async;

import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;

/** Lets callers wait, without a thread, for a condition on state that someone else changes. */
public final class Signal {
    private final Set<Waiter> waiting = ConcurrentHashMap.newKeySet();

    private static final class Waiter {
        final CompletableFuture<Void> met = new CompletableFuture<>();
        private final BooleanSupplier condition;

        Waiter(BooleanSupplier condition) {
            this.condition = condition;
        }

        void check() {
            if (condition.getAsBoolean()) {
                met.complete(null);
            }
        }
    }

    /** Done once the condition holds. A caller that gives up completes or cancels the future, which forgets it. */
    public CompletableFuture<Void> until(BooleanSupplier condition) {
        if (condition.getAsBoolean()) {
            return Futures.done();
        }
        Waiter waiter = new Waiter(condition);
        waiting.add(waiter);
        Futures.always(waiter.met, () -> waiting.remove(waiter));
        waiter.check();
        return waiter.met;
    }

    /** Call after each change, with no lock held: waiters carry on in this thread. */
    public void fire() {
        waiting.forEach(Waiter::check);
    }
}
