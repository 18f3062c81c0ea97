package sdp.common.net;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import org.eclipse.jetty.util.thread.Scheduler;
import org.jspecify.annotations.Nullable;
import sdp.common.async.Futures;

/** Keeps a {@link Line} for each origin in use, so that one which falls behind is not buried and clients hear soon. */
final class Admission {
    private final int places;
    private final long patienceMillis;
    private final long longestWaitMillis;
    private final Scheduler scheduler;
    private final Executor executor;
    private final Traffic traffic;
    private final Map<Site, Line<Ticket>> lines = new HashMap<>();

    private record Ticket(Site site, CompletableFuture<?> reply, Runnable send) {}

    Admission(NetworkSettings settings, Scheduler scheduler, Executor executor, Traffic traffic) {
        places = settings.maxPending;
        patienceMillis = settings.queueTimeout.toMillis();
        longestWaitMillis = settings.originTimeout.toMillis();
        this.scheduler = scheduler;
        this.executor = executor;
        this.traffic = traffic;
    }

    /** Runs {@code send} when there is a place, which is held until {@code reply} is done; or fails the reply. */
    void admit(Site site, CompletableFuture<?> reply, Runnable send) {
        Ticket ticket = new Ticket(site, reply, send);
        switch (join(ticket)) {
            case GO -> go(ticket);
            case REFUSE -> refuse(ticket);
            case WAIT -> {
                Futures.always(reply, () -> leave(ticket));
                watch(ticket, now());
            }
        }
    }

    /** A request keeps its turn while the line moves, since a late 503 is worse than a late answer; but not for ever. */
    private void watch(Ticket ticket, long since) {
        Futures.ifLate(ticket.reply(), patienceMillis, scheduler, () -> {
            if (now() - since < longestWaitMillis && isMoving(ticket.site())) {
                watch(ticket, since);
            } else if (leave(ticket)) {
                refuse(ticket);
            }
        });
    }

    private void go(Ticket ticket) {
        Futures.always(ticket.reply(), () -> {
            Ticket next = free(ticket.site());
            if (next != null) {
                // Not on this stack: requests that fail at once would start each other, thousands deep.
                executor.execute(() -> go(next));
            }
        });
        try {
            if (!ticket.reply().isDone()) {
                ticket.send().run();
            }
        } catch (RuntimeException e) {
            ticket.reply().completeExceptionally(e);
        }
    }

    private void refuse(Ticket ticket) {
        traffic.shed.increment();
        ticket.reply()
                .completeExceptionally(
                        Refusals.overload(ticket.site() + " is behind with " + places + " requests (--max-pending)"));
    }

    private synchronized Line.Verdict join(Ticket ticket) {
        return lines.computeIfAbsent(ticket.site(), site -> new Line<>(places, patienceMillis))
                .join(ticket, now());
    }

    private synchronized boolean isMoving(Site site) {
        Line<Ticket> line = lines.get(site);
        return line != null && line.isMoving(now());
    }

    private synchronized boolean leave(Ticket ticket) {
        Line<Ticket> line = lines.get(ticket.site());
        return line != null && line.leave(ticket);
    }

    private synchronized @Nullable Ticket free(Site site) {
        Line<Ticket> line = requireNonNull(lines.get(site));
        Ticket next = line.free(now());
        if (line.isIdle()) {
            lines.remove(site);
        }
        return next;
    }

    private static long now() {
        return TimeUnit.NANOSECONDS.toMillis(System.nanoTime());
    }
}
