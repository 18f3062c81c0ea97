package sdp.lab.sim.check;

import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;
import sdp.lab.random.Draws;
import sdp.lab.sim.Agenda;
import sdp.lab.sim.SharedLink;
import sdp.lab.sim.Station;

/** Runs the simulators' server and link as queues whose answers are known. A job takes 1 ms on average. */
public final class KnownQueues {
    private static final double MILLIS = 300_000;
    private static final double LOAD = 0.7;

    private final Agenda agenda = new Agenda();
    private final DoubleSummaryStatistics outcomes = new DoubleSummaryStatistics();
    private final RandomGenerator random;

    private KnownQueues(long seed) {
        random = new SplittableRandom(seed);
    }

    public static List<Comparison> compare(long seed) {
        return List.of(
                Comparison.of(
                        "M/M/1/5 server",
                        "% refused",
                        100 * new KnownQueues(seed).refused(1, 4, LOAD),
                        100 * (1 - LOAD) * Math.pow(LOAD, 5) / (1 - Math.pow(LOAD, 6))),
                // Erlang's loss formula, for three connections and an offered load of 2.
                Comparison.of(
                        "M/M/3/3 server",
                        "% refused",
                        100 * new KnownQueues(seed).refused(3, 0, 2),
                        100 * (8 / 6.0) / (1 + 2 + 2 + 8 / 6.0)),
                // Pollaczek and Khinchine.
                Comparison.of(
                        "M/D/1 server", "mean ms", new KnownQueues(seed).timeAtServer(), 1 + LOAD / (2 * (1 - LOAD))),
                Comparison.of("M/D/1 shared link", "mean ms", new KnownQueues(seed).timeOnLink(), 1 / (1 - LOAD)));
    }

    private double refused(int connections, int backlog, double load) {
        Station station = new Station(connections, backlog);
        return mean(
                load,
                () -> outcomes.accept(station.offer(done -> agenda.after(Draws.exponential(1, random), done)) ? 0 : 1));
    }

    private double timeAtServer() {
        Station station = new Station(1, Integer.MAX_VALUE);
        return mean(LOAD, () -> {
            double arrived = agenda.now();
            station.offer(done -> agenda.after(1, () -> {
                outcomes.accept(agenda.now() - arrived);
                done.run();
            }));
        });
    }

    private double timeOnLink() {
        SharedLink link = new SharedLink(agenda, 1000);
        return mean(LOAD, () -> {
            double arrived = agenda.now();
            link.carry(1, () -> outcomes.accept(agenda.now() - arrived));
        });
    }

    private double mean(double load, Runnable arrival) {
        agenda.poisson(1 / load, random, arrival);
        agenda.runUntil(MILLIS);
        return outcomes.getAverage();
    }
}
