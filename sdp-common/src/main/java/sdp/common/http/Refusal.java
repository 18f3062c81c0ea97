package sdp.common.http;

import java.io.IOException;
import org.eclipse.jetty.http.HttpStatus;

/** A failure that already knows its status and the line to show the client. */
public class Refusal extends IOException {
    private static final long serialVersionUID = 1;

    private final int status;
    private final String reason;

    public Refusal(int status, String reason) {
        super(reason);
        this.status = status;
        this.reason = reason;
    }

    /** It is no bug, and under overload there are thousands a second. */
    @Override
    public synchronized Throwable fillInStackTrace() {
        return this;
    }

    public int status() {
        return status;
    }

    public String reason() {
        return reason;
    }

    /** The failure of a call whose clients have all left. One that only half-closed may still read it. */
    public static final class Deserted extends Refusal {
        private static final long serialVersionUID = 1;

        public Deserted() {
            super(
                    HttpStatus.SERVICE_UNAVAILABLE_503,
                    "the request was given up, as its client had closed the connection");
        }
    }
}
