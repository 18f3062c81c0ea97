package sdp.lab.random;

import java.util.Arrays;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;

/** Draws an index with a chance in proportion to its weight. */
public final class Lottery {
    private final double[] cumulative;

    public Lottery(double[] weights) {
        cumulative = weights.clone();
        for (int i = 1; i < cumulative.length; i++) {
            cumulative[i] += cumulative[i - 1];
        }
    }

    /** The weights of Zipf's law, which add up to 1. */
    public static double[] zipf(int count, double exponent) {
        double[] weights = IntStream.rangeClosed(1, count)
                .mapToDouble(rank -> StrictMath.pow(rank, -exponent))
                .toArray();
        double total = Arrays.stream(weights).sum();
        return Arrays.stream(weights).map(weight -> weight / total).toArray();
    }

    public int draw(RandomGenerator random) {
        int found = Arrays.binarySearch(cumulative, random.nextDouble() * cumulative[cumulative.length - 1]);
        return found >= 0 ? found : -found - 1;
    }
}
