package sdp.lab.sim;

import java.util.ArrayDeque;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.random.RandomGenerator;
import sdp.lab.random.Draws;

/** The discrete-event core: a clock in milliseconds, and actions that run in order of time and then of scheduling. */
public final class Agenda {
    private record Event(double time, long order, Runnable action) implements Comparable<Event> {
        @Override
        public int compareTo(Event other) {
            return time == other.time ? Long.compare(order, other.order) : Double.compare(time, other.time);
        }
    }

    private final PriorityQueue<Event> events = new PriorityQueue<>();

    /** Many actions are due at once, and need no place in the heap. */
    private final Queue<Runnable> immediate = new ArrayDeque<>();

    private double now;
    private long scheduled;

    public double now() {
        return now;
    }

    public void after(double millis, Runnable action) {
        if (!(millis >= 0)) {
            throw new IllegalArgumentException("an event cannot be due in " + millis + " ms");
        }
        if (now + millis == now) {
            immediate.add(action);
        } else {
            events.add(new Event(now + millis, scheduled++, action));
        }
    }

    /** Runs an action at the moments of a Poisson process, for ever. */
    public void poisson(double meanGapMillis, RandomGenerator random, Runnable action) {
        after(Draws.exponential(meanGapMillis, random), () -> {
            action.run();
            poisson(meanGapMillis, random, action);
        });
    }

    /** Runs until nothing is left to do. */
    public void run() {
        while (!immediate.isEmpty() || !events.isEmpty()) {
            step();
        }
    }

    public void runUntil(double time) {
        while (!immediate.isEmpty() || isDueBy(time)) {
            step();
        }
        now = Math.max(now, time);
    }

    private boolean isDueBy(double time) {
        return !events.isEmpty() && events.element().time <= time;
    }

    private void step() {
        if (!immediate.isEmpty() && !isDueBy(now)) {
            immediate.remove().run();
            return;
        }
        Event event = events.remove();
        now = event.time;
        event.action.run();
    }
}
