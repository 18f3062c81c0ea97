package sdp.common.address;

import java.net.InetAddress;

/** Which addresses a call may connect to. It is checked after resolving, so a name cannot get round it. */
public enum Reach {
    ANY,
    /** For calls made on behalf of a client on another machine. */
    NOT_LOOPBACK,
    /** For hosts that a site names, and the operator has not. */
    PUBLIC;

    public boolean allows(InetAddress address) {
        AddressClass kind = AddressClass.of(address);
        return switch (this) {
            case ANY -> kind != AddressClass.FORBIDDEN;
            case NOT_LOOPBACK -> kind == AddressClass.PRIVATE || kind == AddressClass.PUBLIC;
            case PUBLIC -> kind == AddressClass.PUBLIC;
        };
    }
}
