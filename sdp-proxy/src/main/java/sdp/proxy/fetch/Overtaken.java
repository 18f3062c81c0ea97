package sdp.proxy.fetch;

import sdp.proxy.mesh.http.Found;

/** Ends a request to a silent site, because a peer has offered a fresh copy in the meantime. */
final class Overtaken extends RuntimeException {
    private static final long serialVersionUID = 1;

    final transient Found found;

    Overtaken(Found found) {
        super("a peer answered first", null, false, false);
        this.found = found;
    }
}
