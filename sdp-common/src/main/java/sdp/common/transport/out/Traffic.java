package sdp.common.transport.out;

import java.util.concurrent.atomic.LongAdder;

/** Counts the requests sent to one kind of host, and the body bytes that come back, as they are read. */
public final class Traffic {
    final LongAdder requests = new LongAdder();
    final LongAdder bytes = new LongAdder();
    final LongAdder shed = new LongAdder();

    public long requests() {
        return requests.sum();
    }

    public long bytes() {
        return bytes.sum();
    }

    /** The requests that were refused instead of being sent, because their origin was behind. */
    public long shed() {
        return shed.sum();
    }
}
