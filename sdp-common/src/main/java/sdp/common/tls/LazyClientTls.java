package sdp.common.tls;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.net.InetSocketAddress;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import org.eclipse.jetty.util.ssl.SslContextFactory;

/** Reads the system's roots at the first TLS connection and not at start. That is slow, and many daemons never make one. */
final class LazyClientTls extends SslContextFactory.Client {
    @GuardedBy("this")
    private boolean loaded;

    @Override
    protected void doStart() {}

    @Override
    public SSLEngine newSSLEngine() {
        loadOnce();
        return super.newSSLEngine();
    }

    @Override
    public SSLEngine newSSLEngine(String host, int port) {
        loadOnce();
        return super.newSSLEngine(host, port);
    }

    @Override
    public SSLEngine newSSLEngine(InetSocketAddress address) {
        loadOnce();
        return super.newSSLEngine(address);
    }

    @Override
    public SSLContext getSslContext() {
        loadOnce();
        return super.getSslContext();
    }

    private synchronized void loadOnce() {
        if (!loaded) {
            try {
                super.doStart();
            } catch (Exception e) {
                throw new IllegalStateException("cannot set up TLS", e);
            }
            loaded = true;
        }
    }
}
