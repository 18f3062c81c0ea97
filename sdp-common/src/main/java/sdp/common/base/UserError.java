package sdp.common.base;

/** A failure that the operator can mend. The message is one line that names the cause, shown with no stack trace. */
public final class UserError extends RuntimeException {
    private static final long serialVersionUID = 1;

    public UserError(String message) {
        super(message);
    }

    public UserError(String message, Throwable cause) {
        super(message, cause);
    }

    public static void unless(boolean condition, String message) {
        if (!condition) {
            throw new UserError(message);
        }
    }
}
