package sdp.common.transport;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.Stream;
import org.eclipse.jetty.util.BufferUtil;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import sdp.common.transport.jetty.HeadFilter;

class RepairTest extends Scenario {
    private static final String OK = "HTTP/1.1 200 OK\n";
    private static final String TWO = "Content-Length: 2\n";

    static Stream<Arguments> faults() {
        return Stream.of(
                Arguments.of(OK + "X-A \t: b\n" + TWO, "X-A: b"),
                Arguments.of(OK + TWO + "content-length : 2\n", "Content-Length: 2"),
                Arguments.of(OK + "Content-Length: 2, 2\n", "Content-Length: 2"),
                Arguments.of(
                        OK + "Cache-Control: no-cache\n\t, private\n \n" + TWO, "Cache-Control: no-cache , private"),
                Arguments.of(OK + "X-A: b\rContent-Length: 9\0c\n" + TWO, "X-A: b Content-Length: 9 c"),
                Arguments.of(OK + " Content-Length: 9\n" + TWO, "Content-Length: 2"),
                Arguments.of("HTTP/1.1 200\n" + TWO, "HTTP/1.1 200 OK"),
                Arguments.of("HTTP/1.1 200 \u00c9xito\n" + TWO, "HTTP/1.1 200 OK"),
                Arguments.of("HTTP/1.2 200 OK\n" + TWO, "HTTP/1.1 200 OK"),
                Arguments.of("\nHTTP/1.1 100 Continue\nX : y\n\n" + OK + "X-A : b\n" + TWO, "X-A: b"));
    }

    @ParameterizedTest
    @MethodSource("faults")
    void aFaultWithOneReadingIsRepaired(String head, String expected) throws IOException {
        Wire client = ask(GET);
        asked().send(head + "\nok");
        List<String> got = client.head();
        assertThat(got).contains(expected);
        assertThat(client.body(got)).isEqualTo("ok");
    }

    @ParameterizedTest
    @MethodSource("faults")
    void theRepairIsTheSameWhereverTheBytesAreSplit(String head) throws IOException {
        String sent = (head + "\nbody : \n\n\0").replace("\n", "\r\n");
        for (int size = 1; size < sent.length(); size++) {
            assertThat(filtered(sent, size))
                    .isEqualTo(filtered(sent, sent.length()))
                    .endsWith("body : \r\n\r\n\0");
        }
    }

    private static String filtered(String sent, int bufferSize) throws IOException {
        ByteBuffer input = ISO_8859_1.encode(sent);
        HeadFilter filter = new HeadFilter(1024);
        filter.expectHead();
        StringBuilder out = new StringBuilder();
        ByteBuffer buffer = BufferUtil.allocate(bufferSize);
        while (filter.fill(buffer, into -> BufferUtil.append(into, input)) > 0) {
            out.append(ISO_8859_1.decode(buffer));
        }
        return out.toString();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "Content-Length: 2, 3\n",
                "Content-Length: 2,\n",
                TWO + "Content-Length : 3\n",
                TWO + " 3\n",
                TWO + "Transfer-Encoding : chunked\n",
                TWO + "\rX: y\n",
                TWO + "X\0Y: z\n"
            })
    void aFaultWithTwoReadingsIsA502(String fields) throws IOException {
        Wire client = ask(GET);
        asked().send(OK + fields + "\n2\nok\n0\n\n");
        assertThat(client.answer()).startsWith("502 ");
    }

    @ParameterizedTest
    @CsvSource({"PATCH,", "POST,", "PUT, text/plain", "DELETE, text/plain", "PROPFIND,"})
    void aLengthOfZeroReachesTheOriginOnce(String method, String type) throws IOException {
        ask(method + " / HTTP/1.1\nHost: a\nContent-Length: 0\n" + (type == null ? "" : "Content-Type: " + type + "\n")
                + "\n");
        assertThat(Wire.values(accept().head(), "Content-Length")).containsExactly("0");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "/q?n=\u00cd\u00a8\u00d3\u00c3",
                "/caf\u00e9",
                "/caf\u00c3\u00a9",
                "/\u00ef\u00bf\u00bd?\u0085\u00a0"
            })
    void aTargetPassesByteForByteHoweverItArrives(String target) throws IOException {
        Wire client = ask("");
        for (char each : ("\nGET " + target + " HTTP/1.1\nHost: a\n\n").toCharArray()) {
            client.send(String.valueOf(each));
        }
        assertThat(nextRequest().line()).isEqualTo("GET " + target + " HTTP/1.1");
        ask("GET " + site + target + " HTTP/1.1\nHost: a\n\n");
        assertThat(nextRequest().line()).isEqualTo("GET " + target + " HTTP/1.1");
    }
}
