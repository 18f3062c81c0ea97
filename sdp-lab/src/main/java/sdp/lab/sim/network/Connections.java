package sdp.lab.sim.network;

import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import sdp.proxy.mesh.core.RoundTrip;

/** The connections that one proxy has open. Under every design, one that has not been used for a while is closed. */
final class Connections {
    /** The least recently used first. */
    private final Map<Host, Double> usedAt = new LinkedHashMap<>();

    /** Notes a request to a host, and tells whether it has to connect first. */
    boolean open(Host to, double now) {
        Iterator<Double> eldest = usedAt.values().iterator();
        while (eldest.hasNext() && now - eldest.next() > RoundTrip.KEPT_OPEN_MILLIS) {
            eldest.remove();
        }
        boolean isNew = usedAt.remove(to) == null;
        usedAt.put(to, now);
        return isNew;
    }
}
