package sdp.server.table;

import com.google.errorprone.annotations.concurrent.GuardedBy;

/**
 * The size under which the shim sends an object that peers also hold. It falls from its idle value, as load rises, to
 * about the size of a list (Dykes 1998, section 7.3, step 3). Load is the larger of two shares: of the uplink, over
 * about the last second, and of the responses that may be under way at once.
 */
public final class SizeThreshold {
    private static final long LIST_BYTES = 512;
    private static final double BUSY_RESPONSES = 256;
    private static final double MEMORY_MILLIS = 1000;

    private final long idleBytes;
    private final double uplinkBytesPerSecond;

    @GuardedBy("this")
    private int underWay;

    @GuardedBy("this")
    private double bytesPerSecond;

    @GuardedBy("this")
    private long measuredAt;

    public SizeThreshold(long idleBytes, double uplinkBytesPerSecond) {
        this.idleBytes = idleBytes;
        this.uplinkBytesPerSecond = uplinkBytesPerSecond;
    }

    public synchronized void responseBegan() {
        underWay++;
    }

    public synchronized void responseEnded(long bytes, long now) {
        underWay--;
        bytesPerSecond = rate(now) + bytes * 1000 / MEMORY_MILLIS;
        measuredAt = now;
    }

    /** From 0, idle, to 1, saturated. */
    public synchronized double load(long now) {
        return Math.min(1, Math.max(underWay / BUSY_RESPONSES, rate(now) / uplinkBytesPerSecond));
    }

    public long bytes(long now) {
        return Math.round(idleBytes - load(now) * Math.max(0, idleBytes - LIST_BYTES));
    }

    @GuardedBy("this")
    private double rate(long now) {
        return bytesPerSecond * Math.exp(-Math.max(0, now - measuredAt) / MEMORY_MILLIS);
    }
}
