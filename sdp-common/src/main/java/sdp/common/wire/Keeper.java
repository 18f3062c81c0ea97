package sdp.common.wire;

import java.net.InetSocketAddress;

/**
 * A proxy in one life of its cache.
 *
 * @param incarnation changes whenever the proxy starts with an empty cache, which voids what was said of it before
 */
public record Keeper(InetSocketAddress address, int incarnation) {
    /** The incarnation of a proxy that has not told its own. */
    public static final int UNTOLD = 0;

    public static final int MAX_INCARNATION = 0xffff;

    // A record's own equals and hashCode go through method handles, which are slow until C2 has compiled them.
    @Override
    public boolean equals(Object other) {
        return other instanceof Keeper keeper && incarnation == keeper.incarnation && address.equals(keeper.address);
    }

    @Override
    public int hashCode() {
        return 31 * address.hashCode() + incarnation;
    }
}
