package sdp.lab.sim.network;

import java.util.Set;
import java.util.stream.Collectors;
import sdp.common.wire.Protocol;

/** A class of cache from the paper's taxonomy (Dykes 1998, section 5), and for SDP the parts that are turned off. */
public record Design(Mode mode, Set<Part> without) {
    public enum Mode {
        PLAIN,
        ICP,
        HIERARCHY,
        SDP,
        /** SDP with no news, as in the paper. */
        SDP_PAPER;

        public boolean isSdp() {
            return this == SDP || this == SDP_PAPER;
        }

        @Override
        public String toString() {
            return Protocol.token(this);
        }
    }

    public enum Part {
        /** A page's Proxy List serves what the page embeds. */
        PAGE_LISTS,
        /** Popular Lists fill the Cache Site Directory. */
        POPULAR_LISTS,
        /** Probes find the nearest live peer; without them all look equally near, and the list's order decides. */
        RTT_CHOICE,
        /** A proxy serves an object while it is still receiving it. */
        IN_FLIGHT_SHARING,
        /** A peer that has often had what the directory did not know of is asked before the shim. */
        ON_SPEC;

        @Override
        public String toString() {
            return Protocol.token(this);
        }
    }

    public static Design of(Mode mode) {
        return new Design(mode, Set.of());
    }

    boolean has(Part part) {
        return !without.contains(part);
    }

    /** News is of no use without distances. */
    boolean readsNews() {
        return mode == Mode.SDP && has(Part.RTT_CHOICE);
    }

    String label() {
        return mode + without.stream().sorted().map(part -> "-no-" + part).collect(Collectors.joining());
    }
}
