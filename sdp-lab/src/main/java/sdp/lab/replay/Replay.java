package sdp.lab.replay;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongConsumer;
import sdp.common.base.UserError;
import sdp.lab.report.Progress;
import sdp.lab.report.Text;
import sdp.lab.trace.Skips;
import sdp.lab.trace.Trace;
import sdp.lab.trace.Transfers;

/** Runs a plan on logs or synthetic workloads. Memory grows with the number of objects, not of requests. */
public final class Replay {
    /** Generous, to decide how many runs fit in the heap at once. */
    private static final long HEAP_PER_OBJECT = 300;

    private final Plan plan;
    private final Progress progress;
    private final List<Outcome.Source> sources = new ArrayList<>();
    private final List<Result> results = new ArrayList<>();

    private Replay(Plan plan, Progress progress) {
        this.plan = plan;
        this.progress = progress;
    }

    public static Outcome ofLogs(List<Trace> traces, Plan plan, Progress progress) {
        Replay replay = new Replay(plan, progress);
        for (Trace trace : traces) {
            try (Workload workload = new Workload()) {
                Trace.Summary summary = trace.read(progress, new Transfers(workload::add));
                summary.describe().forEach(progress::say);
                replay.run(trace.name(), workload, summary.skipped());
            }
        }
        return new Outcome(replay.results, replay.sources, null, Advice.from(replay.results));
    }

    public static Outcome ofZipf(Zipf zipf, Plan plan, Progress progress) {
        Replay replay = new Replay(plan, progress);
        for (Zipf.Correlation correlation : Zipf.Correlation.values()) {
            try (Workload workload = new Workload()) {
                zipf.fill(workload, correlation);
                replay.run(correlation.traceName(), workload, List.of());
            }
        }
        return new Outcome(
                replay.results, replay.sources, Zipf.robustness(replay.results), Advice.from(replay.results));
    }

    private void run(String trace, Workload workload, List<Skips.Reason> skipped) {
        Tally infinite = workload.infinite;
        sources.add(new Outcome.Source(
                trace,
                infinite.requests,
                workload.objectCount(),
                workload.neededBytes(),
                infinite.hitRate(),
                infinite.byteHitRate(),
                infinite.latencyRatio(),
                skipped));
        if (plan.daily() && !workload.hasDays()) {
            progress.say(trace + ": no per-day series, since its requests have no dates");
        }
        List<Run.Setting> settings = settings();
        AtomicLong played = new AtomicLong();
        LongConsumer onPlayed = requests -> {
            double done = played.addAndGet(requests) / ((double) infinite.requests * settings.size());
            progress.update(() -> trace + ": replayed " + Text.percent(done));
        };
        List<Callable<Result>> runs = settings.stream()
                .<Callable<Result>>map(setting -> () -> new Run(workload, plan, setting, onPlayed).play(trace))
                .toList();
        runAll(runs, threadsFor(workload));
    }

    private List<Run.Setting> settings() {
        List<Run.Setting> settings = new ArrayList<>();
        for (CacheSize size : plan.sizes()) {
            for (String policy : plan.policies()) {
                settings.add(new Run.Setting(policy, size, null));
                if (plan.partitionType() != null) {
                    plan.partitionShares().forEach(share -> settings.add(new Run.Setting(policy, size, share)));
                }
            }
        }
        return settings;
    }

    private void runAll(List<Callable<Result>> runs, int threads) {
        ExecutorService pool = Executors.newFixedThreadPool(threads);
        try {
            for (Future<Result> run : runs.stream().map(pool::submit).toList()) {
                results.add(run.get());
            }
        } catch (ExecutionException e) {
            if (e.getCause() instanceof Error error) {
                throw error;
            }
            throw e.getCause() instanceof RuntimeException cause ? cause : new IllegalStateException(e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new UserError("the replay was interrupted", e);
        } finally {
            pool.shutdownNow();
        }
    }

    private static int threadsFor(Workload workload) {
        Runtime runtime = Runtime.getRuntime();
        long fit = runtime.maxMemory() / (HEAP_PER_OBJECT * workload.objectCount());
        return (int) Math.max(1, Math.min(runtime.availableProcessors(), fit));
    }
}
