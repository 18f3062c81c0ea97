package sdp.common.wire;

import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import sdp.common.base.Lists;
import sdp.common.body.Buffers;

/**
 * What a shim tells one asker, unsigned: the connection to the site is what a proxy trusts.
 *
 * @param askedAt the shim's clock when the request arrived, from which the asker learns how the clocks differ
 * @param number the asker's place in line; a proxy waits only on proxies with lower numbers
 * @param proxies the Proxy List
 */
public record Notice(Supply supply, long askedAt, long number, SiteKey key, List<InetSocketAddress> proxies) {
    /** Where the asker gets the body. */
    public enum Supply {
        ENCLOSED('E'),
        FROM_PEERS('P'),
        /** The asker's own copy is current. */
        UNCHANGED('U');

        private final char letter;

        Supply(char letter) {
            this.letter = letter;
        }
    }

    public ByteBuffer encode() {
        WireWriter output =
                new WireWriter().number(supply.letter, 1).number(askedAt, 8).number(number, 8);
        return output.bytes(key.raw()).bytes(ProxyLists.encode(proxies)).toBuffer();
    }

    public static Notice decode(ByteBuffer payload) {
        ByteBuffer rest = payload.slice();
        WireReader input = new WireReader(Buffers.take(rest, 17 + SiteKey.BYTES));
        long letter = input.number(1);
        Supply supply = Lists.find(Arrays.asList(Supply.values()), known -> known.letter == letter);
        if (supply == null) {
            throw new WireException("the notice names no known supply");
        }
        return new Notice(
                supply,
                input.number(8),
                input.number(8),
                new SiteKey(input.slice(SiteKey.BYTES)),
                ProxyLists.decode(rest));
    }
}
