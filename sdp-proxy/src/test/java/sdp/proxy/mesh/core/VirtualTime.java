package sdp.proxy.mesh.core;

import java.util.Comparator;
import java.util.PriorityQueue;

/** A clock that jumps from each event to the next. */
final class VirtualTime implements MeshClock {
    private record Event(double at, long order, Runnable action) {}

    private final PriorityQueue<Event> events =
            new PriorityQueue<>(Comparator.comparingDouble(Event::at).thenComparingLong(Event::order));
    private double now;
    private long scheduled;

    @Override
    public double now() {
        return now;
    }

    @Override
    public void after(double millis, Runnable event) {
        events.add(new Event(now + millis, scheduled++, event));
    }

    void runUntil(double moment) {
        while (!events.isEmpty() && events.element().at() <= moment) {
            Event event = events.remove();
            now = event.at();
            event.action().run();
        }
        now = moment;
    }

    boolean isIdle() {
        return events.isEmpty();
    }

    /** An alarm for putting questions about the time to, with no step of its own. */
    Alarm alarm() {
        return new Alarm(this, () -> {});
    }
}
