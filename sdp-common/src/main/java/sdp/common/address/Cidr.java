package sdp.common.address;

import java.net.InetAddress;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * A block of addresses. IPv4 is held in its IPv4-mapped form, so that both spellings of an address match alike.
 * Jetty's InetAddressPattern would not do that, and refuses a block with host bits, such as 10.1.2.3/8.
 */
final class Cidr {
    private static final int IPV6_BYTES = 16;
    private static final Pattern BLOCK = Pattern.compile("([^/]+)(?:/(\\d{1,3}))?");

    private final byte[] prefix;
    private final int bits;

    private Cidr(byte[] prefix, int bits) {
        this.prefix = prefix;
        this.bits = bits;
    }

    static Cidr parse(String text) {
        Matcher block = BLOCK.matcher(text);
        InetAddress address = block.matches() ? Addresses.literal(block.group(1)) : null;
        int width = text.contains(":") ? 128 : 32;
        int length = address == null || block.group(2) == null ? width : Integer.parseInt(block.group(2));
        if (address == null || length > width) {
            throw new IllegalArgumentException(
                    "'" + text + "' is not an address, a block such as 10.0.0.0/8, or loopback, private, all or none");
        }
        return new Cidr(widen(address.getAddress()), 128 - width + length);
    }

    static Predicate<byte[]> anyOf(String... blocks) {
        List<Cidr> parsed = Stream.of(blocks).map(Cidr::parse).toList();
        return address -> {
            for (Cidr block : parsed) {
                if (block.contains(address)) {
                    return true;
                }
            }
            return false;
        };
    }

    /** The 16-byte form of an address of either family. */
    static byte[] widen(byte[] address) {
        if (address.length == IPV6_BYTES) {
            return address;
        }
        return ByteBuffer.allocate(IPV6_BYTES)
                .putLong(0)
                .putInt(0xFFFF)
                .put(address)
                .array();
    }

    boolean contains(byte[] wide) {
        int whole = bits / Byte.SIZE;
        int rest = bits % Byte.SIZE;
        return Arrays.equals(prefix, 0, whole, wide, 0, whole)
                && (rest == 0 || ((prefix[whole] ^ wide[whole]) & 0xFF) >> (Byte.SIZE - rest) == 0);
    }
}
