package sdp.common.tls;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Objects;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.eclipse.jetty.util.thread.Scheduler;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import sdp.common.base.UserError;

/**
 * A daemon's own certificate and the authorities that it trusts, which can be replaced while it runs. Connections that
 * are open keep what they began with.
 */
public final class Certificates {
    private static final Logger LOG = LoggerFactory.getLogger(Certificates.class);
    private static final long WATCH_SECONDS = 2;

    private final SslContextFactory.@Nullable Server server;
    private final SslContextFactory.Client client;

    @GuardedBy("this")
    private Sources sources;

    @GuardedBy("this")
    private String loadedStamp;

    @GuardedBy("this")
    private int failures;

    /** The PEM files. A certificate and its key come together, or not at all. */
    public record Sources(
            @Nullable Path certificate,
            @Nullable Path key,
            @Nullable Path authorities) {
        private SslContextFactory.@Nullable Server server() {
            return certificate == null || key == null ? null : Tls.server(certificate, key);
        }

        /** Changes when a file is written, replaced, or linked elsewhere. It is empty if there are no files. */
        private String stamp() {
            return Stream.of(certificate, key, authorities)
                    .filter(Objects::nonNull)
                    .map(Sources::stamp)
                    .collect(Collectors.joining(" "));
        }

        private static String stamp(Path file) {
            try {
                BasicFileAttributes facts = Files.readAttributes(file, BasicFileAttributes.class);
                return facts.fileKey() + " " + facts.size() + " " + facts.lastModifiedTime();
            } catch (IOException e) {
                return "missing";
            }
        }
    }

    /** Throws a {@link UserError} if a file is unusable. */
    public Certificates(Sources sources) {
        this.sources = sources;
        loadedStamp = sources.stamp();
        server = sources.server();
        client = Tls.client(sources.authorities());
    }

    public SslContextFactory.@Nullable Server server() {
        return server;
    }

    public SslContextFactory.Client client() {
        return client;
    }

    /** Reads the files, or throws a {@link UserError}. Nothing changes until the result is run. */
    public Runnable prepare(Sources next) {
        String stamp = next.stamp();
        SslContextFactory.Server nextServer = next.server();
        SslContextFactory.Client nextClient = Tls.client(next.authorities());
        UserError.unless((server == null) == (nextServer == null), "turning TLS on or off needs a restart");
        return () -> install(next, stamp, nextServer, nextClient);
    }

    private synchronized void install(
            Sources next,
            String stamp,
            SslContextFactory.@Nullable Server nextServer,
            SslContextFactory.Client nextClient) {
        try {
            if (server != null && nextServer != null) {
                server.reload(factory -> factory.setKeyStore(nextServer.getKeyStore()));
            }
            if (sources.authorities() != null || next.authorities() != null) {
                client.reload(factory -> factory.setTrustStore(nextClient.getTrustStore()));
            }
        } catch (Exception e) {
            throw new UserError("cannot use the new certificates: " + e.getMessage(), e);
        }
        sources = next;
        loadedStamp = stamp;
        failures = 0;
    }

    /** Follows the files until the scheduler stops, since whatever renews a certificate may not know whom to tell. */
    public void watch(Scheduler scheduler, Executor executor) {
        scheduler.schedule(
                () -> executor.execute(() -> {
                    look();
                    watch(scheduler, executor);
                }),
                WATCH_SECONDS,
                TimeUnit.SECONDS);
    }

    private synchronized void look() {
        if (sources.stamp().equals(loadedStamp)) {
            return;
        }
        try {
            prepare(sources).run();
            LOG.info("The certificate files have changed, and the new ones are in use");
        } catch (UserError e) {
            // The first look may fall between the writing of a certificate and of its key.
            if (++failures == 2) {
                LOG.warn("Keeping the old certificates: {}", e.getMessage());
            }
        }
    }
}
