package sdp.proxy.mesh.core;

/** The core's only source of time: milliseconds that never go back, and that stand still during an event. */
public interface MeshClock {
    double now();

    /** Raises an event later, on the core's owner. With no delay, it comes as soon as the present event is over. */
    void after(double millis, Runnable event);
}
