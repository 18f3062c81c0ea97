package sdp.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import sdp.common.settings.Configuration;
import sdp.proxy.ProxySettings;

/** Whatever goes wrong around the mesh key, no output holds it. */
class SecretsTest {
    private static final String KEY = "Zq7hunterZq7hunterZq7";

    @TempDir
    Path folder;

    private final StringWriter output = new StringWriter();

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
mesh-key: *KEY | :1: not valid YAML: put a value in single quotes
mesh-key: !KEY!x y | :1: not valid YAML: put a value in single quotes
mesh-key: !KEY | :1: mesh-key has no value: put a value in single quotes
mesh-key: &KEY | :1: mesh-key has no value
mesh-key: #KEY | :1: mesh-key has no value
mesh-key: @KEY | :1: not valid YAML
mesh-key: "\\UhunterKEY" | :1: not valid YAML
mesh-key: "KEY\\UFFFFFFFF" | not valid YAML
mesh-key: !KEY%zz x | not valid YAML
mesh-key: KEY: x | :1: not valid YAML: mapping values are not allowed here
mesh-key: 'KEY | not valid YAML: found unexpected end of stream
mesh-key: [KEY | not valid YAML: expected ',' or ']'
mesh-key: {KEY} | :1: mesh-key must be a plain value
mesh-key:KEY: x | :1: mesh-key has run into a key
mesh-key:;KEY: x | :2: unknown key of 21 characters (hidden)
{mesh-key: KEY,hunter} | :1: unknown key after mesh-key
cache-size: 1GB;  mesh-key:KEY | :1: mesh-key has run into cache-size
cache-dir: "x;mesh-key: KEY" | :1: mesh-key has run into cache-dir
rules:;- mesh-key:KEY | :2: mesh-key has run into rules
mesh-key: &key KEY;cache-size: *key | :2: cache-size: (hidden) is not a size
rules: [KEY];mesh-key: KEY | :1: the pattern (hidden) must begin
mesh-key: KEY;cache-dir: KEY | # cache-dir: (hidden)
mesh-key: --listen=KEY | # mesh-key: (hidden)
mesh-key-file: KEY | --mesh-key-file names no such file
            parent-proxy: http://me:KEY@p:81         | # parent-proxy: 'http://(hidden)@p:81'
            parent-proxy: http://me:KEY              | its host or port is not valid
            parent-proxy: socks5://me:KEY@p          | a parent proxy is written http://HOST:PORT
            upstream: http://me:KEY@p/x?y            | upstream:
mesh-key-file: KEY/hunter | --mesh-key-file names no such file
""")
    void inAFile(String lines, String message) throws IOException {
        Path file = Files.writeString(
                folder.resolve("sdp.yaml"), lines.replace(';', '\n').replace("KEY", KEY));
        assertThat(check("--config", file.toString())).contains(message).doesNotContain("hunter");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
--mesh-keyKEY | unknown option of 31 characters (hidden)
--mesh-key KEY | unknown option
--mesh-kye;KEY | unknown option '--mesh-kye'
--mesh-key=;KEY | unexpected argument (hidden)
--mesh-key;correct;hunter;battery | unexpected argument (hidden)
--mesh-key;-cKEY | '--mesh-key'
--cache-size;--mesh-key=KEY | '--cache-size'
--cache-size;1GB --mesh-key KEY | is not a size
--mesh-key-file;KEY | --mesh-key-file names no such file
KEY | unexpected argument (hidden)
stray | unexpected argument 'stray'
--colour | unknown option '--colour'
--maximum-connections | unknown option '--maximum-connections'
""")
    void inFlags(String flags, String message) {
        assertThat(check(flags.replace("KEY", KEY).split(";")))
                .contains(message)
                .doesNotContain("hunter");
    }

    @ParameterizedTest
    @ValueSource(strings = {KEY, "1GB SDP_MESH_KEY=" + KEY + "2"})
    void inVariablesAndCauses(String size) {
        Configuration configuration = new Configuration(new ProxySettings(), ProxySettings::new, flag -> false);
        assertThatThrownBy(() ->
                        configuration.readVariables(Map.of("SDP_MESH_KEY", KEY, "SDP_CACHE_SIZE", size), warning -> {}))
                .hasMessageStartingWith("SDP_CACHE_SIZE: ")
                .hasMessageNotContaining("hunter")
                .hasNoCause();
    }

    private String check(String... flags) {
        PrintWriter writer = new PrintWriter(output, true);
        Main.commandLine()
                .setOut(writer)
                .setErr(writer)
                .execute(Stream.concat(Stream.of("check", "proxy"), Stream.of(flags))
                        .toArray(String[]::new));
        return output.toString();
    }
}
