package sdp.lab.random;

import java.util.random.RandomGenerator;

/** Random variates. They use {@link StrictMath}, so that a seed gives the same numbers on every machine. */
public final class Draws {
    private static final double LN_10 = StrictMath.log(10);

    private Draws() {}

    public static double exponential(double mean, RandomGenerator random) {
        return -mean * StrictMath.log1p(-random.nextDouble());
    }

    /** By the method of Box and Muller. */
    public static double normal(double mean, double deviation, RandomGenerator random) {
        double radius = Math.sqrt(exponential(2, random));
        return mean + deviation * radius * StrictMath.cos(2 * Math.PI * random.nextDouble());
    }

    /** A number whose logarithm to base 10 is normal, with mean {@code a} and standard deviation {@code b}. */
    public record Log10Normal(double a, double b) {
        public double draw(RandomGenerator random) {
            return StrictMath.exp(LN_10 * normal(a, b, random));
        }

        public double mean() {
            return StrictMath.exp(LN_10 * a + LN_10 * b * LN_10 * b / 2);
        }
    }

    /** Pareto's distribution, with everything above {@code most} cut down to it. */
    public record Pareto(double shape, double least, double most) {
        public static Pareto withMean(double mean, double shape, double most) {
            double low = 0;
            double high = Math.min(mean, most);
            for (int i = 0; i < Long.SIZE; i++) {
                double middle = (low + high) / 2;
                if (new Pareto(shape, middle, most).mean() < mean) {
                    low = middle;
                } else {
                    high = middle;
                }
            }
            return new Pareto(shape, high, most);
        }

        public double draw(RandomGenerator random) {
            return Math.min(most, least * StrictMath.exp(exponential(1 / shape, random)));
        }

        private double mean() {
            double span = StrictMath.log(most / least);
            return least * (1 + (shape == 1 ? span : StrictMath.expm1((1 - shape) * span) / (1 - shape)));
        }
    }
}
