package sdp.common.net;

import java.io.IOException;

/** A failure that already knows its status and the line to show the client. */
final class Refusal extends IOException {
    private static final long serialVersionUID = 1;

    private final int status;
    private final String reason;

    Refusal(int status, String reason) {
        super(reason);
        this.status = status;
        this.reason = reason;
    }

    /** It is no bug, and under overload there are thousands a second. */
    @Override
    public synchronized Throwable fillInStackTrace() {
        return this;
    }

    int status() {
        return status;
    }

    String reason() {
        return reason;
    }
}
