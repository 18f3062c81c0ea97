package sdp.common.transport.jetty;

import java.net.URI;
import org.eclipse.jetty.client.HttpClient;
import org.eclipse.jetty.client.HttpUpgrader;
import org.eclipse.jetty.client.Request;
import org.eclipse.jetty.client.Response;
import org.eclipse.jetty.client.transport.HttpConversation;
import org.eclipse.jetty.client.transport.HttpExchange;
import org.eclipse.jetty.client.transport.HttpRequest;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;

/**
 * A Jetty request that keeps its method and target away from {@link URI}, which would alter them, and that leaves interim
 * responses and upgrades to its subclass.
 */
public abstract class RawRequest extends HttpRequest {
    private static final URI PLACEHOLDER = URI.create("http://placeholder.invalid");

    /** Stands in for Jetty's own upgrader, which would want to speak the new protocol itself. */
    private static final HttpUpgrader NO_UPGRADER = new HttpUpgrader() {
        @Override
        public void prepare(Request request) {}

        @Override
        public void upgrade(Response response, EndPoint endPoint, Callback callback) {
            callback.succeeded();
        }
    };

    private final String method;
    private final String target;

    protected RawRequest(HttpClient client, String method, String target) {
        super(client, new HttpConversation(), PLACEHOLDER);
        this.method = method;
        this.target = target;
    }

    @Override
    public String getMethod() {
        return method;
    }

    @Override
    public String getPath() {
        return target.indexOf('?') < 0 ? target : target.substring(0, target.indexOf('?'));
    }

    @Override
    public @Nullable String getQuery() {
        return target.indexOf('?') < 0 ? null : target.substring(target.indexOf('?') + 1);
    }

    @Override
    public @Nullable URI getURI() {
        return null;
    }

    protected final void keepUpgrade() {
        getConversation().setAttribute(HttpUpgrader.class.getName(), NO_UPGRADER);
    }

    /** Sends the body that an {@code Expect: 100-continue} has held back. */
    protected final void releaseBody() {
        exchange().proceed(null, null);
    }

    /** Called after an interim response. */
    protected final void awaitNextHead() {
        getConversation().updateResponseListeners(null);
        exchange().resetResponse();
    }

    protected final boolean heardNoStatus() {
        return exchange().getResponse().getStatus() == 0;
    }

    private HttpExchange exchange() {
        return getConversation().getExchanges().getLast();
    }
}
