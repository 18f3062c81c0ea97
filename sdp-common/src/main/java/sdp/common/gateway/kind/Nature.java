package sdp.common.gateway.kind;

/** How long what a path names stays true. */
public enum Nature {
    /** Only the site's own headers tell. */
    UNKNOWN,
    /** It names what is newest, so the site confirms it for each use. */
    INDEX,
    /** It never changes, whatever the site's or the client's headers say. */
    IMMUTABLE
}
