package sdp.common.transport;

import java.util.function.Consumer;
import org.eclipse.jetty.http.HttpException;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.handler.ErrorHandler;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;
import sdp.common.http.ClientLink;
import sdp.common.http.HopByHop;
import sdp.common.http.Messages;
import sdp.common.http.Refusal;
import sdp.common.http.Refusals;

/** The first stop of every request: refuses what the limits forbid, and hands the rest to its port's handler. */
final class Gate extends Handler.Abstract.NonBlocking {
    private final long maxTargetLength;
    private volatile Consumer<HttpFields.Mutable> decorator = headers -> {};

    Gate(long maxTargetLength) {
        this.maxTargetLength = maxTargetLength;
    }

    void onRefusal(Consumer<HttpFields.Mutable> decorator) {
        this.decorator = decorator;
    }

    @Override
    public boolean handle(Request request, Response response, Callback callback) {
        ClientLink connection = ClientLink.of(request);
        Refusal unwelcome = connection.admit();
        Refusal refusal = unwelcome != null ? unwelcome : fault(request, connection);
        if (refusal != null) {
            response.getHeaders().put(HttpFields.CONNECTION_CLOSE);
            refuse(response, callback, refusal.status(), refusal.reason());
            return true;
        }
        // A client that waits for us is not idle. A stalled read or write still times out, without asking this.
        request.addIdleTimeoutListener(timeout -> false);
        Handler handler = connection.handler();
        if (handler.getInvocationType() == InvocationType.BLOCKING) {
            request.getComponents().getExecutor().execute(() -> serve(handler, request, response, callback));
        } else {
            serve(handler, request, response, callback);
        }
        return true;
    }

    private @Nullable Refusal fault(Request request, ClientLink connection) {
        if (connection.rawTarget(request).length() > maxTargetLength) {
            return new Refusal(HttpStatus.URI_TOO_LONG_414, "the URL is longer than " + maxTargetLength + " bytes");
        }
        HttpFields headers = request.getHeaders();
        if (!headers.contains(HttpHeader.TRANSFER_ENCODING)) {
            return null;
        }
        // RFC 9112 section 6.1. Jetty itself refuses conflicting lengths, and a length beside a coding.
        if (!Messages.speaksHttp11(request)) {
            return new Refusal(HttpStatus.BAD_REQUEST_400, "HTTP/1.0 has no Transfer-Encoding");
        }
        if (!HopByHop.isOnlyChunked(headers)) {
            return new Refusal(HttpStatus.NOT_IMPLEMENTED_501, "the only transfer coding supported is chunked");
        }
        return null;
    }

    private void serve(Handler handler, Request request, Response response, Callback callback) {
        try {
            if (!handler.handle(request, response, callback)) {
                refuse(response, callback, HttpStatus.NOT_FOUND_404, "nothing is served at this address");
            }
        } catch (Throwable failure) {
            callback.failed(failure);
        }
    }

    /** Answers for Jetty when a request is malformed or a handler fails. The text of a bug stays in the log. */
    boolean handleError(Request request, Response response, Callback callback) {
        int status = response.getStatus();
        refuse(response, callback, status, explain(request.getAttribute(ErrorHandler.ERROR_EXCEPTION), status));
        return true;
    }

    private static String explain(@Nullable Object failure, int status) {
        String generic = HttpStatus.getMessage(status);
        if (!(failure instanceof HttpException known) || known.getReason() == null) {
            return generic;
        }
        // Jetty leaves the fault in a target that it cannot parse to the cause.
        return known.getReason().equals(generic)
                        && ((Throwable) failure).getCause() instanceof IllegalArgumentException cause
                ? generic + ": " + cause.getMessage()
                : known.getReason();
    }

    private void refuse(Response response, Callback callback, int status, String reason) {

        decorator.accept(response.getHeaders());
        Refusals.send(response, callback, status, reason);
    }
}
