package sdp.tests.mesh;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.eclipse.jetty.http.HttpField;
import sdp.common.base.Sha256;
import sdp.common.wire.PeerRoutes;
import sdp.common.wire.Protocol;
import sdp.tests.support.Answer;
import sdp.tests.support.Message;
import sdp.tests.support.ScriptedOrigin;

/** Stands before a real proxy's peer port, records what is asked of it, and misbehaves as a test says. */
final class PeerFront implements AutoCloseable {
    enum Fault {
        NONE,
        REFUSE,
        BUSY,
        /** Says nothing, not even to probes. */
        FREEZE,
        /** Answers probes, and says nothing to the rest. */
        STALL,
        /** Sends half of each reply and hangs up. */
        CUT,
        /** Sends a few bytes at a time, for as long as the asker listens. */
        TRICKLE,
        ALTER_BODY,
        ALTER_HEADER,
        /** Alters only replies with several pieces, in the last. */
        ALTER_LATER_PIECE,
        /** Repeats the first reply that it gave for each request, however old. */
        REPLAY
    }

    private record Recorded(int status, String field, byte[] body) {}

    private final ScriptedOrigin server = new ScriptedOrigin();
    private final Map<String, Recorded> firstReplies = new ConcurrentHashMap<>();
    private final AtomicInteger delivered = new AtomicInteger();
    private final AtomicInteger wanted = new AtomicInteger();
    private final AtomicLong deliveredBytes = new AtomicLong();
    private final AtomicInteger underWay = new AtomicInteger();
    volatile InetSocketAddress behind;
    volatile Fault fault = Fault.NONE;

    /** The fault begins only once this many pieces have been asked for. */
    volatile int goodPieces;

    /** Runs before each reply that is not to a probe, and may block. */
    volatile Callable<?> beforeReply = () -> null;

    PeerFront() throws IOException {
        server.on("*", call -> {
            underWay.incrementAndGet();
            try {
                answer(call);
            } finally {
                underWay.decrementAndGet();
            }
        });
    }

    InetSocketAddress address() {
        return server.address();
    }

    String port() {
        return Integer.toString(address().getPort());
    }

    /** The requests for objects and pieces. */
    List<Message> asked() {
        return server.requests().stream()
                .filter(request -> !request.target().equals(PeerRoutes.PROBE))
                .toList();
    }

    int probes() {
        return server.requests(PeerRoutes.PROBE).size();
    }

    int openConnections() {
        return server.openConnections();
    }

    int delivered() {
        return delivered.get();
    }

    long deliveredBytes() {
        return deliveredBytes.get();
    }

    int underWay() {
        return underWay.get();
    }

    private void answer(ScriptedOrigin.Call call) throws Exception {
        boolean probe = call.request.target().equals(PeerRoutes.PROBE);
        if (!probe) {
            beforeReply.call();
        }
        boolean good = wanted.getAndAdd(piecesIn(call.request)) < goodPieces;
        Fault now = good || (probe && fault != Fault.FREEZE) ? Fault.NONE : fault;
        switch (now) {
            case FREEZE, STALL -> call.stall();
            case REFUSE -> call.respond(404, "", "SDP: v=2, refused=absent");
            case BUSY -> call.respond(503, "", "SDP: v=2, refused=busy");
            default -> relay(call, now);
        }
    }

    static int piecesIn(Message request) {
        return request.target().startsWith(PeerRoutes.PIECE)
                ? 1 + Protocol.fieldOf(request.headers()).bytes("next").remaining() / Sha256.BYTES
                : 0;
    }

    private void relay(ScriptedOrigin.Call call, Fault now) throws Exception {
        String[] headers = call.request.headers().stream()
                .filter(field -> !field.is("Host"))
                .map(HttpField::toString)
                .toArray(String[]::new);
        Answer real = Answer.get(behind, call.request.target(), headers);
        Recorded reply = new Recorded(real.status(), "SDP: " + real.header("SDP"), real.bytes());
        if (reply.status() == 200) {
            String request = call.request.target()
                    + Protocol.fieldOf(call.request.headers()).number("index", 0);
            Recorded first = Objects.requireNonNullElse(firstReplies.putIfAbsent(request, reply), reply);
            reply = now == Fault.REPLAY ? first : reply;
        }
        byte[] body = reply.body().clone();
        int type = new String(body, ISO_8859_1).indexOf("max-age=");
        if (now == Fault.ALTER_HEADER && type >= 0) {
            body[type + "max-age=".length()] = '9';
        } else if ((now == Fault.ALTER_BODY
                        || now == Fault.ALTER_HEADER
                        || (now == Fault.ALTER_LATER_PIECE && piecesIn(call.request) > 1))
                && body.length > 0) {
            body[body.length - 1] ^= 1;
        }
        call.head(reply.status(), reply.field(), "Content-Length: " + body.length);
        if (now == Fault.CUT) {
            call.write(body, 0, body.length / 2);
            call.hangUp();
        } else if (now == Fault.TRICKLE) {
            for (int sent = 0; sent < body.length; sent++) {
                call.write(body, sent, sent + 1);
                // The pause is the fault itself, not a wait for something.
                Thread.sleep(20);
            }
        } else {
            delivered.addAndGet(reply.status() == 200 ? 1 : 0);
            deliveredBytes.addAndGet(body.length);
            call.write(body, 0, body.length);
        }
    }

    @Override
    public void close() throws IOException {
        server.close();
    }
}
