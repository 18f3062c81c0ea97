package sdp.lab.live.link;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.channels.SelectionKey;
import java.nio.channels.SocketChannel;

/** A caller's connection through a link to the host behind it: two sockets, and a flow each way. */
final class Connection {
    private final SelectionKey caller;
    private final SelectionKey host;
    private final Flow inbound;
    private final Flow outbound;

    Connection(Link link, SocketChannel callerSocket, SocketChannel hostSocket) throws IOException {
        Sockets.configure(callerSocket);
        Sockets.configure(hostSocket);
        caller = link.loop.register(callerSocket, 0, this::onReady);
        host = link.loop.register(hostSocket, 0, this::onReady);
        inbound = new Flow(link.inbound, caller, host, new RequestCounter(link.requests), this);
        outbound = new Flow(link.outbound, host, caller, bytes -> {}, this);
    }

    void connect(InetSocketAddress target) {
        try {
            ((SocketChannel) host.channel()).connect(target);
            host.interestOps(SelectionKey.OP_CONNECT);
            finishConnect();
        } catch (IOException e) {
            reset();
        }
    }

    private void finishConnect() {
        try {
            if (((SocketChannel) host.channel()).finishConnect()) {
                caller.interestOps(SelectionKey.OP_READ);
                host.interestOps(SelectionKey.OP_READ);
            }
        } catch (IOException e) {
            reset();
        }
    }

    private void onReady(SelectionKey key) {
        if (key.isConnectable()) {
            finishConnect();
            return;
        }
        boolean atHost = key.equals(host);
        if (key.isReadable()) {
            (atHost ? outbound : inbound).onReadable();
        }
        if (key.isWritable()) {
            (atHost ? inbound : outbound).deliver();
        }
    }

    void closeIfFinished() throws IOException {
        if (inbound.isFinished() && outbound.isFinished()) {
            caller.channel().close();
            host.channel().close();
        }
    }

    void reset() {
        Sockets.reset(caller.channel());
        Sockets.reset(host.channel());
    }
}
