package sdp.common.base;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class RecentTest {
    private static final Duration LIFE = Duration.ofNanos(100);

    private final AtomicLong nanos = new AtomicLong(Long.MAX_VALUE - 50);

    @Test
    void theLeastRecentlyUsedEntryMakesRoom() {
        Recent<String, Integer> table = new Recent<>(2);
        table.put("a", 1);
        table.put("b", 2);
        table.get("a");
        table.put("c", 3);

        assertThat(table.snapshot()).containsExactly(entry("a", 1), entry("c", 3));
    }

    @Test
    void readingDoesNotLengthenAnEntrysLifeButWritingDoes() {
        Recent<String, Integer> table = new Recent<>(10, value -> 1, LIFE, nanos::get);
        table.put("read", 1);
        table.put("written", 1);
        nanos.addAndGet(99);
        assertThat(table.get("read")).isEqualTo(1);
        assertThat(table.merge("written", 2, Integer::sum)).isEqualTo(3);
        nanos.addAndGet(1);

        assertThat(table.get("read")).isNull();
        assertThat(table.snapshot()).containsExactly(entry("written", 3));
        assertThat(table.merge("read", 5, Integer::sum)).isEqualTo(5);
    }

    @Test
    void anEntryThatHasEndedIsNeitherGivenUpNorRevived() {
        Recent<String, Integer> table = new Recent<>(10, value -> 1, LIFE, nanos::get);
        table.put("a", 1);
        table.put("b", 1);
        nanos.addAndGet(100);
        table.rewrite("b");

        assertThat(table.remove("a")).isNull();
        assertThat(table.get("b", () -> 2)).isEqualTo(2);
        assertThat(table.get("b", () -> 3)).isEqualTo(2);
    }

    @Test
    void aValueThatGrowsPushesOthersOutOnceItIsWeighedAgain() {
        Recent<String, StringBuilder> table = new Recent<>(5, StringBuilder::length, LIFE, nanos::get);
        StringBuilder growing = new StringBuilder("x");
        table.put("growing", growing);
        table.put("other", new StringBuilder("xx"));
        growing.append("xxx");
        table.rewrite("growing");

        assertThat(table.snapshot()).containsOnlyKeys("growing");
    }

    @Test
    void whatIsRemovedOrReplacedFreesItsWeight() {
        Recent<String, Integer> table = new Recent<>(5, value -> value, LIFE, nanos::get);
        table.put("a", 4);
        table.put("a", 3);
        table.put("b", 2);
        assertThat(table.remove("b")).isEqualTo(2);
        table.put("c", 2);

        assertThat(table.snapshot()).containsOnlyKeys("a", "c");
    }
}
