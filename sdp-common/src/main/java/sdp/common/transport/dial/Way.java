package sdp.common.transport.dial;

import java.util.Objects;
import org.jspecify.annotations.Nullable;
import sdp.common.address.Reach;
import sdp.common.http.ParentProxy;
import sdp.common.http.Site;

/**
 * How a site is connected to. Connections that were made in different ways are never exchanged for each other.
 *
 * @param parent null to connect to the site itself
 */
public record Way(Reach reach, @Nullable ParentProxy parent) {
    /** The parent proxy, if it is sent each request for this site to forward. For TLS it is asked for a tunnel instead. */
    public @Nullable ParentProxy forwarder(Site site) {
        return site.scheme().equals("http") ? parent : null;
    }

    // A record's own equals and hashCode go through method handles, which are slow until C2 has compiled them.
    @Override
    public boolean equals(Object other) {
        return other instanceof Way way && reach == way.reach && Objects.equals(parent, way.parent);
    }

    @Override
    public int hashCode() {
        return 31 * reach.hashCode() + Objects.hashCode(parent);
    }
}
