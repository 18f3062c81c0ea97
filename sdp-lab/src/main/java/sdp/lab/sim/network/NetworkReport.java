package sdp.lab.sim.network;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Set;
import java.util.function.DoubleFunction;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import sdp.common.base.Sizes;
import sdp.lab.report.Axis;
import sdp.lab.report.BarChart;
import sdp.lab.report.HtmlReport;
import sdp.lab.report.Json;
import sdp.lab.report.OutputFormat;
import sdp.lab.report.Table;
import sdp.lab.report.Text;
import sdp.lab.sim.Findings;

/** Designs side by side. */
public record NetworkReport(String conditions, List<NetworkResult> results) implements Findings {

    private record Figure(
            String field,
            String title,
            Function<NetworkResult, @Nullable Number> value,
            DoubleFunction<String> format) {}

    private static final List<Figure> FIGURES = List.of(
            new Figure("requests", "Client requests", NetworkResult::requests, NetworkReport::count),
            new Figure("seconds", "Simulated seconds", NetworkResult::seconds, NetworkReport::count),
            new Figure("meanMillis", "Visit, mean", NetworkResult::meanMillis, NetworkReport::time),
            new Figure("p95Millis", "Visit, p95", NetworkResult::p95Millis, NetworkReport::time),
            new Figure("refusedFraction", "Requests refused", NetworkResult::refusedFraction, Text::percent),
            new Figure("localHitRate", "Hits at the client's proxy", NetworkResult::localHitRate, Text::percent),
            new Figure("remoteHitRate", "Hits at another cache", NetworkResult::remoteHitRate, Text::percent),
            new Figure("byteHitRate", "Bytes from any cache", NetworkResult::byteHitRate, Text::percent),
            new Figure("originBytes", "Origin bytes", NetworkResult::originBytes, NetworkReport::bytes),
            new Figure("originRequests", "Origin requests", NetworkResult::originRequests, NetworkReport::count),
            new Figure("originRefusals", "Origin refusals", NetworkResult::originRefusals, NetworkReport::count),
            new Figure(
                    "peakOriginRequestsPerSecond",
                    "Peak requests/s at an origin",
                    NetworkResult::peakOriginRequestsPerSecond,
                    NetworkReport::count),
            new Figure("originLinkLoad", "Busiest origin's link", NetworkResult::originLinkLoad, Text::percent),
            new Figure("proxyLinkLoad", "Busiest proxy's uplink", NetworkResult::proxyLinkLoad, Text::percent),
            new Figure("regionLinkLoad", "Busiest region's link", NetworkResult::regionLinkLoad, Text::percent),
            new Figure(
                    "interRegionBytes", "Bytes between regions", NetworkResult::interRegionBytes, NetworkReport::bytes),
            new Figure(
                    "messagesPerRequest",
                    "Messages a request",
                    NetworkResult::messagesPerRequest,
                    NetworkReport::ratio),
            new Figure(
                    "controlBytesPerRequest",
                    "Control bytes a request",
                    NetworkResult::controlBytesPerRequest,
                    NetworkReport::count),
            new Figure(
                    "probesPerRequest",
                    "Probes or queries a request",
                    NetworkResult::probesPerRequest,
                    NetworkReport::ratio),
            new Figure("tableEntries", "Largest Proxy Table", NetworkResult::tableEntries, NetworkReport::count),
            new Figure("crowdMeanMillis", "Crowd's file, mean", NetworkResult::crowdMeanMillis, NetworkReport::time),
            new Figure("crowdP95Millis", "Crowd's file, p95", NetworkResult::crowdP95Millis, NetworkReport::time),
            new Figure("crowdRefusedFraction", "Crowd refused", NetworkResult::crowdRefusedFraction, Text::percent));

    private static final Set<String> CHARTED = Set.of(
            "meanMillis",
            "p95Millis",
            "refusedFraction",
            "remoteHitRate",
            "originBytes",
            "originRequests",
            "interRegionBytes",
            "controlBytesPerRequest",
            "crowdMeanMillis");

    @Override
    public String render(OutputFormat format) {
        return switch (format) {
            case TEXT -> conditions + "\n\n" + sideBySide().text();
            case JSON -> Json.render(this);
            case CSV -> rowPerDesign().csv();
        };
    }

    @Override
    public HtmlReport page() {
        HtmlReport page = new HtmlReport("A simulated network of proxies")
                .paragraph(conditions)
                .table(sideBySide());
        for (Figure figure : figures()) {
            if (CHARTED.contains(figure.field)) {
                BarChart chart = new BarChart(figure.title, Axis.linear("").labelled(figure.format));
                results.forEach(result ->
                        chart.bar("", result.mode(), valueOf(figure, result).doubleValue()));
                page.chart(chart);
            }
        }
        return page;
    }

    private List<Figure> figures() {
        return FIGURES.stream()
                .filter(figure -> figure.value.apply(results.get(0)) != null)
                .toList();
    }

    private static Number valueOf(Figure figure, NetworkResult result) {
        return requireNonNull(figure.value.apply(result));
    }

    private Table sideBySide() {
        Table table = new Table(headed("", results.stream().map(NetworkResult::mode)));
        for (Figure figure : figures()) {
            table.row(headed(
                    figure.title,
                    results.stream()
                            .map(result ->
                                    figure.format.apply(valueOf(figure, result).doubleValue()))));
        }
        return table;
    }

    private Table rowPerDesign() {
        Table table = new Table(headed("mode", figures().stream().map(Figure::field)));
        for (NetworkResult result : results) {
            table.row(NetworkReport.<Object>headed(
                    result.mode(), figures().stream().map(figure -> valueOf(figure, result))));
        }
        return table;
    }

    private static <T> List<T> headed(T first, Stream<? extends T> rest) {
        return Stream.<T>concat(Stream.of(first), rest).toList();
    }

    private static String time(double millis) {
        return Text.fixed(millis, millis < 100 ? 1 : 0) + " ms";
    }

    private static String bytes(double bytes) {
        return Sizes.format(Math.round(bytes));
    }

    private static String count(double count) {
        return Text.count(Math.round(count));
    }

    private static String ratio(double ratio) {
        return Text.fixed(ratio, 2);
    }
}
