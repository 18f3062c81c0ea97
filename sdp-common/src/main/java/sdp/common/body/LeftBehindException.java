package sdp.common.body;

import java.io.IOException;

/** A {@link Spool} will not have the bytes that a reader needs next, though nothing is wrong with the body. */
public final class LeftBehindException extends IOException {
    private static final long serialVersionUID = 1;

    public LeftBehindException() {
        super("the rest of the body must be fetched anew");
    }
}
