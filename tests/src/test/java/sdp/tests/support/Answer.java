package sdp.tests.support;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import sdp.common.address.Addresses;

/** One request on a connection of its own, sent byte for byte. The body is read only when the test asks for it. */
public final class Answer implements AutoCloseable {
    private final Socket socket;
    private final InputStream input;
    private final boolean toHead;
    private final List<Message> interim = new ArrayList<>();
    private Message head;
    private InputStream body;
    private byte[] bytes;

    /** Sends the request and returns at once. {@code target} is a URL for a forward proxy, else a path. */
    public Answer(InetSocketAddress to, String method, String target, String... headers) throws IOException {
        this(new Socket(to.getAddress(), to.getPort()), request(to, method, target, headers));
    }

    /** Sends any text on a socket that the test has connected. */
    public Answer(Socket socket, String request) throws IOException {
        this.socket = socket;
        toHead = request.startsWith("HEAD ");
        socket.setSoTimeout(60_000);
        input = new BufferedInputStream(socket.getInputStream());
        send(request);
    }

    public static String request(InetSocketAddress to, String method, String target, String... headers) {
        String host = target.startsWith("http") ? target.split("/")[2] : Addresses.format(to);
        StringBuilder request = new StringBuilder(method + " " + target + " HTTP/1.1\r\nHost: " + host + "\r\n");
        Stream.of(headers).forEach(header -> request.append(header).append("\r\n"));
        return request + "\r\n";
    }

    /** Sends more: a body, or what goes through a tunnel. */
    public Answer send(String text) throws IOException {
        socket.getOutputStream().write(text.getBytes(ISO_8859_1));
        return this;
    }

    /** What follows on the connection, framing included. */
    public InputStream wire() {
        return input;
    }

    /** The 1xx heads that came before the final one. */
    public List<Message> interim() throws IOException {
        head();
        return interim;
    }

    /** A whole GET. */
    public static Answer get(InetSocketAddress to, String target, String... headers) throws IOException {
        return new Answer(to, "GET", target, headers).readAll();
    }

    public Answer readAll() throws IOException {
        try (socket) {
            bytes = stream().readAllBytes();
        }
        return this;
    }

    /** The final head, waiting for it if need be. */
    public Message head() throws IOException {
        while (head == null || head.target().startsWith("1")) {
            if (head != null) {
                interim.add(head);
            }
            head = Message.read(input);
            if (head == null) {
                throw new EOFException("the connection closed with no response");
            }
        }
        return head;
    }

    public int status() throws IOException {
        return Integer.parseInt(head().target());
    }

    public String header(String name) throws IOException {
        return head().header(name);
    }

    public String cacheStatus() throws IOException {
        return header("Cache-Status");
    }

    public InputStream stream() throws IOException {
        if (body == null) {
            boolean empty = toHead || status() == 204 || status() == 304;
            Message framing = head();
            body = empty ? InputStream.nullInputStream() : framing.body(input, true);
        }
        return body;
    }

    /** What has not yet been taken from {@link #stream}. */
    public byte[] bytes() throws IOException {
        return bytes == null ? readAll().bytes : bytes;
    }

    public String text() throws IOException {
        return new String(bytes(), UTF_8);
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }
}
