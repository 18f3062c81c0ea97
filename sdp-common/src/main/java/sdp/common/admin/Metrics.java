package sdp.common.admin;

import io.prometheus.metrics.expositionformats.PrometheusTextFormatWriter;
import io.prometheus.metrics.model.snapshots.CounterSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot;
import io.prometheus.metrics.model.snapshots.HistogramSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import io.prometheus.metrics.model.snapshots.MetricSnapshot;
import io.prometheus.metrics.model.snapshots.MetricSnapshots;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;

/** A daemon's Prometheus metrics, read when they are scraped. A label's values are an enum's, so they are bounded. */
public final class Metrics {
    private static final String PREFIX = "sdp_";

    private final List<Supplier<MetricSnapshot>> declared = new ArrayList<>();

    public void counter(String name, String help, Supplier<Number> value) {
        counters(name, help, () -> Map.of(Labels.EMPTY, value.get()));
    }

    public <E extends Enum<E>> void counter(
            String name, String help, String label, Class<E> kinds, Function<E, Number> value) {
        counters(name, help, () -> labelled(label, kinds, value));
    }

    public void gauge(String name, String help, Supplier<Number> value) {
        gauges(name, help, () -> Map.of(Labels.EMPTY, value.get()));
    }

    public <E extends Enum<E>> void gauge(
            String name, String help, String label, Class<E> kinds, Function<E, Number> value) {
        gauges(name, help, () -> labelled(label, kinds, value));
    }

    /** Declares the count, the bytes and the times of a daemon's responses, by outcome. */
    public <E extends Enum<E>> void responses(Class<E> outcomes, Function<E, Tally> tallies) {
        String label = "outcome";
        counter(
                "requests",
                "Requests answered.",
                label,
                outcomes,
                kind -> tallies.apply(kind).requests());
        counter(
                "response_bytes",
                "Body bytes sent in answer.",
                label,
                outcomes,
                kind -> tallies.apply(kind).bytes());
        declared.add(() -> {
            HistogramSnapshot.Builder times = HistogramSnapshot.builder()
                    .name(PREFIX + "request_duration_seconds")
                    .help("From a request's first byte to its response's last.");
            labelled(label, outcomes, tallies)
                    .forEach((labels, tally) -> times.dataPoint(HistogramSnapshot.HistogramDataPointSnapshot.builder()
                            .labels(labels)
                            .classicHistogramBuckets(tally.histogram())
                            .sum(tally.seconds())
                            .build()));
            return times.build();
        });
    }

    void info(String name, String help, String... labels) {
        gauges(name, help, () -> Map.of(Labels.of(labels), 1));
    }

    private void counters(String name, String help, Supplier<Map<Labels, Number>> values) {
        declared.add(() -> {
            CounterSnapshot.Builder counter =
                    CounterSnapshot.builder().name(PREFIX + name).help(help);
            values.get()
                    .forEach((labels, value) -> counter.dataPoint(CounterSnapshot.CounterDataPointSnapshot.builder()
                            .labels(labels)
                            .value(value.doubleValue())
                            .build()));
            return counter.build();
        });
    }

    private void gauges(String name, String help, Supplier<Map<Labels, Number>> values) {
        declared.add(() -> {
            GaugeSnapshot.Builder gauge =
                    GaugeSnapshot.builder().name(PREFIX + name).help(help);
            values.get()
                    .forEach((labels, value) -> gauge.dataPoint(GaugeSnapshot.GaugeDataPointSnapshot.builder()
                            .labels(labels)
                            .value(value.doubleValue())
                            .build()));
            return gauge.build();
        });
    }

    private static <E extends Enum<E>, V> Map<Labels, V> labelled(String label, Class<E> kinds, Function<E, V> value) {
        Map<Labels, V> values = new LinkedHashMap<>();
        Names.each(kinds, value).forEach((name, one) -> values.put(Labels.of(label, name), one));
        return values;
    }

    byte[] scrape() throws IOException {
        ByteArrayOutputStream text = new ByteArrayOutputStream();
        PrometheusTextFormatWriter.create()
                .write(
                        text,
                        new MetricSnapshots(declared.stream().map(Supplier::get).toList()));
        return text.toByteArray();
    }
}
