package sdp.lab.live;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import sdp.common.base.Durations;
import sdp.common.base.Sizes;
import sdp.common.base.UserError;
import sdp.lab.live.load.Measurement;
import sdp.lab.live.load.RequestRow;
import sdp.lab.live.load.Workload;
import sdp.lab.report.HtmlReport;
import sdp.lab.report.Json;
import sdp.lab.report.OutputFormat;
import sdp.lab.report.Table;
import sdp.lab.report.Text;
import sdp.lab.scenario.Mode;
import sdp.lab.scenario.Scenario;

/** The results of a comparison, with the modes side by side. It does not care what kind of testbed they came from. */
public final class BenchReport {
    private final String conditions;

    private final List<Series> all;

    /** @param where what ran the scenario, as the start of a sentence */
    public BenchReport(String where, List<Series> all) {
        this.all = List.copyOf(all);
        Scenario first = all.get(0).scenario();
        boolean linksVary =
                all.stream().anyMatch(series -> !series.scenario().topology().equals(first.topology()));
        conditions = "Links%s: %s.\n%s; %s%s."
                .formatted(
                        linksVary ? " at " + first.swept() : "",
                        first.topology(),
                        where,
                        first.warmUp().isZero()
                                ? "no warm-up"
                                : Durations.format(first.warmUp()) + " of warm-up on other URLs",
                        first.repeats() == 1 ? "" : "; median and range of " + first.repeats() + " repeats");
    }

    public String render(OutputFormat format) {
        return switch (format) {
            case TEXT -> text();
            case JSON ->
                Json.render(new Document(
                        conclusions(),
                        conditions,
                        all.stream().map(this::summary).toList(),
                        byWorkload().stream()
                                .flatMap(group -> sweepOf(group).stream())
                                .flatMap(sweep -> sweep.onsets().stream())
                                .toList()));
            case CSV -> everyRepeat().csv();
        };
    }

    private record Document(
            List<String> conclusions,
            String conditions,
            List<Summary> runs,
            @JsonInclude(JsonInclude.Include.NON_EMPTY) List<Onset> onsets) {}

    private static Optional<SweepReport> sweepOf(List<Series> group) {
        return Optional.ofNullable(group.get(0).scenario().swept()).map(swept -> new SweepReport(group));
    }

    private List<String> conclusions() {
        return byWorkload().stream()
                .map(group -> sweepOf(group).map(SweepReport::conclusion).orElseGet(new Conclusion(group)::text))
                .toList();
    }

    /** Why some of the times may mislead. The text and the page already say it. */
    public List<String> warnings() {
        return byWorkload().stream()
                .flatMap(group -> new Conclusion(group).warnings().stream())
                .toList();
    }

    /** Throws if any request did not get the right bytes. */
    public void requireNoFailures() {
        for (Series series : all) {
            for (Measurement repeat : series.repeats()) {
                if (repeat.failures() > 0) {
                    throw new UserError("%d of the requests failed in %s (%s), first %s"
                            .formatted(series.failures(), series.subject(), series.label(), repeat.firstFailure()));
                }
            }
        }
    }

    private String text() {
        StringBuilder text = new StringBuilder(conditions).append('\n');
        for (List<Series> group : byWorkload()) {
            Workload workload = group.get(0).workload();
            text.append("\n%s: %s.\n%s\n\n".formatted(workload.name(), workload.description(), limit(group)))
                    .append(figures(group).text());
            Conclusion conclusion = new Conclusion(group);
            List<String> findings =
                    sweepOf(group).map(SweepReport::onsetSentences).orElseGet(conclusion::sentences);
            text.append('\n');
            Stream.concat(findings.stream(), conclusion.warnings().stream())
                    .forEach(line -> text.append(line).append('\n'));
        }
        return text.toString();
    }

    public HtmlReport html() {
        HtmlReport page = new HtmlReport("Proxy caches compared");
        conclusions().forEach(page::paragraph);
        for (List<Series> group : byWorkload()) {
            Workload workload = group.get(0).workload();
            page.heading(workload.name()).paragraph(workload.description() + ". " + limit(group));
            Optional<SweepReport> sweep = sweepOf(group);
            new BenchCharts(sweep.map(SweepReport::middle).orElse(group))
                    .addTo(page, () -> sweep.ifPresent(curves -> curves.addCurvesTo(page)));
            page.paragraph("The figures, as medians of the repeats:").table(figures(group));
        }
        page.heading("Conditions");
        conditions.lines().forEach(page::paragraph);
        return page;
    }

    private String limit(List<Series> group) {
        Summary first = summary(group.get(0));
        return "One copy is %s, which takes the origin's link %s (the limit)."
                .formatted(Sizes.format(first.distinctBytes()), Figure.time(first.limitMillis()));
    }

    private Table figures(List<Series> group) {
        return sweepOf(group).map(SweepReport::table).orElseGet(() -> sideBySide(group));
    }

    private Table sideBySide(List<Series> group) {
        Table table = new Table(
                Stream.concat(Stream.of(""), group.stream().map(Series::label)).toList());
        List<Summary> summaries = group.stream().map(this::summary).toList();
        for (Figure figure : Figure.values()) {
            row(table, figure.title, group, figure::describe, Function.identity());
        }
        if (summaries.stream().anyMatch(summary -> summary.originRefusals() > 0)) {
            row(table, "Origin requests refused", summaries, Summary::refusedFraction, Text::percent);
            row(table, "Visits left incomplete", summaries, Summary::refusedVisits, Text::count);
        }
        row(table, "Times the limit", summaries, Summary::completionOverLimit, ratio -> Text.fixed(ratio, 2));
        row(table, "Copies sent by the origin", summaries, Summary::copies, copies -> Text.fixed(copies, 2));
        row(table, "Origin bytes saved", summaries, Summary::bytesSaved, Text::percent);
        row(table, "Origin requests saved", summaries, Summary::requestsSaved, Text::percent);
        row(table, "Messages per miss", summaries, Summary::messagesPerMiss, ratio -> Text.fixed(ratio, 2));
        row(table, "Later than the origin alone", summaries, Summary::lateMillis, Figure::time);
        row(table, "CPU of a proxy, start included", summaries, Summary::proxyCpuMillis, Figure::time);
        row(
                table,
                "Resident memory of a proxy",
                summaries,
                Summary::proxyResidentBytes,
                bytes -> Sizes.format(Math.round(bytes)));
        row(
                table,
                "Cores busy",
                summaries,
                summary -> summary.cpuBusy() == 0 ? null : summary.cpuBusy(),
                Text::percent);
        row(table, "Failed requests", summaries, Summary::failures, Text::count);
        return table;
    }

    /** Adds the row unless no column has a value for it. */
    private static <C, V> void row(
            Table table, String title, List<C> columns, Function<C, @Nullable V> value, Function<V, String> format) {
        List<String> cells = new ArrayList<>(List.of(title));
        for (C column : columns) {
            V cell = value.apply(column);
            cells.add(cell == null ? "" : format.apply(cell));
        }
        if (cells.stream().skip(1).anyMatch(cell -> !cell.isEmpty())) {
            table.row(cells);
        }
    }

    private Table everyRepeat() {
        List<String> columns = new ArrayList<>(List.of("workload", "mode", "fault", "repeat", "distinctBytes"));
        Arrays.stream(Figure.values()).forEach(figure -> columns.add(figure.field));
        columns.addAll(List.of("failures", "messages", "misses", "originRefusals", "without", "swept"));
        Table table = new Table(columns);
        for (Series series : all) {
            int number = 0;
            for (Measurement repeat : series.repeats()) {
                List<Object> cells = new ArrayList<>(List.of(
                        series.workload().name(),
                        series.mode(),
                        Objects.toString(series.fault(), ""),
                        ++number,
                        series.workload().distinctBytes()));
                for (Figure figure : Figure.values()) {
                    cells.add(BigDecimal.valueOf(figure.value.applyAsDouble(repeat))
                            .stripTrailingZeros()
                            .toPlainString());
                }
                cells.addAll(List.of(
                        repeat.failures(),
                        repeat.messages(),
                        repeat.misses(),
                        repeat.originRefusals(),
                        partsOff(series),
                        swept(series)));
                table.row(cells);
            }
        }
        return table;
    }

    public Table everyRequest() {
        Table table = new Table(
                "workload",
                "mode",
                "fault",
                "repeat",
                "client",
                "visit",
                "path",
                "startMillis",
                "millis",
                "status",
                "bytes",
                "cacheStatus",
                "problem",
                "without",
                "swept");
        for (Series series : all) {
            for (int repeat = 0; repeat < series.repeats().size(); repeat++) {
                for (RequestRow row : series.repeats().get(repeat).rows()) {
                    table.row(
                            series.workload().name(),
                            series.mode(),
                            series.fault(),
                            repeat + 1,
                            row.client(),
                            row.visit(),
                            row.path(),
                            Text.fixed(row.startMillis(), 3),
                            Text.fixed(row.millis(), 3),
                            row.status(),
                            row.bytes(),
                            row.cacheStatus(),
                            row.problem(),
                            partsOff(series),
                            swept(series));
                }
            }
        }
        return table;
    }

    private static String partsOff(Series series) {
        return String.join(" ", series.variant().partsOff());
    }

    private static String swept(Series series) {
        return series.scenario().swept() == null
                ? ""
                : series.scenario().swept().text();
    }

    private Summary summary(Series series) {
        Series plain = all.stream()
                .filter(other -> other.mode() == Mode.PLAIN && other.subject().equals(series.subject()))
                .findFirst()
                .orElse(null);
        return Summary.of(series, plain);
    }

    private List<List<Series>> byWorkload() {
        return Series.groups(all, series -> series.workload().name());
    }
}
