package sdp.common.http;

/** What is known of a client that waits for its answer. */
public enum Presence {
    WAITING,
    /** It has closed its sending side. Most such clients have left, but some still read. */
    HALF_CLOSED,
    GONE
}
