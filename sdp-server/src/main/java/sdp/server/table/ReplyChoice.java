package sdp.server.table;

/** What the shim sends to a proxy (Dykes 1998, Figure 4). */
public enum ReplyChoice {
    OBJECT,
    LIST,
    /** The object, and a list for what may follow it, such as what a page embeds. */
    BOTH;

    private static final int ALLOWANCE = 16;

    /**
     * Decides for an object whose size is -1 when it is not yet known.
     *
     * @param detourIsDear whether the asker would lose much by going to peers: for a page, since nothing else can start
     *     without it, or because they are far away. The threshold is then higher, but not without bound.
     */
    public static ReplyChoice of(boolean hasHolders, boolean detourIsDear, long size, long threshold) {
        if (!hasHolders) {
            return OBJECT;
        }
        if (size < 0 || size >= (detourIsDear ? ALLOWANCE * threshold : threshold)) {
            return LIST;
        }
        return detourIsDear ? BOTH : OBJECT;
    }
}
