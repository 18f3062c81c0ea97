package sdp.proxy.mesh.core;

/**
 * Runs a step after each event that concerns it, and whenever time alone could change what it decides. The step puts
 * every question about time to {@link #hasPassed}, so the earliest moment that it asked about in vain is its next
 * deadline, and nothing has to poll.
 */
final class Alarm {
    private static final double RESOLUTION_MILLIS = 1;

    private final MeshClock clock;
    private final Runnable step;
    private double deadline = Double.POSITIVE_INFINITY;
    private double setFor = Double.POSITIVE_INFINITY;
    private boolean woken;

    Alarm(MeshClock clock, Runnable step) {
        this.clock = clock;
        this.step = step;
    }

    double now() {
        return clock.now();
    }

    /** NaN stands for a moment that never comes. */
    boolean hasPassed(double moment) {
        boolean passed = moment <= now();
        if (!passed && moment < deadline) {
            deadline = moment;
        }
        return passed;
    }

    /** Runs the step when the present event is over, once for any number of calls. */
    void wake() {
        if (!woken) {
            woken = true;
            clock.after(0, this::ring);
        }
    }

    private void ring() {
        woken = false;
        deadline = Double.POSITIVE_INFINITY;
        step.run();
        double moment = deadline;
        if (moment < setFor) {
            setFor = moment;
            clock.after(Math.max(RESOLUTION_MILLIS, moment - now()), () -> {
                if (setFor == moment) {
                    setFor = Double.POSITIVE_INFINITY;
                    wake();
                }
            });
        }
    }
}
