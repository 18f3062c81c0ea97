package sdp.common.caching;

/** Why the caching rules keep a response out of the store, or from being shared. */
public enum Obstacle {
    /** The operator's {@code cache=false} or {@code share=false}. */
    RULE,
    AUTHORIZATION,
    REQUEST_NO_STORE,
    NO_STORE,
    PRIVATE,
    SET_COOKIE,
    /** It varies on everything, or on a cookie that the request had. */
    VARY,
    /** Its type is that of a stream with no end. */
    STREAM,
    STATUS,
    /** It is never fresh and has no validator, so it could never be reused. */
    NO_LIFETIME
}
