package sdp.common.http;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.eclipse.jetty.http.HttpFields;

class DictionaryPropertiesTest {
    @Provide
    Arbitrary<Map<String, Object>> dictionaries() {
        Arbitrary<Object> item = Arbitraries.oneOf(
                Arbitraries.longs().between(-999_999_999_999_999L, 999_999_999_999_999L),
                Arbitraries.of(true, false),
                Arbitraries.strings().withCharRange(' ', '~').ofMaxLength(12));
        Arbitrary<String> key =
                Arbitraries.strings().withChars("az_.*-9").ofMaxLength(4).map("k"::concat);
        return Arbitraries.maps(key, Arbitraries.<Object>oneOf(item, item.list().ofMaxSize(3)))
                .ofMinSize(1)
                .ofMaxSize(5);
    }

    private static String written(Map<String, Object> members) {
        return members.entrySet().stream()
                .map(member -> member.getKey() + "=" + writtenValue(member.getValue()) + ";p=1.5")
                .collect(Collectors.joining(" ,\t"));
    }

    private static String writtenValue(Object value) {
        if (value instanceof List<?> items) {
            return items.stream()
                    .map(DictionaryPropertiesTest::writtenValue)
                    .collect(Collectors.joining(" ", "(", ")"));
        } else if (value instanceof String text) {
            return '"' + text.replace("\\", "\\\\").replace("\"", "\\\"") + '"';
        }
        return value instanceof Boolean bit ? (bit ? "?1" : "?0") : value.toString();
    }

    private static StructuredDictionary read(String field) {
        return StructuredDictionary.of(HttpFields.build().add("Field", field), "Field");
    }

    @Property(seed = "1", tries = 500)
    void whatIsWrittenReadsBack(@ForAll("dictionaries") Map<String, Object> members) {
        assertThat(read(written(members)).members()).isEqualTo(members);
    }

    @Property(seed = "2", tries = 500)
    void oneBadMemberVoidsTheField(@ForAll("dictionaries") Map<String, Object> members) {
        for (String bad :
                List.of("", "Upper", "a =1", "a=", "a=1234567890123456", "a=1.2345", "a=(1", "a=\"", "a=?2", "a=:!:")) {
            assertThat(read(written(members) + "," + bad)).as(bad).isNull();
        }
    }

    @Property(seed = "3", tries = 200)
    void aFieldCutAnywhereIsReadOrRefused(@ForAll("dictionaries") Map<String, Object> members) {
        String field = written(members);
        for (int length = 0; length < field.length(); length++) {
            StructuredDictionary cut = read(field.substring(0, length));
            assertThat(cut == null ? 0 : cut.members().size()).isLessThanOrEqualTo(members.size());
        }
    }
}
