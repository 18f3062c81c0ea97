package sdp.tests.mesh;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.eclipse.jetty.http.HttpFields;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import sdp.common.http.StructuredDictionary;
import sdp.common.wire.GossipIds;
import sdp.common.wire.ObjectKey;
import sdp.common.wire.PeerRoutes;
import sdp.common.wire.Protocol;
import sdp.common.wire.Seal;
import sdp.common.wire.SealId;
import sdp.proxy.ProxyDaemon;
import sdp.tests.support.Answer;
import sdp.tests.support.ScriptedOrigin;

/** Only what the origin gives to a stranger may be had from a peer without the origin's leave. */
class OpenObjectsTest extends MeshScenario {
    private static final String UNMARKED = ScriptedOrigin.FRESH;
    private static final String MEMBER = "Cookie: s=ok";

    private final byte[] secret = ScriptedOrigin.randomBytes(IMAGE, 1);

    private Answer askPeer(ProxyDaemon holder, String path, String field) throws IOException {
        return Answer.get(holder.peerAddress(), PeerRoutes.OBJECT + keyOf(path), "SDP: v=2" + field);
    }

    private ObjectKey keyOf(String path) {
        return ObjectKey.of(url(entrance.address()) + path);
    }

    private void guard(int refusal) {
        origin.on("/secret", call -> {
            if ("s=ok".equals(call.request.header("Cookie"))) {
                call.file(secret, UNMARKED);
            } else {
                call.respond(refusal, "refused", "Cache-Control: private");
            }
        });
    }

    /** A proxy that knows the holder as a peer. */
    private ProxyDaemon colleagueOf(ProxyDaemon holder) throws IOException {
        byte[] known = file("/known", IMAGE);
        get(holder, "/known");
        ProxyDaemon colleague = proxy(PATIENT);
        assertFrom("peer", get(colleague, "/known"), known);
        return colleague;
    }

    @Test
    void whatAStrangerGetsIsSharedWhileTheShimIsDown() throws Exception {
        byte[] body = file("/a", IMAGE, UNMARKED);
        ProxyDaemon holder = proxy();
        get(holder, "/a", MEMBER, "Referer: http://example.org/");
        ProxyDaemon colleague = colleagueOf(holder);
        shim.close();

        assertFrom("peer", get(colleague, "/a"), body);
        assertThat(origin.strangerProbes()).singleElement().satisfies(probe -> {
            assertThat(probe.header("If-None-Match")).isEqualTo(ScriptedOrigin.etagOf(body));
            assertThat(probe.header("X-Forwarded-For")).startsWith("192.0.2.");
            assertThat(probe.header("Cookie")).isNull();
            assertThat(probe.header("Referer")).isNull();
        });
    }

    @ParameterizedTest
    @ValueSource(ints = {200, 302, 401, 403, 404, 503})
    void whatAStrangerIsRefusedComesFromNoPeerUnasked(int refusal) throws Exception {
        guard(refusal);
        ProxyDaemon holder = proxy();
        assertBody(get(holder, "/secret", MEMBER), secret);
        ProxyDaemon colleague = colleagueOf(holder);

        assertThat(askPeer(holder, "/secret", "").status()).isEqualTo(404);
        shim.close();
        assertThat(get(colleague, "/secret").status()).isEqualTo(502);
    }

    @Test
    void newsAndPopularListsNameOnlyOpenObjects() throws Exception {
        guard(403);
        file("/a", IMAGE, UNMARKED);
        ProxyDaemon holder = proxy();
        get(holder, "/secret", MEMBER);
        get(holder, "/secret", MEMBER);
        get(holder, "/a");

        StructuredDictionary told = Protocol.fieldOf(HttpFields.build()
                .add("SDP", askPeer(holder, "/a", ", p=64, news=512").header("SDP")));
        assertThat(GossipIds.decode(told.bytes("popular"), 64))
                .containsExactly(keyOf("/a").gossipId());
        assertThat(GossipIds.decode(told.bytes("gained"), 64))
                .containsExactly(keyOf("/a").gossipId());
    }

    @Test
    void aSealLinksToTheLatestOfOpenObjectsOfOnePiece() throws Exception {
        guard(403);
        file("/large", LARGE);
        ProxyDaemon holder = proxy();
        List<SealId> latest = new ArrayList<>();
        for (int i = 0; i < Seal.MAX_LINKS + 2; i++) {
            file("/" + i, IMAGE);
            get(holder, "/" + i);
            Seal seal = Seal.decode(ByteBuffer.wrap(askPeer(holder, "/" + i, "").bytes()));

            assertThat(seal.links()).isEqualTo(latest.subList(0, Math.min(i, Seal.MAX_LINKS)));
            latest.add(0, SealId.of(seal));
            get(holder, i == 0 ? "/secret" : "/large", MEMBER);
        }
    }

    @Test
    void anObjectThatTheOriginHasSinceClosedIsNotOpenAfterItsNextValidation() throws Exception {
        origin.file("/secret", secret, UNMARKED);
        ProxyDaemon holder = proxy();
        get(holder, "/secret", MEMBER);
        assertThat(askPeer(holder, "/secret", "").status()).isEqualTo(200);

        guard(403);
        clock.advance(Duration.ofHours(2));
        assertBody(get(holder, "/secret", MEMBER), secret);

        assertThat(askPeer(holder, "/secret", "").status()).isEqualTo(404);
    }
}
