package sdp.tests.cache;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import sdp.common.address.Addresses;
import sdp.common.wire.Pieces;
import sdp.lab.live.rig.Programs;
import sdp.tests.support.Answer;
import sdp.tests.support.Child;
import sdp.tests.support.Cleanup;
import sdp.tests.support.Daemons;
import sdp.tests.support.ScriptedOrigin;

/** What the daemons do about their heap, with the built jar and no JVM option but its size. */
class HeapIT {
    @RegisterExtension
    final Cleanup cleanup = new Cleanup();

    @TempDir
    Path folder;

    private ScriptedOrigin origin;

    @BeforeEach
    void start() throws IOException {
        origin = cleanup.add(new ScriptedOrigin());
    }

    /** Kept chunk by chunk, either set of bodies would take more than the heap. */
    @ParameterizedTest
    @CsvSource({"10, 900000, false", "1, 100000, false", "10, 900000, true", "1, 100000, true"})
    void bodiesInTinyChunksFit(int chunk, int size, boolean throughShim) throws Exception {
        byte[] body = ScriptedOrigin.randomBytes(size, chunk);
        StringBuilder chunks = new StringBuilder();
        for (int at = 0; at < size; at += chunk) {
            chunks.append(Integer.toHexString(chunk) + "\r\n" + new String(body, at, chunk, ISO_8859_1) + "\r\n");
        }
        CountDownLatch allInTransit = new CountDownLatch(1);
        origin.on("*", call -> {
            call.head(200, ScriptedOrigin.FRESH, "Transfer-Encoding: chunked");
            call.raw(chunks.toString());
            allInTransit.await();
            call.raw("0\r\n\r\n");
        });
        Child proxy = proxy(Programs.JAVA, List.of("-Xmx64m"));
        String site = origin.url();
        if (throughShim) {
            Child shim = daemon(Programs.JAVA, List.of("-Xmx64m"), "server", "--origin", site, "--state-dir", "state");
            site = "http://" + Addresses.format(shim.address("listening"));
        }
        List<Answer> answers = new ArrayList<>();
        // A proxy passes on a shim's bytes only once a piece of them has its hash.
        int early = throughShim ? size - size % Pieces.SINGLE_BYTES : size;
        for (int i = 0; i < 8; i++) {
            answers.add(cleanup.add(new Answer(proxy.address("clients"), "GET", site + "/" + i)));
        }
        await().until(() -> origin.requests().size() == answers.size());
        for (Answer answer : early == 0 ? List.<Answer>of() : answers) {
            assertThat(answer.stream().readNBytes(early)).isEqualTo(Arrays.copyOf(body, early));
        }
        allInTransit.countDown();
        for (Answer answer : answers) {
            assertThat(answer.bytes()).isEqualTo(Arrays.copyOfRange(body, early, size));
        }
    }

    /** Each JDK that is installed beside this one, with the collectors that a JVM picks by itself. */
    static Stream<Arguments> jvms() throws IOException {
        Set<String> programs =
                new TreeSet<>(Set.of(Path.of(Programs.JAVA).toRealPath().toString()));
        try (Stream<Path> homes =
                Files.list(Path.of(System.getProperty("java.home")).getParent())) {
            for (Path home : homes.toList()) {
                Path release = home.resolve("release");
                if (Files.isRegularFile(release)
                        && Files.readString(release).matches("(?s).*JAVA_VERSION=\"(1[7-9]|[2-9]\\d)\\b.*")) {
                    programs.add(home.resolve("bin/java").toRealPath().toString());
                }
            }
        }
        return programs.stream()
                .flatMap(java -> Stream.of("G1", "Serial").map(collector -> Arguments.of(java, collector)));
    }

    @ParameterizedTest
    @MethodSource("jvms")
    void aDaemonThatRunsOutOfMemoryExits(String java, String collector) throws Exception {
        Child proxy = proxy(java, List.of("-Xmx32m", "-XX:+Use" + collector + "GC"), "--max-header-size", "1MiB");
        InetSocketAddress clients = proxy.address("clients");
        String unfinished =
                "GET " + origin.url() + "/ HTTP/1.1\r\n" + ("X-Filler: " + "x".repeat(1000) + "\r\n").repeat(500);
        try {
            for (int i = 0; i < 200 && proxy.process().isAlive(); i++) {
                cleanup.add(new Answer(new Socket(clients.getAddress(), clients.getPort()), unfinished));
            }
        } catch (IOException gone) {
            assertThat(gone).isInstanceOf(SocketException.class);
        }
        assertThat(proxy.exitStatus()).isEqualTo(3);
        assertThat(proxy.err().lines().filter(line -> line.startsWith("sdp proxy: out of memory")))
                .hasSize(1);
    }

    @Test
    void aJvmThatDropsIdleSoftReferencesAtOnceDoesNotExit() throws Exception {
        origin.file("/a", ScriptedOrigin.randomBytes(500_000, 1), "Cache-Control: no-store");
        Child proxy =
                proxy(Programs.JAVA, List.of("-Xmx64m", "-Xmn1m", "-XX:+UseSerialGC", "-XX:SoftRefLRUPolicyMSPerMB=0"));
        InetSocketAddress clients = proxy.address("clients");
        String jcmd = Path.of(Programs.JAVA).resolveSibling("jcmd").toString();
        for (int i = 0; i < 3; i++) {
            Child collection = cleanup.add(new Child(
                    folder,
                    Map.of(),
                    List.of(jcmd, Long.toString(proxy.process().pid()), "GC.run")));
            assertThat(collection.exitStatus()).isZero();
            assertThat(Answer.get(clients, origin.url() + "/a").bytes()).hasSize(500_000);
        }
    }

    @ParameterizedTest
    @CsvSource({
        "proxy, --memory-size=150MiB, --max-objects=450000",
        "server --origin=http://127.0.0.1:1 --state-dir=state, --seal-memory=150MiB, --table-entries=2000000"
    })
    void settingsThatFitOnlyAloneDrawAWarning(String daemon, String first, String second) throws Exception {
        String[] arguments = (daemon + " " + first + " " + second).split(" ");
        Child running = daemon(
                Programs.JAVA, List.of("-Xmx256m"), daemon.equals("proxy") ? with(arguments, "--no-mesh") : arguments);
        Child check = daemon(Programs.JAVA, List.of("-Xmx256m"), with(new String[] {"check"}, arguments));
        running.address("admin");

        assertThat(check.exitStatus()).isZero();
        assertThat(List.of(running.err(), check.err()))
                .allSatisfy(err -> assertThat(err)
                        .contains("warning: together", "150.0 MiB for " + first.split("=")[0], second.split("=")[0]));
    }

    @ParameterizedTest
    @CsvSource({"256m, G1", "256m, Serial", "224m, G1", "32m, Serial"})
    void theDefaultsDrawNone(String heap, String collector) throws Exception {
        List<String> options = List.of("-Xmx" + heap, "-XX:+Use" + collector + "GC");
        for (Child check : List.of(
                daemon(Programs.JAVA, options, "check", "proxy"),
                daemon(Programs.JAVA, options, "check", "server", "--origin", origin.url()))) {
            assertThat(check.exitStatus()).isZero();
            assertThat(check.err()).isEmpty();
        }
    }

    private Child proxy(String java, List<String> options, String... flags) throws IOException {
        return daemon(
                java,
                options,
                with(new String[] {"proxy", "--peer-listen", Daemons.ANY_PORT, "--cache-dir", "cache"}, flags));
    }

    private Child daemon(String java, List<String> options, String... arguments) throws IOException {
        List<String> command = new ArrayList<>(List.of(java, "-XX:TieredStopAtLevel=1"));
        command.addAll(options);
        command.addAll(List.of("-jar", Child.JAR.toString()));
        command.addAll(List.of(with(arguments, "--listen", Daemons.ANY_PORT, "--admin", Daemons.ANY_PORT)));
        return cleanup.add(new Child(folder, Map.of(), command));
    }

    private static String[] with(String[] words, String... more) {
        return Stream.concat(Stream.of(words), Stream.of(more)).toArray(String[]::new);
    }
}
