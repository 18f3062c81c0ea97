package sdp.common.admin;

import io.prometheus.metrics.expositionformats.PrometheusTextFormatWriter;
import io.prometheus.metrics.model.snapshots.ClassicHistogramBuckets;
import io.prometheus.metrics.model.snapshots.CounterSnapshot;
import io.prometheus.metrics.model.snapshots.CounterSnapshot.CounterDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.Exemplars;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot.GaugeDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.HistogramSnapshot;
import io.prometheus.metrics.model.snapshots.HistogramSnapshot.HistogramDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import io.prometheus.metrics.model.snapshots.MetricMetadata;
import io.prometheus.metrics.model.snapshots.MetricSnapshot;
import io.prometheus.metrics.model.snapshots.MetricSnapshots;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/** A daemon's Prometheus metrics, read when they are scraped. A label's values are an enum's or the operator's, so they are bounded. */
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

    /** For a label whose values the operator has listed. */
    public void counter(String name, String help, String label, Supplier<Map<String, Number>> values) {
        counters(
                name,
                help,
                () -> values.get().entrySet().stream()
                        .collect(Collectors.toMap(one -> Labels.of(label, one.getKey()), Map.Entry::getValue)));
    }

    public void gauge(String name, String help, Supplier<Number> value) {
        gauges(name, help, () -> Map.of(Labels.EMPTY, value.get()));
    }

    public <E extends Enum<E>> void gauge(
            String name, String help, String label, Class<E> kinds, Function<E, Number> value) {
        gauges(name, help, () -> labelled(label, kinds, value));
    }

    record Times(ClassicHistogramBuckets buckets, double seconds) {}

    <E extends Enum<E>> void histogram(
            String name, String help, String label, Class<E> kinds, Function<E, Times> value) {
        declared.add(() -> new HistogramSnapshot(
                named(name, help),
                points(
                        labelled(label, kinds, value),
                        (labels, times) -> new HistogramDataPointSnapshot(
                                times.buckets, times.seconds, labels, Exemplars.EMPTY, 0))));
    }

    void info(String name, String help, String... labels) {
        gauges(name, help, () -> Map.of(Labels.of(labels), 1));
    }

    private void counters(String name, String help, Supplier<Map<Labels, Number>> values) {
        declared.add(() -> new CounterSnapshot(
                named(name, help),
                points(values.get(), (labels, n) -> new CounterDataPointSnapshot(n.doubleValue(), labels, null, 0))));
    }

    private void gauges(String name, String help, Supplier<Map<Labels, Number>> values) {
        declared.add(() -> new GaugeSnapshot(
                named(name, help),
                points(values.get(), (labels, n) -> new GaugeDataPointSnapshot(n.doubleValue(), labels, null))));
    }

    private static MetricMetadata named(String name, String help) {
        return new MetricMetadata(PREFIX + name, help);
    }

    private static <V, P> List<P> points(Map<Labels, V> values, BiFunction<Labels, V, P> point) {
        return values.entrySet().stream()
                .map(one -> point.apply(one.getKey(), one.getValue()))
                .toList();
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
