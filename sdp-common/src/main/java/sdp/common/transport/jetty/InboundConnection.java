package sdp.common.transport.jetty;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.nio.ByteBuffer;
import java.util.concurrent.Executor;
import javax.net.ssl.SSLEngine;
import org.eclipse.jetty.http.HttpCompliance;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpParser;
import org.eclipse.jetty.http.HttpVersion;
import org.eclipse.jetty.http.MetaData;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.io.ssl.SslConnection;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpStream;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.RequestLog;
import org.eclipse.jetty.server.internal.HttpConnection;
import org.eclipse.jetty.util.BufferUtil;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.NanoTime;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.eclipse.jetty.util.thread.Invocable;
import org.jspecify.annotations.Nullable;
import sdp.common.async.Futures;
import sdp.common.http.ClientLink;
import sdp.common.http.Messages;
import sdp.common.http.Presence;
import sdp.common.http.Refusal;
import sdp.common.http.Site;

/**
 * A client's HTTP/1 connection. It extends a class internal to Jetty because nothing public tells how a target was
 * written, or sees how every response ends. However a handler writes and fails, a client can tell a cut body from a
 * whole one, and can read an answer that came before the end of its upload. Its plain fields belong to the thread that
 * is parsing, of which Jetty runs one at a time.
 */
final class InboundConnection extends HttpConnection implements ClientLink {
    private static final String TOO_SLOW = """
            HTTP/1.1 408 Request Timeout\r
            Connection: close\r
            Content-Type: text/plain; charset=utf-8\r
            \r
            the request's head took longer than --idle-timeout
            """;

    private final PortConnector connector;
    private final InboundEndPoint socket;
    private final @Nullable Site impersonated;
    private final Executor resumer = this::resume;
    private final Callback onReadable =
            Callback.from(Invocable.InvocationType.NON_BLOCKING, this::onFillable, this::onFillInterestedFailed);
    private volatile @Nullable Refusal refusal;
    private String rawTarget = "";
    private boolean readingHead;
    private long headBeganNanos;

    InboundConnection(HttpConfiguration configuration, PortConnector connector, EndPoint endPoint) {
        this(configuration, connector, endPoint, null);
    }

    private InboundConnection(
            HttpConfiguration configuration, PortConnector connector, EndPoint endPoint, @Nullable Site impersonated) {
        super(configuration, connector, endPoint);
        this.impersonated = impersonated;
        this.connector = connector;
        socket = (InboundEndPoint) TcpEndPoint.under(endPoint);
    }

    @Override
    public Handler handler() {
        return connector.handler;
    }

    @Override
    public RequestLog log() {
        return connector.log;
    }

    @Override
    public @Nullable Refusal admit() {
        readingHead = false;
        return refusal;
    }

    @Override
    public String rawTarget(Request request) {
        return rawTarget;
    }

    @Override
    public Presence presence() {
        return socket.presence();
    }

    @Override
    public void impersonate(Request connect, Site site, SslContextFactory.Server tls) {
        SSLEngine engine = tls.newSSLEngine();
        engine.setUseClientMode(false);
        SslConnection secure =
                new SslConnection(connector.getByteBufferPool(), connector.getExecutor(), tls, getEndPoint(), engine);
        EndPoint inside = secure.getSslEndPoint();
        inside.setConnection(new InboundConnection(getHttpConfiguration(), connector, inside, site));
        connect.setAttribute(HttpStream.UPGRADE_CONNECTION_ATTRIBUTE, secure);
    }

    @Override
    public void onOpen() {
        refusal = connector.admit(getEndPoint());
        if (refusal == null || connector.refusedOpened()) {
            super.onOpen();
        } else {
            close();
        }
    }

    /** A head that trickles in is never idle, so each arrival is checked against a deadline for the whole of it. */
    @Override
    public void onFillable() {
        if (!readingHead) {
            readingHead = true;
            headBeganNanos = System.nanoTime();
        } else if (NanoTime.millisSince(headBeganNanos) > connector.getIdleTimeout()) {
            getEndPoint()
                    .write(
                            Callback.from(Invocable.InvocationType.NON_BLOCKING, this::close),
                            US_ASCII.encode(TOO_SLOW));
            return;
        }
        super.onFillable();
    }

    @Override
    public void onClose(Throwable cause) {
        if (refusal != null) {
            connector.refusedClosed();
        }
        super.onClose(cause);
    }

    @Override
    protected Executor getExecutor() {
        return resumer;
    }

    /**
     * After a response that finished on another thread, Jetty hands the connection to the pool, only to find that the
     * next request has not come yet. Waiting for it on the selector saves that hand-off and two reads.
     */
    private void resume(Runnable task) {
        if (task == this
                && isRequestBufferEmpty()
                && getParser().isStart()
                && getEndPoint().isOpen()
                && !getEndPoint().isInputShutdown()) {
            fillInterested(onReadable);
        } else {
            super.getExecutor().execute(task);
        }
    }

    @Override
    protected HttpParser newHttpParser(HttpCompliance compliance) {
        return new RequestParser(
                (HttpParser.RequestHandler) super.newHttpParser(compliance).getHandler(), getHttpConfiguration());
    }

    @Override
    protected HttpStreamOverHTTP1 newHttpStream(String method, String uri, HttpVersion version) {
        rawTarget = ((RequestParser) getParser()).asSent(uri);
        if (impersonated != null && rawTarget.startsWith("/")) {
            rawTarget = impersonated + rawTarget;
        }
        return new Stream(method, version);
    }

    private final class Stream extends HttpStreamOverHTTP1 {
        /** Whether only the connection's end marks the body's. Writes follow each other, so it needs no lock. */
        private boolean unframed;

        Stream(String method, HttpVersion version) {
            super(method, rawTarget, version);
        }

        @Override
        public void send(
                MetaData.Request request,
                MetaData.@Nullable Response head,
                boolean last,
                ByteBuffer content,
                Callback callback) {
            if (head != null && !last && head.getContentLength() < 0 && !Messages.hasNoBody(head.getStatus())) {
                super.send(request, framed(head), false, content, callback);
            } else if (last && unframed) {
                Runnable end = () -> {
                    socket.resetOnClose(false);
                    super.send(request, null, true, BufferUtil.EMPTY_BUFFER, callback);
                };
                super.send(
                        request,
                        null,
                        false,
                        content,
                        Callback.from(callback.getInvocationType(), end, callback::failed));
            } else {
                super.send(request, head, last, content, callback);
            }
        }

        /** On a connection that is to close, Jetty would end the body by closing, which looks the same as a failure. */
        private MetaData.Response framed(MetaData.Response head) {
            if (getHttpVersion() != HttpVersion.HTTP_1_1) {
                unframed = true;
                socket.resetOnClose(true);
                return head;
            }
            HttpFields fields = HttpFields.build(head.getHttpFields()).put(HttpHeader.TRANSFER_ENCODING, "chunked");
            return new MetaData.Response(
                    head.getStatus(), head.getReason(), head.getHttpVersion(), fields, -1, head.getTrailersSupplier());
        }

        @Override
        public void succeeded() {
            if (answeredEarly()) {
                linger(super::succeeded);
            } else {
                super.succeeded();
            }
        }

        @Override
        public void failed(Throwable failure) {
            if (answeredEarly()) {
                linger(() -> super.failed(failure));
            } else {
                super.failed(failure);
            }
        }

        private boolean answeredEarly() {
            return (getParser().inContentState() || getParser().isClose())
                    && getGenerator().isEnd()
                    && !socket.isInputShutdown()
                    && getHttpChannel().getRequest().getAttribute(UPGRADE_CONNECTION_ATTRIBUTE) == null;
        }

        private void linger(Runnable finish) {
            getEndPoint().shutdownOutput();
            Futures.always(socket.linger(), () -> {
                finish.run();
                socket.close();
            });
        }
    }
}
