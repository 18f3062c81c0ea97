package sdp.common.gateway.front;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.BufferUtil;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;
import sdp.common.async.Futures;
import sdp.common.body.Streams;
import sdp.common.caching.References;
import sdp.common.gateway.site.Place;
import sdp.common.gateway.site.SiteClient;
import sdp.common.http.Target;

/**
 * Points the links in an answer back at the daemon that the client asked. Caches and seals hold the site's own bytes, so
 * one copy serves every proxy and every name of one. Writes follow each other, so its fields need no lock.
 */
final class SiteResponse extends Response.Wrapper {
    private static final Pattern IN_LINK_FIELD = Pattern.compile("<([^>]*)>");

    private final Front.Visit visit;
    private boolean begun;

    /** Null if the body goes as it is. */
    private @Nullable LinkRewriter rewriter;

    private @Nullable Gunzip gunzip;

    SiteResponse(Request request, Response response, Front.Visit visit) {
        super(request, response);
        this.visit = visit;
    }

    @Override
    public boolean isCommitted() {
        return begun || super.isCommitted();
    }

    @Override
    public void write(boolean last, ByteBuffer bytes, Callback callback) {
        if (!begun) {
            begun = true;
            begin();
        }
        LinkRewriter links = rewriter;
        if (links == null) {
            super.write(last, bytes, callback);
            return;
        }
        Futures.then(
                rewrite(links, Objects.requireNonNullElse(bytes, BufferUtil.EMPTY_BUFFER))
                        .thenCompose(sent -> last ? end(links) : Futures.done()),
                sent -> callback.succeeded(),
                callback::failed);
    }

    private CompletableFuture<Void> rewrite(LinkRewriter links, ByteBuffer bytes) {
        Gunzip packed = gunzip;
        if (packed == null) {
            return Streams.write(getWrapped(), false, links.take(bytes));
        }
        packed.give(bytes);
        return Futures.repeat(() -> {
            try {
                ByteBuffer plain = packed.next();
                return plain == null
                        ? CompletableFuture.completedFuture(false)
                        : Streams.write(getWrapped(), false, links.take(plain)).thenApply(sent -> true);
            } catch (IOException e) {
                return CompletableFuture.failedFuture(e);
            }
        });
    }

    private CompletableFuture<Void> end(LinkRewriter links) {
        try {
            if (gunzip != null) {
                gunzip.end();
            }
            return Streams.write(getWrapped(), true, links.finish());
        } catch (IOException e) {
            return CompletableFuture.failedFuture(e);
        }
    }

    private void begin() {
        HttpFields.Mutable headers = getHeaders();
        Place place = visit.place();
        String moved = headers.get(SiteClient.BASE_FIELD);
        Target base =
                Objects.requireNonNullElse(moved == null ? null : References.resolve(place.url(), moved), place.url());
        headers.remove(SiteClient.BASE_FIELD);
        if (visit.approach() == Front.Approach.MIRROR) {
            // To the client all sites are one host, so one site's cookie would go to the others.
            headers.remove(HttpHeader.SET_COOKIE);
            relink(headers, HttpHeader.LOCATION.asString(), link -> relink(base, link));
            relink(
                    headers,
                    "Link",
                    links -> IN_LINK_FIELD
                            .matcher(links)
                            .replaceAll(link -> Matcher.quoteReplacement("<" + relink(base, link.group(1)) + ">")));
        }
        if (place.hasLinks()) {
            rewriteBody(headers, base);
        }
    }

    private static void relink(HttpFields.Mutable headers, String name, UnaryOperator<String> change) {
        if (headers.contains(name)) {
            headers.put(name, change.apply(String.join(", ", headers.getValuesList(name))));
        }
    }

    private void rewriteBody(HttpFields.Mutable headers, Target base) {
        String coding = headers.get(HttpHeader.CONTENT_ENCODING);
        if (coding != null && !coding.equalsIgnoreCase("gzip")) {
            return;
        }
        String etag = headers.get(HttpHeader.ETAG);
        headers.put(HttpHeader.ETAG, etag == null || etag.startsWith("W/") ? etag : "W/" + etag);
        Stream.of("Content-Encoding", "Content-Length", "Content-MD5", "Accept-Ranges")
                .forEach(headers::remove);
        if (HttpStatus.hasNoBody(getStatus()) || getRequest().getMethod().equals("HEAD")) {
            return;
        }
        Pattern links = getStatus() != HttpStatus.OK_200
                ? null
                : visit.place()
                        .site()
                        .kind()
                        .linksIn(Objects.requireNonNullElse(headers.get(HttpHeader.CONTENT_TYPE), ""));
        UnaryOperator<String> change = link -> relink(base, LinkEscapes.decode(link));
        rewriter = new LinkRewriter(links, change);
        gunzip = coding == null ? null : new Gunzip();
    }

    /** A link to what the gateway does not fetch is made whole, and leads the client there itself. */
    private String relink(Target base, String link) {
        Target url = link.startsWith("#") ? null : References.resolve(base, link);
        if (url == null) {
            return link;
        }
        String fragment = link.contains("#") ? link.substring(link.indexOf('#')) : "";
        Place place = visit.approach() == Front.Approach.MIRROR
                ? visit.table().linkedFrom(visit.place().site(), url)
                : null;
        return (place == null ? url.url() : visit.asked().site() + place.frontPath()) + fragment;
    }
}
