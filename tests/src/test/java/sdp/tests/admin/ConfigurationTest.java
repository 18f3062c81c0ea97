package sdp.tests.admin;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;
import sdp.common.base.UserError;
import sdp.common.settings.Configuration;
import sdp.common.settings.MeshKeySettings;
import sdp.common.settings.Setting;
import sdp.common.wire.Membership;
import sdp.common.wire.Protocol;
import sdp.proxy.ProxySettings;
import sdp.server.ShimSettings;
import sdp.tests.support.Child;

class ConfigurationTest {
    private static final String SAMPLE = """
            # A comment.
            listen: :3000
            cache-size: 10GB
            memory-size: 32\u00a0MiB
            idle-timeout: 90s
            no-mesh: yes
            origin-choice: equal
            client-allow: [loopback, 10.0.0.0/8]
            connect-ports: 443, 8443
            cache-dir: cache
            rules:
              - match: /dists/*
                max-lifetime: 5 min
              - "*.iso share=false"
            """;

    @TempDir
    Path folder;

    private final List<String> warnings = new ArrayList<>();
    private ProxySettings settings;

    private Configuration load(byte[] file, Map<String, String> environment, String... flags) throws IOException {
        settings = ProxySettings.parse(flags);
        Configuration configuration = new Configuration(settings, ProxySettings::new, List.of(flags)::contains);
        configuration.readVariables(environment, warnings::add);
        configuration.readFile(Files.write(folder.resolve("sdp.yaml"), file));
        configuration.check(new CommandLine(new ProxySettings()), settings::check);
        return configuration;
    }

    private Configuration load(String file) throws IOException {
        return load(file.getBytes(UTF_8), Map.of());
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
    void aFileIsReadAsPeopleTypeAndWindowsSavesIt(String encoding) throws IOException {
        load(("\uFEFF" + SAMPLE.replace("\n", "\r\n")).getBytes(Charset.forName(encoding)), Map.of());

        assertThat(settings.listen.getPort()).isEqualTo(3000);
        assertThat(settings.cacheSize).isEqualTo(10_000_000_000L);
        assertThat(settings.memorySize).isEqualTo(32 << 20);
        assertThat(settings.network.idleTimeout).hasSeconds(90);
        assertThat(settings.mesh.off).isTrue();
        assertThat(settings.clientAllow).hasToString("loopback,10.0.0.0/8");
        assertThat(settings.requests.connectPorts).containsExactly(443, 8443);
        assertThat(settings.cacheDir).isEqualTo(folder.resolve("cache"));
        assertThat(settings.urlRules.forUrl("http://h/dists/x").maxLifetime()).hasMinutes(5);
        assertThat(settings.urlRules.forUrl("http://h/x.iso").share()).isFalse();
    }

    @Test
    void aFlagBeatsAVariableWhichBeatsTheFile() throws IOException {
        load(
                "popular: 1\nprefetch: 1\nupload-slots: 1\n".getBytes(UTF_8),
                Map.of(
                        "SDP_POPULAR",
                        "2",
                        "SDP_PREFETCH",
                        "2",
                        "SDP_UPLOAD_SLOTS",
                        "",
                        "SDP_POLICI",
                        "lru",
                        "SDP_PORT",
                        "tcp://x"),
                "--popular",
                "3");

        assertThat(List.of(settings.mesh.popular, settings.mesh.prefetch, settings.mesh.uploadSlots))
                .containsExactly(3, 2, 1);
        assertThat(warnings).singleElement().asString().endsWith("'SDP_POLICI'; the nearest is 'SDP_POLICY'");
    }

    @Test
    void aTildeIsTheHomeFolderInAFlagAsInAFile() throws IOException {
        load("access-log: ~/log".getBytes(UTF_8), Map.of(), "--cache-dir", "~/cache", "--mesh-key-file", "key");

        assertThat(settings.cacheDir).isAbsolute().isEqualTo(settings.monitoring.accessLog.resolveSibling("cache"));
        assertThat(settings.mesh.key.file).isEqualTo(Path.of("key"));
    }

    @Test
    void theEffectiveSettingsReadBackAsThemselvesWithoutTheSecret() throws IOException {
        String printed = load(SAMPLE + "mesh-key: correct horse battery\n").yaml();

        assertThat(printed).doesNotContain("horse").containsPattern("cache-size: 10GB +# .*sdp.yaml:3\n");
        assertThat(load(printed).yaml().replaceAll(" *#.*", "")).isEqualTo(printed.replaceAll(" *#.*", ""));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            popular: 1;cache_size: 1GB | :2: unknown key 'cache_size'; the nearest is 'cache-size'
            memory: 1GB | :1: unknown key 'memory'; the nearest is 'memory-size'
            ;cache-size: lots | :2: cache-size: 'lots' is not a size
            idle-timeout: 90 | :1: idle-timeout: '90' is not a time
            policy: lur | :1: policy:
            no-mesh: maybe | :1: no-mesh: 'maybe' is neither true nor false
            ;;prefetch: -1 | :3: --prefetch cannot be negative
            memory-size: 1000TB | :1: --memory-size 1000TB does not fit a Java heap
            max-objects: 2000000000 | :1: --max-objects 2000000000 needs
            popular: 1;popular: 2 | :2: popular is given twice
            popular: [1, 2] | :1: popular: takes one value
            cache-dir: | :1: cache-dir has no value
            popular:1 | :1: expected lines of the form
            rules:;- match: /a;  max-lifetme: 1m | :3: unknown rule key 'max-lifetme'; the nearest is 'max-lifetime'
            rules:;- match: /a;  cache: false;  share: often | :4: 'often' is neither
            rules:;- cache: false | :2: a rule needs a pattern
            rules: [a/b cache=no] | :1: the pattern 'a/b' must begin with
            mesh-key: horse: battery | :1: not valid YAML
            """)
    void aMistakeNamesTheFileAndLine(String lines, String message) {
        assertThatThrownBy(() -> load(lines.replace(';', '\n')))
                .isInstanceOf(UserError.class)
                .hasMessageStartingWith(folder.resolve("sdp.yaml") + message)
                .hasMessageNotContainingAny("\n", "horse");
    }

    @Test
    void aMeshKeyFileIsReadOrRefusedInPlainWords() throws IOException {
        Path file = folder.resolve("mesh.key");
        MeshKeySettings key = ProxySettings.parse("--mesh-key-file", file.toString()).mesh.key;
        assertThatThrownBy(key::membership).hasMessage(file + ": no such file");

        Files.write(file, new byte[2 << 20]);
        assertThatThrownBy(key::membership).hasMessageEndingWith("too large for a mesh key");

        Files.write(file, new byte[] {(byte) 0xff});
        assertThatThrownBy(key::membership).hasMessageEndingWith("must be UTF-8 text");

        Files.writeString(file, "\uFEFFcorrect horse battery\r\n");
        assertThat(key.membership().sign(Protocol.newField(), "/", 0))
                .isEqualTo(Membership.withKey("correct horse battery").sign(Protocol.newField(), "/", 0));
    }

    /** Run with {@code -Dsdp.rewrite} to bring the page up to date. */
    @Test
    void theReferenceIsWhatTheOptionsDeclare() throws IOException {
        Set<String> proxy = rows(new ProxySettings());
        Set<String> shim = rows(new ShimSettings());
        String reference = table("Proxy", proxy.stream().filter(row -> !shim.contains(row)))
                + table("Shim", shim.stream().filter(row -> !proxy.contains(row)))
                + table("Both", proxy.stream().filter(shim::contains));
        Path page = Child.ROOT.resolve("docs/settings.md");
        String text = Files.readString(page);
        String expected = text.substring(0, text.indexOf("\n## ")) + reference;
        if (System.getProperty("sdp.rewrite") != null) {
            Files.writeString(page, expected);
        }
        assertThat(page)
                .as("docs/settings.md, which says how to rewrite it")
                .content(UTF_8)
                .isEqualTo(expected);
    }

    private static Set<String> rows(Object settings) {
        return Setting.of(settings).stream()
                .map(setting -> "| `%s` | %s | %s |\n"
                        .formatted(
                                setting.key(),
                                setting.option().arity().max() == 0
                                        ? "switch"
                                        : setting.option().paramLabel().replace("|", " or "),
                                String.join(" ", setting.option().description())))
                .collect(Collectors.toCollection(LinkedHashSet::new));
    }

    private static String table(String title, Stream<String> rows) {
        return "\n## " + title + "\n\n| Key | Value | Meaning |\n|---|---|---|\n" + rows.collect(Collectors.joining());
    }
}
