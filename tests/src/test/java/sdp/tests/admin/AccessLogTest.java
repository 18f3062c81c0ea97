package sdp.tests.admin;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import sdp.common.base.UserError;
import sdp.proxy.ProxyDaemon;
import sdp.server.ShimDaemon;
import sdp.tests.support.Answer;
import sdp.tests.support.Child;
import sdp.tests.support.Outside;
import sdp.tests.support.Scenario;
import sdp.tests.support.ScriptedOrigin;

class AccessLogTest extends Scenario {
    @ParameterizedTest
    @ValueSource(strings = {"nocreate", "copytruncate"})
    void logrotateNeedsNoSignal(String mode) throws Exception {
        String logrotate = Outside.program("logrotate").toString();
        Path log = folder.resolve("access.log");
        ProxyDaemon proxy = proxy("--access-log", log.toString());
        origin.file("/a", new byte[7], ScriptedOrigin.FRESH, "Content-Type: text/plain; charset=utf-8");
        Answer.get(proxy.clientAddress(), origin.url() + "/a");
        await().until(() -> Files.readString(log).endsWith("\n"));

        Path rules = Files.writeString(folder.resolve("rotate.conf"), log + " {\nrotate 1\n" + mode + "\n}\n");
        Files.setPosixFilePermissions(rules, PosixFilePermissions.fromString("rw-------"));
        Child rotation = cleanup.add(
                new Child(folder, Map.of(), List.of(logrotate, "-f", "-s", "rotate.state", rules.toString())));
        assertThat(rotation.exitStatus()).as(rotation.err()).isZero();
        Answer.get(proxy.clientAddress(), origin.url() + "/a");

        String line = "\\d{10}\\.\\d{3} +\\d+ 127\\.0\\.0\\.1 %s/200 7 GET " + origin.url() + "/a - %s/- text/plain\n";
        assertThat(folder.resolve("access.log.1")).content().matches(line.formatted("TCP_MISS", "HIER_DIRECT"));
        await().untilAsserted(() -> assertThat(log).content().matches(line.formatted("TCP_MEM_HIT", "HIER_NONE")));
    }

    @Test
    void whatAClientSendsCannotBreakALineOrSteerATerminal() throws Exception {
        Path log = folder.resolve("access.log");
        ShimDaemon shim = shim("--access-log", log.toString(), "--access-log-format", "COMBINED");

        Answer.get(shim.address(), "/a\"b\\\u00c3\u00a9", "User-Agent: x\" 200 \u009b31m\ty");

        await().untilAsserted(() -> assertThat(log)
                .content(ISO_8859_1)
                .matches("127\\.0\\.0\\.1 - - \\[\\d\\d/\\w{3}/\\d{4}(:\\d\\d){3} \\+0000] [ -~]*\n")
                .contains("/a%22b%5C%C3%A9 HTTP/1.1\" 404 ")
                .endsWith("\"-\" \"x\\x22 200 \\x9B31m\\x09y\"\n"));
    }

    @Test
    void aLogThatCannotBeWrittenStopsTheStartButLaterOnlyLosesLines() throws Exception {
        Path log = folder.resolve("logs/access.log");
        assertThatThrownBy(() -> proxy("--access-log", log.toString()))
                .isInstanceOf(UserError.class)
                .hasMessageEndingWith("access.log: its folder does not exist");
        Files.createDirectory(log.getParent());
        ProxyDaemon proxy = proxy("--access-log", log.toString());
        origin.file("/a", new byte[7]);

        Files.move(log.getParent(), folder.resolve("away"));
        assertThat(Answer.get(proxy.clientAddress(), origin.url() + "/a").status())
                .isEqualTo(200);
        await().until(() -> Answer.get(proxy.adminAddress(), "/metrics").text().contains("dropped_lines_total 1"));

        Files.createDirectory(log.getParent());
        Answer.get(proxy.clientAddress(), origin.url() + "/a");
        await().untilAsserted(() -> assertThat(log).content().hasLineCount(1));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theLogMayBeInANewCacheFolder(boolean logExists) throws Exception {
        Path log = folder.resolve("lodging/access.log");
        if (logExists) {
            Files.createDirectories(log.getParent());
            Files.createFile(log);
        }
        ProxyDaemon proxy = proxy("--cache-dir", log.getParent().toString(), "--access-log", log.toString());
        Answer.get(proxy.clientAddress(), origin.url() + "/logged");

        await().untilAsserted(() -> assertThat(log).content().contains("/logged"));
    }
}
