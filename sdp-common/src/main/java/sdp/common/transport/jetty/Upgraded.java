package sdp.common.transport.jetty;

/** A client's connection that has left HTTP behind, so that only its traffic shows whether it has work in hand. */
public interface Upgraded {
    boolean movedWithin(long millis);
}
