package sdp.tests.cache;

import static org.assertj.core.api.Assertions.assertThat;
import static sdp.tests.support.ScriptedOrigin.FRESH;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import sdp.tests.support.Answer;
import sdp.tests.support.Child;
import sdp.tests.support.Daemons;
import sdp.tests.support.Scenario;
import sdp.tests.support.ScriptedOrigin;

/** Kills the proxy while it stores objects of all sizes, again and again on one folder. */
class CrashIT extends Scenario {
    private static final int KILLS = 3;
    private static final int OBJECTS_A_ROUND = 400;
    private static final long SECOND = Duration.ofSeconds(1).toNanos();

    private final SplittableRandom random = new SplittableRandom(9111);
    private final Map<Integer, Long> completedAt = new ConcurrentHashMap<>();
    private final Set<Integer> promised = new TreeSet<>();
    private final AtomicInteger begun = new AtomicInteger();
    private String site;

    /** From 10 KB to about 2.5 MB, so that some are written behind and some as they arrive. */
    private static byte[] object(int number) {
        return ScriptedOrigin.randomBytes((10_000 << (number * 5 % 9)) + number, number);
    }

    @Test
    void whatWasCompleteForASecondSurvivesWithItsSealAndNothingIsPartial() throws Exception {
        origin.on("*", call -> {
            byte[] body = object(Integer.parseInt(call.request.target().substring(1)));
            call.head(200, FRESH, "Content-Length: " + body.length);
            if (call.request.method().equals("HEAD")) {
                return;
            }
            call.write(body, 0, body.length / 2);
            // Paces the load, and makes it likely that the kill finds a body half written.
            Thread.sleep(40);
            call.write(body, body.length / 2, body.length);
        });
        site = url(shim().address());
        String[] flags = {
            "--cache-dir", folder.resolve("cache").toString(), "--peer-listen", "127.0.0.1:" + reservePort()
        };
        Daemons daemons = new Daemons(folder, cleanup);

        Child proxy = daemons.proxy(flags);
        for (int kill = 0; kill < KILLS; kill++) {
            loadAndKill(proxy);
            proxy = daemons.proxy(flags);
            checkCopies(proxy.address("clients"));
        }

        InetSocketAddress second = proxy("--peer-patience", "30s").clientAddress();
        for (int number : promised) {
            Answer answer = Answer.get(second, site + "/" + number);
            assertThat(answer.cacheStatus()).as("object %d", number).contains("detail=peer");
            assertThat(Arrays.equals(answer.bytes(), object(number))).isTrue();
        }
    }

    @Test
    void thePiecesOfAPartialObjectSurviveAndOnlyItsGapsAreFetched() throws Exception {
        byte[] body = origin.file("/a", ScriptedOrigin.randomBytes(8 << 20, 1), FRESH);
        String url = origin.url() + "/a";
        String[] flags = {"--cache-dir", folder.resolve("cache").toString()};
        Daemons daemons = new Daemons(folder, cleanup);
        Child proxy = daemons.proxy(flags);
        Answer.get(proxy.address("clients"), url, "Range: bytes=1048576-3145727");
        Answer.get(proxy.address("clients"), url, "Range: bytes=6291456-");
        OneProxy.eventually().untilAsserted(() -> {
            try (Stream<Path> files = Files.walk(folder.resolve("cache"))) {
                assertThat(files.filter(file -> file.getFileName().toString().matches("[0-9a-f]{32}-.*")))
                        .hasSize(16);
            }
        });
        proxy.close();

        InetSocketAddress restarted = daemons.proxy(flags).address("clients");

        assertThat(Answer.get(restarted, url, "Range: bytes=1048576-3145727").cacheStatus())
                .contains("hit");
        assertThat(Arrays.mismatch(Answer.get(restarted, url).bytes(), body)).isEqualTo(-1);
        assertThat(origin.bodyBytes()).isEqualTo(body.length);
    }

    private void loadAndKill(Child proxy) throws Exception {
        InetSocketAddress address = proxy.address("clients");
        completedAt.clear();
        ExecutorService client = Executors.newSingleThreadExecutor();
        Future<?> load = client.submit(() -> {
            for (int i = 0; i < OBJECTS_A_ROUND; i++) {
                int number = begun.getAndIncrement();
                Answer.get(address, site + "/" + number);
                completedAt.put(number, System.nanoTime());
            }
            return null;
        });
        client.shutdown();
        int objects = 5 + random.nextInt(10);
        OneProxy.eventually().until(() -> completedAt.size() >= objects);
        // The moment of the kill is the input of this test, not a wait for anything.
        Thread.sleep(1000 + random.nextInt(300));

        long killedAt = System.nanoTime();
        proxy.close();

        OneProxy.eventually().until(load::isDone);
        completedAt.forEach((number, at) -> {
            if (killedAt - at >= SECOND) {
                promised.add(number);
            }
        });
    }

    private void checkCopies(InetSocketAddress proxy) throws IOException {
        for (int number = 0; number < begun.get(); number++) {
            Answer answer = Answer.get(proxy, site + "/" + number, "Cache-Control: only-if-cached");
            if (promised.contains(number) || answer.status() != 504) {
                assertThat(Arrays.equals(answer.bytes(), object(number)))
                        .as("object %d, status %d", number, answer.status())
                        .isTrue();
            }
        }
    }
}
