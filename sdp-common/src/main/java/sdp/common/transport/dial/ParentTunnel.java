package sdp.common.transport.dial;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;

import java.nio.ByteBuffer;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.io.AbstractConnection;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.util.BufferUtil;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;
import sdp.common.address.Addresses;
import sdp.common.async.Futures;
import sdp.common.http.ParentProxy;
import sdp.common.http.Refusal;
import sdp.common.http.Site;

/** Asks a parent proxy for a tunnel (RFC 9110, section 9.3.6), and then gives the socket to the connection that wanted it. */
final class ParentTunnel extends AbstractConnection implements Connection.UpgradeFrom {
    private static final int MAX_HEAD_BYTES = 16 * 1024;
    private static final Pattern HEAD = Pattern.compile("(?s)HTTP/1\\.[01] +(\\d{3})\\b.*?\\n\\r?\\n");

    private final ParentProxy parent;
    private final Site site;
    private final Callable<Connection> inside;
    private final CompletableFuture<Connection> opened;
    private final ByteBuffer input = BufferUtil.allocate(MAX_HEAD_BYTES);

    /** Failing {@code opened} from outside closes the socket. */
    ParentTunnel(
            EndPoint endPoint,
            Executor executor,
            ParentProxy parent,
            Site site,
            Callable<Connection> inside,
            CompletableFuture<Connection> opened) {
        super(endPoint, executor);
        this.parent = parent;
        this.site = site;
        this.inside = inside;
        this.opened = opened;
    }

    @Override
    public void onOpen() {
        super.onOpen();
        Futures.then(opened, connection -> {}, failure -> getEndPoint().close(failure));
        String target = Addresses.withBrackets(site.host()) + ":" + site.port();
        String request = "CONNECT " + target + " HTTP/1.1\r\nHost: " + target + "\r\n"
                + (parent.authorization() == null ? "" : "Proxy-Authorization: " + parent.authorization() + "\r\n")
                + "\r\n";
        getEndPoint()
                .write(Callback.from(this::fillInterested, opened::completeExceptionally), US_ASCII.encode(request));
    }

    @Override
    public void onFillable() {
        try {
            while (!takeHead()) {
                int filled = BufferUtil.space(input) == 0 ? -1 : getEndPoint().fill(input);
                if (filled < 0) {
                    throw fault("gave no valid answer");
                } else if (filled == 0) {
                    fillInterested();
                    return;
                }
            }
            Connection connection = inside.call();
            getEndPoint().upgrade(connection);
            opened.complete(connection);
        } catch (Exception e) {
            opened.completeExceptionally(e);
        }
    }

    /** Whether the head that opens the tunnel has come. What follows it stays in the buffer. */
    private boolean takeHead() throws Refusal {
        Matcher head = HEAD.matcher(ISO_8859_1.decode(input.slice()));
        if (!head.lookingAt()) {
            return false;
        }
        input.position(input.position() + head.end());
        int status = Integer.parseInt(head.group(1));
        if (status == HttpStatus.PROXY_AUTHENTICATION_REQUIRED_407) {
            throw parent.unauthorized();
        } else if (status >= HttpStatus.MULTIPLE_CHOICES_300) {
            throw fault("answered " + status);
        }
        return HttpStatus.isSuccess(status) || takeHead();
    }

    private Refusal fault(String what) {
        return new Refusal(
                HttpStatus.BAD_GATEWAY_502,
                "the parent proxy " + parent.site() + " " + what + " when asked for a tunnel to " + site.authority());
    }

    @Override
    public @Nullable ByteBuffer onUpgradeFrom() {
        return input.hasRemaining() ? input : null;
    }

    @Override
    public void onFillInterestedFailed(Throwable cause) {
        opened.completeExceptionally(cause);
    }
}
