package sdp.proxy.mesh;

import java.net.InetAddress;
import sdp.common.address.AddressClass;

/** Which addresses a Proxy List may send this proxy to: none that is more sheltered than the origin's own. */
public final class ListedAddresses {
    private ListedAddresses() {}

    public static boolean mayContact(InetAddress listed, InetAddress origin, boolean privateAllowed) {
        return switch (AddressClass.of(listed)) {
            case PUBLIC -> true;
            case PRIVATE -> privateAllowed || AddressClass.of(origin) != AddressClass.PUBLIC;
            case LOOPBACK -> AddressClass.of(origin) == AddressClass.LOOPBACK;
            case FORBIDDEN -> false;
        };
    }
}
