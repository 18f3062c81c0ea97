package sdp.proxy.mesh.core;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class PopularListTest {

    @Test
    void thePopularListRanksWhatIsStillHeldAndSurvivesAScan() {
        PopularList<String> list = new PopularList<>(object -> !object.equals("gone"), String::length);
        for (int i = 0; i < 10 * PopularList.CAPACITY; i++) {
            List.of("gone", "gone", "gone", "first", "first", "second", "once " + i)
                    .forEach(list::count);
        }

        assertThat(list.top(2)).extracting(PopularList.Counted::object).containsExactly("first", "second");
        assertThat(list.gossip(2, 0)).containsExactly(5L, 6L);
        assertThat(list.top(Integer.MAX_VALUE)).hasSizeLessThanOrEqualTo(PopularList.CAPACITY);
    }
}
