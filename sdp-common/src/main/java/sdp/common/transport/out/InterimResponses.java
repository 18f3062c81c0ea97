package sdp.common.transport.out;

import org.eclipse.jetty.client.ProtocolHandler;
import org.eclipse.jetty.client.Request;
import org.eclipse.jetty.client.Response;
import org.eclipse.jetty.http.HttpStatus;

/** Takes every 1xx response. Jetty has handlers for only three, and waits for ever after any other. */
final class InterimResponses implements ProtocolHandler, Response.Listener {
    @Override
    public String getName() {
        return "interim";
    }

    @Override
    public boolean accept(Request request, Response response) {
        return HttpStatus.isInterim(response.getStatus());
    }

    @Override
    public Response.Listener getResponseListener() {
        return this;
    }

    @Override
    public void onSuccess(Response response) {
        ((Attempt) response.getRequest()).onInterim(response);
    }

    @Override
    public void onFailure(Response response, Throwable failure) {
        ((Attempt) response.getRequest()).onFailure(failure);
    }
}
