package sdp.proxy.serve;

import java.util.Objects;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpMethod;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.http.PreEncodedHttpField;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;
import sdp.common.http.Refusals;
import sdp.common.http.StructuredDictionary;
import sdp.common.wire.Batch;
import sdp.common.wire.Failover;
import sdp.common.wire.ObjectKey;
import sdp.common.wire.PeerRefusal;
import sdp.common.wire.PeerRoutes;
import sdp.common.wire.Pieces;
import sdp.common.wire.Protocol;
import sdp.proxy.mesh.Mechanism;
import sdp.proxy.mesh.core.WaitOrder;
import sdp.proxy.origin.Identity;

/** The peer port. It serves only what a shim has vouched for, and never fetches anything for a peer. */
public final class PeerHandler extends Handler.Abstract.NonBlocking {
    private static final HttpField VERSION =
            new PreEncodedHttpField(Protocol.HEADER, Protocol.newField().build());

    private final PeerPortContext context;
    private final Identity identity;

    public PeerHandler(PeerPortContext context, Identity identity) {
        this.context = context;
        this.identity = identity;
    }

    @Override
    public boolean handle(Request request, Response response, Callback callback) {
        String path = Objects.requireNonNullElse(request.getHttpURI().getPath(), "");
        StructuredDictionary field = Protocol.fieldOf(request.getHeaders());
        if (field == null || !HttpMethod.GET.is(request.getMethod())) {
            Refusals.send(
                    response,
                    callback,
                    HttpStatus.BAD_REQUEST_400,
                    "this is the peer port of an SDP proxy, not for clients");
            return true;
        }
        PeerReply reply = new PeerReply(context, request, response, callback, field);
        ObjectKey object = keyAfter(PeerRoutes.OBJECT, path);
        ObjectKey piece = keyAfter(PeerRoutes.PIECE, path);
        long index = field.number("index", 0);
        if (!identity.admits(request, field, path)) {
            reply.refuse(PeerRefusal.FORBIDDEN, 0);
        } else if (path.equals(PeerRoutes.PROBE)) {
            response.setStatus(HttpStatus.NO_CONTENT_204);
            response.getHeaders().add(VERSION);
            response.write(true, null, callback);
        } else if (path.equals(PeerRoutes.BATCH)) {
            new BatchResponder(context, reply, request.getHeaders()).look(Batch.keysOf(field));
        } else if (object != null && isWithheld(object)) {
            reply.refuse(PeerRefusal.ABSENT, 0);
        } else if (piece != null && isWithheld(piece)) {
            reply.refuse(PeerRefusal.OUT_OF_TURN, 0);
        } else if (object != null) {
            new ObjectResponder(context, reply, object, request.getHeaders(), field.number(Failover.STALE, 0) == 1)
                    .look();
        } else if (piece != null && index >= 0 && index < Pieces.MAX_COUNT) {
            long number = field.number("n", WaitOrder.UNNUMBERED);
            new PieceResponder(context, reply, piece, (int) index, field.bytes("hash"), field.bytes("next"), number)
                    .look();
        } else {
            Refusals.send(response, callback, HttpStatus.NOT_FOUND_404, "no such peer route");
        }
        return true;
    }

    private boolean isWithheld(ObjectKey key) {
        return !context.mesh().uses(Mechanism.IN_FLIGHT_SHARING)
                && (context.inFlight().awaitsSite(key)
                        || !context.inFlight().arriving(key).isEmpty());
    }

    private static @Nullable ObjectKey keyAfter(String route, String path) {
        try {
            return path.startsWith(route) ? ObjectKey.parse(path.substring(route.length())) : null;
        } catch (IllegalArgumentException e) {
            return null;
        }
    }
}
