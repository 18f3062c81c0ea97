package sdp.server.seal;

import sdp.common.wire.ObjectKey;
import sdp.server.table.ProxyTable;

/** Names one variant of a URL. */
public record VariantKey(ObjectKey key, String variant) {
    /** Its name in the Proxy Table. */
    public long fingerprint() {
        return ProxyTable.nameOf(key.gossipId(), variant);
    }

    // A record's own equals and hashCode go through method handles, which are slow until C2 has compiled them.
    @Override
    public boolean equals(Object other) {
        return other instanceof VariantKey name && key.equals(name.key) && variant.equals(name.variant);
    }

    @Override
    public int hashCode() {
        return 31 * key.hashCode() + variant.hashCode();
    }
}
