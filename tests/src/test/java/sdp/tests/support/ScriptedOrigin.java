package sdp.tests.support;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import sdp.common.address.Addresses;
import sdp.common.caching.ByteRange;
import sdp.common.wire.Protocol;
import sdp.server.origincheck.OriginProbe;

/** A web server that does exactly what a test says, a thread to a connection, and records what it was asked. */
public final class ScriptedOrigin implements AutoCloseable {
    public static final String FRESH = "Cache-Control: max-age=3600";

    private final ServerSocket listener = new ServerSocket(0, 200, InetAddress.getLoopbackAddress());
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
    private final Map<String, Script> scripts = new ConcurrentHashMap<>();
    private final List<Message> requests = new CopyOnWriteArrayList<>();
    private final List<Message> strangers = new CopyOnWriteArrayList<>();
    private final AtomicLong bodyBytes = new AtomicLong();

    /** Answers one request. Throwing, or {@link Call#hangUp}, closes the connection. */
    public interface Script {
        void answer(Call call) throws Exception;
    }

    public ScriptedOrigin() throws IOException {
        threads.submit(() -> {
            while (true) {
                Socket socket = listener.accept();
                sockets.add(socket);
                threads.submit(() -> converse(socket));
            }
        });
    }

    public static byte[] randomBytes(int size, long seed) {
        byte[] bytes = new byte[size];
        new SplittableRandom(seed).nextBytes(bytes);
        return bytes;
    }

    public static String etagOf(byte[] body) {
        return "\"" + Integer.toHexString(Arrays.hashCode(body)) + "\"";
    }

    public InetSocketAddress address() {
        return (InetSocketAddress) listener.getLocalSocketAddress();
    }

    public String url() {
        return "http://" + Addresses.format(address());
    }

    /** Scripts an exact target, or with "*" every other one. */
    public void on(String target, Script script) {
        scripts.put(target, script);
    }

    /** Serves a body as a file server would: with an ETag, 304s and single ranges. */
    public byte[] file(String target, byte[] body, String... headers) {
        on(target, call -> call.file(body, headers));
        return body;
    }

    /** The requests with which a shim has asked whether an object is open. They are not among {@link #requests}. */
    public List<Message> strangerProbes() {
        return List.copyOf(strangers);
    }

    public List<Message> requests() {
        return List.copyOf(requests);
    }

    public List<Message> requests(String target) {
        return requests.stream()
                .filter(request -> request.target().equals(target))
                .toList();
    }

    /** The body bytes sent so far, counted before they are written. */
    public long bodyBytes() {
        return bodyBytes.get();
    }

    public int openConnections() {
        return sockets.size();
    }

    private Void converse(Socket socket) throws Exception {
        try (socket) {
            socket.setTcpNoDelay(true);
            InputStream input = new BufferedInputStream(socket.getInputStream());
            for (Message request = Message.read(input); request != null; request = Message.read(input)) {
                if (request.target().equals(OriginProbe.PATH) && !scripts.containsKey(OriginProbe.PATH)) {
                    new Call(request, InputStream.nullInputStream(), socket).echoVisitor();
                    continue;
                }
                (Protocol.STRANGER_AGENT.equals(request.header("User-Agent")) ? strangers : requests).add(request);
                Call call = new Call(request, request.body(input, false), socket);
                scripts.getOrDefault(request.target(), scripts.getOrDefault("*", other -> other.respond(404, "none")))
                        .answer(call);
                call.upload.transferTo(OutputStream.nullOutputStream());
            }
        } finally {
            sockets.remove(socket);
        }
        return null;
    }

    @Override
    public void close() throws IOException {
        listener.close();
        for (Socket socket : sockets) {
            socket.close();
        }
        threads.shutdownNow();
    }

    /** One request, and the means to answer it. */
    public final class Call {
        public final Message request;
        public final InputStream upload;
        private final Socket socket;

        private Call(Message request, InputStream upload, Socket socket) {
            this.request = request;
            this.upload = upload;
            this.socket = socket;
        }

        /** Sends a head with just these fields, so the test chooses the framing. */
        public void head(int status, String... headers) throws IOException {
            String fields = Stream.of(headers).map(header -> header + "\r\n").collect(Collectors.joining());
            raw("HTTP/1.1 " + status + " Scripted\r\n" + fields + "\r\n");
        }

        public void raw(String text) throws IOException {
            socket.getOutputStream().write(text.getBytes(ISO_8859_1));
        }

        public void write(byte[] body, int from, int to) throws IOException {
            bodyBytes.addAndGet(to - from);
            socket.getOutputStream().write(body, from, to - from);
        }

        /** One chunk; an empty one ends the body. */
        public void chunk(byte[] body, int from, int to) throws IOException {
            raw(Integer.toHexString(to - from) + "\r\n");
            write(body, from, to);
            raw("\r\n");
        }

        public void respond(int status, String body, String... headers) throws IOException {
            respond(status, body.getBytes(UTF_8), headers);
        }

        public void respond(int status, byte[] body, String... headers) throws IOException {
            int length = request.method().equals("HEAD") ? 0 : body.length;
            // Counted first, since a client that needs only the head may then look at the count at once.
            bodyBytes.addAndGet(length);
            head(status, with(headers, "Content-Length: " + body.length));
            socket.getOutputStream().write(body, 0, length);
        }

        public void file(byte[] body, String... headers) throws IOException {
            String etag = etagOf(body);
            String[] fields = with(headers, "ETag: " + etag);
            String range = request.header("Range");
            boolean ranged =
                    range != null && (request.header("If-Range") == null || etag.equals(request.header("If-Range")));
            List<ByteRange> ranges = ranged ? ByteRange.parse(range, body.length) : null;
            if (String.valueOf(request.header("If-None-Match")).contains(etag)) {
                head(304, fields);
            } else if (ranges != null && ranges.isEmpty()) {
                respond(416, "", "Content-Range: bytes */" + body.length);
            } else if (ranges != null && ranges.size() == 1) {
                ByteRange part = ranges.get(0);
                respond(
                        206,
                        Arrays.copyOfRange(body, (int) part.from(), (int) part.to()),
                        with(fields, "Content-Range: " + part.asContentRange(body.length)));
            } else {
                respond(200, body, fields);
            }
        }

        /** Answers the shim's origin check as an attached server does. Unless it is scripted, that goes unrecorded. */
        public void echoVisitor() throws IOException {
            head(204, OriginProbe.HEADER + ": " + request.header("X-Forwarded-For"));
        }

        /** Says nothing until the other end gives up. */
        public void stall() throws IOException {
            socket.getInputStream().transferTo(OutputStream.nullOutputStream());
        }

        /** Says nothing until the other end gives up, which gives true, or until a latch opens. */
        public boolean isDroppedBefore(CountDownLatch latch) throws IOException {
            socket.setSoTimeout(20);
            while (latch.getCount() > 0) {
                try {
                    return socket.getInputStream().read() < 0;
                } catch (SocketTimeoutException stillThere) {
                    // Look at the latch again.
                }
            }
            socket.setSoTimeout(0);
            return false;
        }

        public void reset() throws IOException {
            socket.setSoLinger(true, 0);
            socket.close();
        }

        public void hangUp() throws IOException {
            socket.close();
        }

        private static String[] with(String[] headers, String more) {
            return Stream.concat(Stream.of(headers), Stream.of(more)).toArray(String[]::new);
        }
    }
}
