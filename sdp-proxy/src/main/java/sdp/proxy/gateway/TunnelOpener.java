package sdp.proxy.gateway;

import com.github.benmanes.caffeine.cache.AsyncCache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Executor;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.BufferUtil;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.component.LifeCycle;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import sdp.common.async.Futures;
import sdp.common.base.UserError;
import sdp.common.gateway.fetch.OtherHost;
import sdp.common.gateway.site.SiteTable;
import sdp.common.http.ClientLink;
import sdp.common.http.Site;
import sdp.common.http.Target;
import sdp.common.tls.Authority;
import sdp.proxy.request.ClientHandler;

/**
 * Answers CONNECT tunnels to a gateway's sites itself, for clients that can only be given {@code https_proxy}. The
 * authority is made once, for the sites of that day, and never replaced, since clients have been told to trust it. A
 * tunnel to a site that it does not cover stays closed, and so still works.
 */
final class TunnelOpener {
    private static final Logger LOG = LoggerFactory.getLogger(TunnelOpener.class);

    private final Path folder;
    private final AsyncCache<String, SslContextFactory.Server> servers;
    private volatile @Nullable Authority authority;
    private volatile List<OtherHost> hosts = List.of();

    /** Throws a {@link UserError} if the folder cannot be used. */
    TunnelOpener(Path folder, Executor executor) {
        this.folder = folder;
        servers = Caffeine.newBuilder()
                .executor(executor)
                .maximumSize(1024)
                .expireAfterWrite(Duration.ofDays(1))
                .buildAsync();
        authority = Authority.load(folder);
        try {
            UserError.unless(
                    authority != null || Files.isWritable(Files.createDirectories(folder)),
                    "--open-tunnels cannot write to " + folder);
        } catch (IOException e) {
            throw new UserError("--open-tunnels cannot use " + folder + " as a folder: " + e, e);
        }
    }

    Path certificateFile() {
        return folder.resolve(Authority.CERTIFICATE_FILE).toAbsolutePath();
    }

    /** Takes each new table. It may write files. */
    synchronized void learn(SiteTable table) {
        List<OtherHost> listed = table.sites().stream()
                .flatMap(site -> site.secureHosts().stream())
                .toList();
        List<String> names = listed.stream().map(OtherHost::host).distinct().toList();
        if (names.isEmpty()) {
            hosts = List.of();
            return;
        }
        try {
            Authority issuer = authority != null ? authority : Authority.create(folder, names);
            authority = issuer;
            hosts = listed.stream().filter(host -> issuer.covers(host.host())).toList();
            names.stream()
                    .filter(name -> !issuer.covers(name))
                    .forEach(name -> LOG.warn(
                            "Tunnels to {} are not opened, since {} was made without it. Remove that file and restart, and have clients trust the new one",
                            name,
                            certificateFile()));
        } catch (UserError e) {
            LOG.warn("Tunnels are not opened: {}", e.getMessage());
        }
    }

    /** Whether it has taken the request. */
    boolean open(Request request, Response response, Callback callback) {
        Site named = Target.of(request).site();
        Site site = new Site("https", named.host(), named.port());
        Authority issuer = authority;
        if (issuer == null || hosts.stream().noneMatch(host -> host.matches(site))) {
            return false;
        }
        Futures.then(
                servers.get(site.host(), host -> started(issuer.serverFor(host))),
                tls -> {
                    ClientLink.of(request).impersonate(request, site, tls);
                    ClientHandler.markTunnel(response.getHeaders());
                    response.setStatus(HttpStatus.OK_200);
                    response.write(true, BufferUtil.EMPTY_BUFFER, callback);
                },
                callback::failed);
        return true;
    }

    private static SslContextFactory.Server started(SslContextFactory.Server tls) {
        LifeCycle.start(tls);
        return tls;
    }
}
