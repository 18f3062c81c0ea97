package sdp.tests.mesh;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import sdp.common.wire.Batch;
import sdp.common.wire.ObjectKey;
import sdp.common.wire.PeerRoutes;
import sdp.common.wire.Protocol;
import sdp.proxy.ProxyDaemon;
import sdp.tests.admin.AdminApi;
import sdp.tests.support.Answer;
import sdp.tests.support.Message;

/** A page's small parts come from a near peer in one request. */
class BatchTest extends MeshScenario {
    private static final int ICON = 11_000;

    private int pages;

    /** Where each part of a page came from, and the requests for parts that the holder had meanwhile. */
    private record Visit(List<String> sources, List<String> asked) {}

    private ObjectKey keyOf(String path) {
        return ObjectKey.of(url(entrance.address()) + path);
    }

    private List<Batch.Item> askFor(ProxyDaemon holder, String... paths) throws IOException {
        List<ObjectKey> keys = Stream.of(paths).map(this::keyOf).toList();
        Answer answer = Answer.get(
                holder.peerAddress(),
                PeerRoutes.BATCH,
                "SDP: " + Batch.addKeys(Protocol.newField(), keys).build());
        assertThat(answer.status()).isEqualTo(200);
        return Batch.decode(ByteBuffer.wrap(answer.bytes()));
    }

    /** The holder has a new page and its parts, but for those of a negative size. The reader then loads it. */
    private Visit visit(Member holder, ProxyDaemon reader, int... sizes) throws IOException {
        String page = "/page" + pages++;
        Map<String, byte[]> parts = new LinkedHashMap<>();
        for (int size : sizes) {
            String path = page + "-" + parts.size();
            parts.put(path, file(path, Math.abs(size)));
            if (size > 0) {
                get(holder.proxy(), path);
            }
        }
        String html =
                parts.keySet().stream().map(path -> "<img src=" + path + ">").collect(Collectors.joining());
        origin.file(page, html.getBytes(UTF_8), FRESH, "Content-Type: text/html");
        get(holder.proxy(), page);
        int before = holder.front().asked().size();

        get(reader, page);
        List<String> sources = new ArrayList<>();
        for (Map.Entry<String, byte[]> part : parts.entrySet()) {
            Answer answer = get(reader, part.getKey());
            assertBody(answer, part.getValue());
            sources.add(answer.cacheStatus().contains("detail=peer") ? "peer" : "origin");
        }
        return new Visit(
                sources,
                holder.front().asked().stream()
                        .skip(before)
                        .map(Message::target)
                        .filter(target -> !target.endsWith(keyOf(page).toString()))
                        .toList());
    }

    /** A peer gets batches only once it has been measured as near, and a client may overtake a slow parser. */
    private Visit firstVisitWithBatch(Member holder, int... sizes) throws IOException {
        return nextVisitWithBatch(holder, proxy(PATIENT), sizes);
    }

    private Visit nextVisitWithBatch(Member holder, ProxyDaemon reader, int... sizes) {
        return await().atMost(Duration.ofSeconds(50))
                .until(
                        () -> visit(holder, reader, sizes),
                        visit -> visit.asked().indexOf(PeerRoutes.BATCH) == 0);
    }

    @Test
    void eightSmallPartsTakeOneRequest() throws Exception {
        Visit visit = firstVisitWithBatch(member(), ICON, ICON, ICON, ICON, ICON, ICON, ICON, ICON);

        assertThat(visit.sources()).containsOnly("peer");
        assertThat(visit.asked()).containsExactly(PeerRoutes.BATCH);
    }

    @Test
    void aPartThatIsLargeOrMissingIsLookedForAlone() throws Exception {
        Visit visit = firstVisitWithBatch(member(), ICON, IMAGE, -ICON, ICON);

        assertThat(visit.sources()).containsExactly("peer", "peer", "origin", "peer");
        assertThat(visit.asked())
                .contains(PeerRoutes.OBJECT + keyOf("/page" + (pages - 1) + "-1"))
                .doesNotContain(PeerRoutes.OBJECT + keyOf("/page" + (pages - 1) + "-0"));
    }

    @ParameterizedTest
    @EnumSource(names = {"ALTER_BODY", "ALTER_HEADER", "CUT", "REFUSE"})
    void nothingIsTakenFromABatchThatGoesWrong(PeerFront.Fault fault) throws Exception {
        Member holder = member();
        holder.front().beforeReply = () -> {
            if (holder.front().asked().stream().anyMatch(asked -> asked.target().equals(PeerRoutes.BATCH))) {
                holder.front().fault = fault;
            }
            return null;
        };

        assertThat(firstVisitWithBatch(holder, ICON, ICON, ICON, ICON).sources())
                .containsOnly("origin");
    }

    /** An honest holder sends such a one if a balancer has rewritten the URL on its way to the shim. */
    @Test
    void anObjectThatWasNotAskedForIsIgnoredAndItsSenderIsNotBarred() throws Exception {
        Member holder = member();
        ProxyDaemon reader = proxy(PATIENT);
        nextVisitWithBatch(holder, reader, ICON, ICON, ICON, ICON);
        holder.front().fault = PeerFront.Fault.REPLAY;

        Visit visit = nextVisitWithBatch(holder, reader, ICON, ICON, ICON, ICON);

        assertThat(visit.sources()).containsOnly("peer");
        assertThat(visit.asked()).hasSize(5);
    }

    @Test
    void aHolderEnclosesOnlyWhatIsSmallFreshAndOpen() throws Exception {
        byte[] small = file("/small", ICON);
        file("/large", IMAGE);
        file("/stale", ICON, "Cache-Control: public, max-age=5");
        origin.on(
                "/closed",
                call -> call.respond(
                        call.request.header("Cookie") == null ? 403 : 200, "a", "Cache-Control: max-age=3600"));
        String cache = folder.resolve("kept").toString();
        ProxyDaemon holder = proxy("--cache-dir", cache);
        for (String path : List.of("/small", "/large", "/stale", "/closed")) {
            assertThat(get(holder, path, "Cookie: a").status()).isEqualTo(200);
        }
        clock.advance(Duration.ofSeconds(10));
        String[] all = {"/absent", "/large", "/stale", "/small", "/closed"};

        assertThat(askFor(holder, all)).map(Batch.Item::body).containsExactly(ByteBuffer.wrap(small));
        assertThat(askFor(holder, "/absent")).isEmpty();

        holder.close();
        ProxyDaemon restarted = proxy("--cache-dir", cache);
        await().untilAsserted(() ->
                assertThat(askFor(restarted, all)).map(Batch.Item::body).containsExactly(ByteBuffer.wrap(small)));
    }

    @Test
    void aHolderThatWasOffEnclosesNothingThatWasPurgedMeanwhile() throws Exception {
        file("/purged", ICON);
        byte[] kept = file("/kept", ICON);
        String cache = folder.resolve("kept").toString();
        ProxyDaemon holder = proxy("--cache-dir", cache);
        get(holder, "/purged");
        get(holder, "/kept");
        holder.close();
        new AdminApi(shim.adminAddress()).purge("/purged", false);
        ProxyDaemon restarted = proxy("--cache-dir", cache);

        List<Batch.Item> first = await().until(() -> askFor(restarted, "/purged", "/kept"), items -> !items.isEmpty());

        assertThat(first).map(Batch.Item::body).containsExactly(ByteBuffer.wrap(kept));
    }
}
