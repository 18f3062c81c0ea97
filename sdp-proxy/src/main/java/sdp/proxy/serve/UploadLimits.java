package sdp.proxy.serve;

import com.google.errorprone.annotations.concurrent.GuardedBy;

/** Bounds what peers may take, so that a holder's own clients come first. Times are in milliseconds. */
public final class UploadLimits {
    /** A transfer may be put off this long to keep to the rate; anything more is refused, and tries another holder. */
    private static final double LONGEST_DELAY = 100;

    private final int slots;
    private final double bytesPerMilli;

    @GuardedBy("this")
    private int sending;

    @GuardedBy("this")
    private double freeAt = Double.NEGATIVE_INFINITY;

    /** A rate of 0 means no limit. */
    public UploadLimits(int slots, long bytesPerSecond) {
        this.slots = slots;
        bytesPerMilli = bytesPerSecond == 0 ? Double.POSITIVE_INFINITY : bytesPerSecond / 1000.0;
    }

    /** A longer reply would keep to the rate only by having the next askers refused. */
    public long burstBytes() {
        return (long) (LONGEST_DELAY * bytesPerMilli);
    }

    /** Takes a slot and gives how long to wait before sending; or takes nothing and gives -1. */
    public synchronized long begin(long bytes, double now) {
        double start = Math.max(now, freeAt);
        if (sending >= slots || start - now > LONGEST_DELAY) {
            return -1;
        }
        sending++;
        freeAt = start + bytes / bytesPerMilli;
        return (long) (start - now);
    }

    public synchronized void end() {
        sending--;
    }
}
