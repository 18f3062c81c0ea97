package sdp.common.address;

import java.net.InetAddress;
import java.util.Arrays;
import java.util.function.Predicate;

/** Where an address leads. */
public enum AddressClass {
    /** This machine. The unspecified address counts, since connecting to it reaches this machine. */
    LOOPBACK,
    /** RFC 1918, carrier-grade NAT and unique local addresses. */
    PRIVATE,
    PUBLIC,
    /** Link-local, multicast and reserved addresses, and the cloud metadata services that lie outside those. */
    FORBIDDEN;

    private static final Predicate<byte[]> LOOPBACK_BLOCKS = Cidr.anyOf("127.0.0.0/8", "0.0.0.0", "::1", "::");
    private static final Predicate<byte[]> PRIVATE_BLOCKS = Cidr.anyOf(
            "10.0.0.0/8",
            "172.16.0.0/12",
            "192.168.0.0/16",
            "100.64.0.0/10",
            "fc00::/7",
            "fec0::/10",
            "64:ff9b:1::/48");
    private static final Predicate<byte[]> FORBIDDEN_BLOCKS = Cidr.anyOf(
            "0.0.0.0/8",
            "169.254.0.0/16",
            "192.0.0.0/24",
            "224.0.0.0/3",
            "100.100.100.200",
            "::/96",
            "::ffff:0:0:0/96",
            "fe80::/10",
            "ff00::/8",
            "fd00:ec2::254");
    private static final Cidr NAT64 = Cidr.parse("64:ff9b::/96");
    private static final Cidr SIX_TO_FOUR = Cidr.parse("2002::/16");

    public static AddressClass of(InetAddress address) {
        return of(Cidr.widen(address.getAddress()));
    }

    private static AddressClass of(byte[] address) {
        if (LOOPBACK_BLOCKS.test(address)) {
            return LOOPBACK;
        }
        if (FORBIDDEN_BLOCKS.test(address)) {
            return FORBIDDEN;
        }
        if (NAT64.contains(address)) {
            return ofEmbedded(address, 12);
        }
        if (SIX_TO_FOUR.contains(address)) {
            return ofEmbedded(address, 2);
        }
        return PRIVATE_BLOCKS.test(address) ? PRIVATE : PUBLIC;
    }

    /** These forms may carry only public IPv4 addresses (RFC 6052 section 3.1, RFC 3056 section 2). */
    private static AddressClass ofEmbedded(byte[] address, int offset) {
        return of(Cidr.widen(Arrays.copyOfRange(address, offset, offset + 4))) == PUBLIC ? PUBLIC : FORBIDDEN;
    }
}
