package sdp.server.seal;

import sdp.common.wire.ObjectKey;

/** Names one variant of a URL. */
public record VariantKey(ObjectKey key, String variant) {
    /** Its name in the Proxy Table. */
    public long fingerprint() {
        return variant.isEmpty()
                ? key.high()
                : key.high() ^ ObjectKey.of(variant).high();
    }
}
