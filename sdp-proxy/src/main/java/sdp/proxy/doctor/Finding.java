package sdp.proxy.doctor;

/**
 * One thing that a check found, in a sentence for the operator.
 *
 * @param level "ok", "note" or "problem"
 * @param cure what to do about it; empty if nothing
 */
public record Finding(String level, String text, String cure) {
    private static final String PROBLEM = "problem";

    static Finding ok(String text) {
        return new Finding("ok", text, "");
    }

    /** Worth knowing, though nothing is wrong. */
    static Finding note(String text, String cure) {
        return new Finding("note", text, cure);
    }

    static Finding problem(String text, String cure) {
        return new Finding(PROBLEM, text, cure);
    }

    static Finding problemIf(boolean wrong, String text, String cure) {
        return wrong ? problem(text, cure) : note(text, cure);
    }

    public boolean warns() {
        return level.equals(PROBLEM);
    }
}
