package sdp.common.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.entry;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DictionaryParserTest {
    @Test
    void everyKindOfItemIsReadUpToItsLimit() {
        String field = "a=-999999999999999, b=123456789012.125;p=?1, *c_.-9=*T!#/:x, d=?0, e=:aGk=:, f=(1 \"\\\"\"), g";

        assertThat(new DictionaryParser(field).parse())
                .contains(
                        entry("a", -999_999_999_999_999L),
                        entry("b", 123_456_789_012.125),
                        entry("*c_.-9", "*T!#/:x"),
                        entry("d", false),
                        entry("e", new byte[] {'h', 'i'}),
                        entry("f", List.of(1L, "\"")),
                        entry("g", true));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "a=1234567890123456",
                "a=1234567890123.1",
                "a=1.1234",
                "a=1.",
                "a=-.5",
                "a=-",
                "a=@",
                "a=\u0663",
                "A=1",
                "9a=1",
                "aB=1",
                "a=_x",
                "a=?2",
                "a=?",
                "a=:aGk=",
                "a=:a k=:",
                "a=:a-_k:",
                "a=1,",
                "a="
            })
    void whatTheGrammarLacksIsRefused(String field) {
        assertThatIllegalArgumentException().isThrownBy(new DictionaryParser(field)::parse);
    }
}
