package sdp.proxy.mesh.core;

/** How long a request to one host takes to be answered, apart from the cost of connecting. */
public final class RoundTrip {
    /** How long an unused connection stays open, by default at both ends. */
    public static final double KEPT_OPEN_MILLIS = 60_000;

    private double millis = Double.NaN;
    private double openedAt = Double.NEGATIVE_INFINITY;
    private double heardAt = Double.NEGATIVE_INFINITY;

    RoundTrip() {}

    /** Notes an answer, and gives what it says of the round trip. */
    double answered(double sentAt, double took, double now) {
        double sample = isOpen(sentAt) ? took : took / 2;
        sample(sample);
        heard(now);
        return sample;
    }

    /** Delay only ever adds to a round trip, so a shorter one is believed at once and a longer one slowly. */
    void sample(double sample) {
        millis = Double.isNaN(millis) || sample < millis ? sample : millis + (sample - millis) / 4;
    }

    void heard(double now) {
        openedAt = isOpen(now) ? openedAt : now;
        heardAt = now;
    }

    /** What the next request should take, going by {@code guess} until there has been an answer. */
    double next(double guess, double now) {
        return or(guess) * (isOpen(now) ? 1 : 2);
    }

    double or(double guess) {
        return Double.isNaN(millis) ? guess : millis;
    }

    private boolean isOpen(double moment) {
        return openedAt <= moment && moment - heardAt < KEPT_OPEN_MILLIS;
    }
}
