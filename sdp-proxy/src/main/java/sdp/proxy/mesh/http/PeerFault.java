package sdp.proxy.mesh.http;

import sdp.common.wire.PeerRefusal;

/** An answer from a peer that is not the wanted bytes. */
abstract sealed class PeerFault extends RuntimeException {
    private static final long serialVersionUID = 1;

    private PeerFault(String message) {
        super(message, null, false, false);
    }

    static final class Refused extends PeerFault {
        private static final long serialVersionUID = 1;

        final PeerRefusal reason;

        final long reach;

        Refused(PeerRefusal reason, long reach) {
            super(reason.name());
            this.reason = reason;
            this.reach = reach;
        }
    }

    /** The bytes or the seal are not what the shim signed. */
    static final class Lie extends PeerFault {
        private static final long serialVersionUID = 1;

        Lie(String message) {
            super(message);
        }
    }
}
