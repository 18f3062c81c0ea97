package sdp.lab.live.load;

import java.net.InetSocketAddress;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.stream.Stream;
import org.eclipse.jetty.client.HttpClient;
import org.eclipse.jetty.client.HttpProxy;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.util.component.LifeCycle;
import sdp.common.tls.Tls;
import sdp.lab.live.site.Page;
import sdp.lab.live.site.Resource;

/** A client of one proxy. Like a browser it reads a page and then its parts over a few connections, but keeps nothing. */
final class Browser implements AutoCloseable {
    private static final Duration LONGEST_SILENCE = Duration.ofMinutes(1);

    private final HttpClient client = new HttpClient();
    private final String origin;

    Browser(URI origin, InetSocketAddress proxy, int connections, Executor executor) {
        this.origin = origin.toString();
        client.setExecutor(executor);
        // The default sets up TLS at once, which would add its classes to the daemons' archive.
        client.setSslContextFactory(Tls.client(null));
        client.setFollowRedirects(false);
        client.setMaxConnectionsPerDestination(connections);
        client.setIdleTimeout(LONGEST_SILENCE.toMillis());
        client.setResponseBufferSize(64 * 1024);
        client.getProxyConfiguration().addProxy(new HttpProxy(proxy.getHostString(), proxy.getPort()));
        LifeCycle.start(client);
        client.getContentDecoderFactories().clear();
    }

    /** @param problems one line for each request that did not give the right bytes */
    record Loaded(List<String> problems, long misses) {}

    Loaded load(Page page) {
        List<String> problems = new ArrayList<>();
        BodyCheck document = get(page.document(), HttpFields.EMPTY);
        document.awaitProblem().ifPresent(problems::add);
        HttpFields referer = HttpFields.build()
                .put(HttpHeader.REFERER, origin + page.document().path());
        List<BodyCheck> embedded =
                page.embedded().stream().map(part -> get(part, referer)).toList();
        embedded.forEach(check -> check.awaitProblem().ifPresent(problems::add));
        return new Loaded(
                problems,
                Stream.concat(Stream.of(document), embedded.stream())
                        .filter(BodyCheck::isMiss)
                        .count());
    }

    private BodyCheck get(Resource file, HttpFields fields) {
        BodyCheck check = new BodyCheck(file);
        client.newRequest(origin)
                .path(file.path())
                .headers(headers -> headers.add(fields))
                .send(check);
        return check;
    }

    @Override
    public void close() {
        LifeCycle.stop(client);
    }
}
