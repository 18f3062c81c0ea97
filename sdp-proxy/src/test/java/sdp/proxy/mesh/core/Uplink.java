package sdp.proxy.mesh.core;

import java.util.function.BooleanSupplier;
import java.util.function.LongConsumer;

/** A sender's link, on which replies take turns, a chunk at a time. */
final class Uplink {
    final double bytesPerMilli;
    long carried;

    private final VirtualTime time;
    private final long chunk;
    private double freeAt;

    Uplink(VirtualTime time, double bytesPerMilli) {
        this.time = time;
        this.bytesPerMilli = bytesPerMilli;
        chunk = (long) Math.max(1, Math.min(32 << 10, 10 * bytesPerMilli));
    }

    /** Tells {@code arrived} the total so far after each chunk, for as long as the bytes are {@code wanted}. */
    void send(long bytes, double delay, BooleanSupplier wanted, LongConsumer arrived) {
        sendFrom(0, bytes, delay, wanted, arrived);
    }

    private void sendFrom(long sent, long bytes, double delay, BooleanSupplier wanted, LongConsumer arrived) {
        if (sent == bytes || !wanted.getAsBoolean()) {
            return;
        }
        long total = Math.min(bytes, sent + chunk);
        carried += total - sent;
        freeAt = Math.max(freeAt, time.now()) + (total - sent) / bytesPerMilli;
        time.after(freeAt - time.now(), () -> {
            time.after(delay, () -> arrived.accept(total));
            sendFrom(total, bytes, delay, wanted, arrived);
        });
    }
}
