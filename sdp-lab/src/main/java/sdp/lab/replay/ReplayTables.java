package sdp.lab.replay;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import sdp.common.base.Sizes;
import sdp.lab.report.Table;
import sdp.lab.report.Text;

/** A replay's outcome as text and CSV. A column that no run has a value for is left out of the text. */
public final class ReplayTables {
    private record Field(String heading, String csvHeading, Function<Result, @Nullable Double> value) {}

    private static final List<Field> FIELDS = List.of(
            new Field("hit rate", "hitRate", Result::hitRate),
            new Field("byte hit rate", "byteHitRate", Result::byteHitRate),
            new Field("latency ratio", "latencyRatio", Result::latencyRatio),
            new Field("rel. hits", "relativeHitRate", Result::relativeHitRate),
            new Field("rel. bytes", "relativeByteHitRate", Result::relativeByteHitRate),
            new Field("rel. time saved", "relativeLatencySaving", Result::relativeLatencySaving),
            new Field("L2 hits", "secondLevelHitRate", r -> part(r.secondLevel(), Result.Rates::hitRate)),
            new Field("L2 bytes", "secondLevelByteHitRate", r -> part(r.secondLevel(), Result.Rates::byteHitRate)),
            new Field("partition hits", "partitionHitRate", r -> part(r.partition(), Result.Partition::hitRate)),
            new Field(
                    "partition bytes",
                    "partitionByteHitRate",
                    r -> part(r.partition(), Result.Partition::byteHitRate)));

    static final String RELATIVE = "'rel.' is the share of what an infinite cache achieves.";
    static final String ROBUSTNESS =
            "Robustness: the hit rate when small objects are popular, over that when large ones are. Nearer 1 is steadier.";

    private ReplayTables() {}

    public static String text(Outcome outcome) {
        List<String> parts = new ArrayList<>();
        for (Outcome.Source source : outcome.traces()) {
            List<Result> results = outcome.resultsOf(source);
            parts.add(Text.printable(source.trace()) + "\n" + String.join("\n", describe(source)) + "\n");
            parts.add(rates(results).text());
            if (results.get(0).days() != null) {
                parts.add(days(results).text());
            }
        }
        parts.add(RELATIVE + "\n");
        if (outcome.robustness() != null) {
            parts.add(ROBUSTNESS + "\n" + robustness(outcome.robustness()).text());
        }
        parts.add(String.join("\n", advice(outcome)) + "\n");
        return String.join("\n", parts);
    }

    /** One row for each run, or for each day of each run if there are days. */
    public static String csv(Outcome outcome) {
        boolean daily = outcome.results().stream().anyMatch(result -> result.days() != null);
        return (daily ? dailyCsv(outcome) : totalsCsv(outcome)).csv();
    }

    public static List<String> advice(Outcome outcome) {
        return outcome.advice() == null
                ? List.of("No flags to suggest: no run that the proxy can do had a hit.")
                : outcome.advice().describe();
    }

    static List<String> describe(Outcome.Source source) {
        Double latency = source.infiniteLatencyRatio();
        return List.of(
                Text.count(source.requests()) + " requests for " + Text.count(source.objects())
                        + " objects. A cache of " + Sizes.format(source.neededBytes()) + " evicts nothing:",
                "hit rate " + Text.percent(source.infiniteHitRate()) + ", byte hit rate "
                        + Text.percent(source.infiniteByteHitRate())
                        + (latency == null
                                ? ". There are no fetch times."
                                : ", latency ratio " + Text.percent(latency) + "."));
    }

    static Table rates(List<Result> results) {
        List<Field> fields = FIELDS.stream()
                .filter(field -> results.stream().anyMatch(result -> field.value.apply(result) != null))
                .toList();
        Table table = new Table(Stream.concat(
                        Stream.of("policy", "size", "cache"), fields.stream().map(Field::heading))
                .toList());
        for (Result result : results) {
            List<String> cells =
                    new ArrayList<>(List.of(result.variant(), result.size(), Sizes.format(result.cacheBytes())));
            for (Field field : fields) {
                Double value = field.value.apply(result);
                cells.add(value == null ? "-" : Text.fixed(100 * value, 2) + "%");
            }
            table.row(cells);
        }
        return table;
    }

    static Table robustness(List<Outcome.Robustness> ratios) {
        Table table = new Table("policy", "size", "robustness");
        for (Outcome.Robustness row : ratios) {
            table.row(row.policy(), row.size(), row.ratio() == null ? "-" : Text.fixed(row.ratio(), 2));
        }
        return table;
    }

    static List<Result.Day> daysOf(Result result) {
        return Objects.requireNonNullElse(result.days(), List.of());
    }

    private static Table days(List<Result> results) {
        Table table = new Table("policy", "size", "day", "requests", "hit rate", "byte hit rate");
        for (Result result : results) {
            for (Result.Day day : daysOf(result)) {
                table.row(
                        result.variant(),
                        result.size(),
                        day.day(),
                        Text.count(day.requests()),
                        Text.percent(day.hitRate()),
                        Text.percent(day.byteHitRate()));
            }
        }
        return table;
    }

    private static Table totalsCsv(Outcome outcome) {
        List<String> headings = new ArrayList<>(List.of("trace", "policy", "cacheBytes", "requests"));
        FIELDS.forEach(field -> headings.add(field.csvHeading));
        headings.addAll(List.of("partition", "neededBytes"));
        Table table = new Table(headings);
        for (Outcome.Source source : outcome.traces()) {
            for (Result result : outcome.resultsOf(source)) {
                List<Object> cells = new ArrayList<>(
                        List.of(result.trace(), result.policy(), result.cacheBytes(), result.requests()));
                FIELDS.forEach(field -> cells.add(field.value.apply(result)));
                cells.addAll(List.of(partitionOf(result), source.neededBytes()));
                table.row(cells);
            }
        }
        return table;
    }

    private static Table dailyCsv(Outcome outcome) {
        Table table =
                new Table("trace", "policy", "cacheBytes", "day", "requests", "hitRate", "byteHitRate", "partition");
        for (Result result : outcome.results()) {
            for (Result.Day day : daysOf(result)) {
                table.row(
                        result.trace(),
                        result.policy(),
                        result.cacheBytes(),
                        day.day(),
                        day.requests(),
                        day.hitRate(),
                        day.byteHitRate(),
                        partitionOf(result));
            }
        }
        return table;
    }

    private static String partitionOf(Result result) {
        Result.Partition partition = result.partition();
        return partition == null ? "" : partition.share() + " " + partition.type();
    }

    private static <T> @Nullable Double part(@Nullable T whole, Function<T, Double> value) {
        return whole == null ? null : value.apply(whole);
    }
}
