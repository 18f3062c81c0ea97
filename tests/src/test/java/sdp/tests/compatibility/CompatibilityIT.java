package sdp.tests.compatibility;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import sdp.common.address.Addresses;
import sdp.common.wire.FrameDecoder;
import sdp.common.wire.Notice;
import sdp.common.wire.SiteKey;
import sdp.lab.live.link.Link;
import sdp.lab.live.link.Rate;
import sdp.lab.live.link.Relay;
import sdp.lab.live.link.Traffic;
import sdp.lab.live.rig.Programs;
import sdp.tests.support.Answer;
import sdp.tests.support.Child;
import sdp.tests.support.Cleanup;
import sdp.tests.support.Daemons;
import sdp.tests.support.ScriptedOrigin;

/** This build and the released one share with each other, and this one opens the other's files. */
class CompatibilityIT {
    private static final String MESH_KEY = "a key that both builds know";
    private static final int ONE_PIECE = 40_000;
    private static final int MANY_PIECES = 700_000;

    private static Path released;

    @RegisterExtension
    final Cleanup cleanup = new Cleanup();

    @TempDir
    Path folder;

    private ScriptedOrigin origin;
    private Link link;
    private Relay entrance;

    @BeforeAll
    static void build() throws Exception {
        released = Release.jar();
    }

    @BeforeEach
    void start() throws IOException {
        origin = cleanup.add(new ScriptedOrigin());
        link = cleanup.add(new Link(Rate.megabits(10_000), Duration.ZERO));
        entrance = link.relay();
    }

    @ParameterizedTest(name = "released shim: {0}, mesh key: {1}")
    @CsvSource({"true, false", "true, true", "false, false", "false, true"})
    void eitherProxySuppliesTheOtherUnderEitherShim(boolean releasedShim, boolean keyed) throws Exception {
        String[] key = keyed ? new String[] {"--mesh-key", MESH_KEY} : new String[0];
        Child shim = shim(releasedShim ? released : Child.JAR, key);
        Child old = proxy(released, "old", key);
        Child current = proxy(Child.JAR, "new", key);
        entrance.pointAt(shim.address("listening"));

        share(old, current, "/from-old");
        share(current, old, "/from-new");
    }

    private void share(Child holder, Child asker, String prefix) throws IOException {
        for (int size : new int[] {ONE_PIECE, MANY_PIECES}) {
            // The holder's reply for the listed object names the other, which the asker then finds in its directory.
            byte[] gossiped = fetched(holder, prefix + "/gossiped/" + size, size);
            byte[] listed = fetched(holder, prefix + "/listed/" + size, size);
            long fromOrigin = origin.bodyBytes();
            Traffic start = link.traffic();
            assertFrom("peer", get(asker, prefix + "/listed/" + size), listed);
            Traffic afterList = link.traffic();
            assertFrom("peer", get(asker, prefix + "/gossiped/" + size), gossiped);

            assertThat(afterList.since(start).requests())
                    .as("requests for a list")
                    .isPositive();
            if (size == ONE_PIECE) {
                assertThat(link.traffic().since(afterList).requests())
                        .as("requests to the shim after gossip")
                        .isZero();
            }
            assertThat(origin.bodyBytes()).isEqualTo(fromOrigin);
        }
    }

    @Test
    void theReleasedBuildsSettingsKeyAndCacheFolderOpenWhole() throws Exception {
        Files.writeString(folder.resolve("mesh.key"), MESH_KEY);
        String[] key = {"--mesh-key-file", folder.resolve("mesh.key").toString()};
        List<String> proxySettings = settings(
                "proxy", with(proxyFlags("cache"), key, "--cache-size=1GB", "--rule=/small/* max-lifetime=2h"));
        List<String> shimSettings = settings("server", with(shimFlags(), key, "--spool-size=1GB"));
        Child shim = start(released, shimSettings);
        Child proxy = start(released, proxySettings);
        entrance.pointAt(shim.address("listening"));
        Map<String, byte[]> bodies = new LinkedHashMap<>();
        for (int size : new int[] {0, ONE_PIECE, MANY_PIECES, 3 << 20}) {
            bodies.put("/" + size, fetched(proxy, "/" + size, size));
        }
        byte[] varied = origin.file(
                "/varied", ScriptedOrigin.randomBytes(ONE_PIECE, 1), ScriptedOrigin.FRESH, "Vary: Accept-Encoding");
        assertFrom("origin", get(proxy, "/varied", "Accept-Encoding: gzip"), varied);
        assertThat(get(proxy, "/" + ONE_PIECE, "Cache-Control: no-cache").status())
                .as("a revalidation")
                .isEqualTo(200);
        SiteKey siteKey = siteKey();
        stop(proxy);
        stop(shim);

        shim = start(Child.JAR, shimSettings);
        proxy = start(Child.JAR, proxySettings);
        Child asker = proxy(Child.JAR, "asker", key);
        entrance.pointAt(shim.address("listening"));
        int requests = origin.requests().size();
        for (Map.Entry<String, byte[]> body : bodies.entrySet()) {
            assertFrom("disk", get(proxy, body.getKey()), body.getValue());
        }
        assertFrom("disk", get(proxy, "/varied", "Accept-Encoding: gzip"), varied);
        assertThat(origin.requests()).hasSize(requests);
        assertThat(siteKey()).isEqualTo(siteKey);

        // The holder's Popular List leads the asker to a seal from the old folder, which must hold under today's key.
        byte[] introduction = fetched(proxy, "/introduction", ONE_PIECE);
        assertFrom("peer", get(asker, "/introduction"), introduction);
        assertFrom("peer", get(asker, "/" + MANY_PIECES), bodies.get("/" + MANY_PIECES));
    }

    /** Has the released build write a settings file, checks that this one reads the same from it, and gives the command. */
    private List<String> settings(String daemon, List<String> flags) throws Exception {
        Child writer = start(released, with(List.of("check"), new String[] {daemon}, flags.toArray(String[]::new)));
        assertThat(writer.exitStatus()).as(writer::err).isZero();
        String file = Files.writeString(folder.resolve(daemon + ".yaml"), writer.out())
                .toString();
        Child reader = start(Child.JAR, List.of("check", daemon, "--config", file));
        assertThat(reader.exitStatus()).as(reader::err).isZero();
        assertThat(values(reader.out())).containsAll(values(writer.out()));
        return List.of(daemon, "--config", file);
    }

    private static List<String> values(String yaml) {
        return yaml.lines().map(line -> line.replaceFirst(" *#.*", "")).toList();
    }

    /** The key in the shim's notice, asked for with a proof as the released build makes it. */
    private SiteKey siteKey() throws Exception {
        origin.file("/key", new byte[1], ScriptedOrigin.FRESH);
        String field = "v=1, t=" + System.currentTimeMillis() / 1000;
        Mac mac = Mac.getInstance("HmacSHA256");
        mac.init(new SecretKeySpec(MESH_KEY.getBytes(UTF_8), "HmacSHA256"));
        byte[] proof = Arrays.copyOf(mac.doFinal((field + "\n/key").getBytes(UTF_8)), 16);
        Answer envelope = Answer.get(
                entrance.address(),
                "/key",
                "SDP: " + field + ", mac=:" + Base64.getEncoder().encodeToString(proof) + ":");
        return Notice.decode(new FrameDecoder()
                        .next(ByteBuffer.wrap(envelope.bytes()))
                        .payload())
                .key();
    }

    private byte[] fetched(Child proxy, String path, int size) throws IOException {
        byte[] body = origin.file(path, ScriptedOrigin.randomBytes(size, path.hashCode()), ScriptedOrigin.FRESH);
        assertFrom("origin", get(proxy, path), body);
        return body;
    }

    private Answer get(Child proxy, String path, String... headers) throws IOException {
        return Answer.get(proxy.address("clients"), "http://" + Addresses.format(entrance.address()) + path, headers);
    }

    private static void assertFrom(String source, Answer answer, byte[] body) throws IOException {
        assertThat(answer.cacheStatus()).contains("detail=" + source);
        assertThat(Arrays.mismatch(answer.bytes(), body))
                .as("the first wrong byte")
                .isEqualTo(-1);
    }

    private Child shim(Path jar, String... flags) throws IOException {
        return start(jar, with(with(List.of("server"), flags), shimFlags().toArray(String[]::new)));
    }

    private Child proxy(Path jar, String cache, String... flags) throws IOException {
        return start(jar, with(with(List.of("proxy"), flags), proxyFlags(cache).toArray(String[]::new)));
    }

    private List<String> shimFlags() {
        return List.of(
                "--listen=" + Daemons.ANY_PORT,
                "--admin=" + Daemons.ANY_PORT,
                "--origin=" + origin.url(),
                "--state-dir=" + folder.resolve("state"));
    }

    /** Patient, so that a busy machine is not mistaken for a slow peer. */
    private List<String> proxyFlags(String cache) {
        return List.of(
                "--listen=" + Daemons.ANY_PORT,
                "--admin=" + Daemons.ANY_PORT,
                "--peer-listen=" + Daemons.ANY_PORT,
                "--cache-dir=" + folder.resolve(cache),
                "--peer-patience=30s");
    }

    private Child start(Path jar, List<String> arguments) throws IOException {
        List<String> java = List.of(Programs.JAVA, "-Xmx256m", "-XX:TieredStopAtLevel=1", "-jar", jar.toString());
        return cleanup.add(new Child(folder, Map.of(), with(java, arguments.toArray(String[]::new))));
    }

    private static void stop(Child daemon) throws InterruptedException {
        daemon.process().destroy();
        assertThat(daemon.exitStatus()).isZero();
    }

    private static List<String> with(List<String> words, String[] more, String... yetMore) {
        return Stream.of(words, List.of(more), List.of(yetMore))
                .flatMap(List::stream)
                .toList();
    }
}
