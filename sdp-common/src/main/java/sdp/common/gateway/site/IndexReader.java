package sdp.common.gateway.site;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import sdp.common.admin.Names;
import sdp.common.async.Futures;
import sdp.common.caching.Digest;
import sdp.common.caching.References;
import sdp.common.gateway.document.Document;
import sdp.common.gateway.document.Documents;
import sdp.common.gateway.document.Link;
import sdp.common.gateway.document.LinkReader;
import sdp.common.gateway.fetch.Arrival;
import sdp.common.gateway.kind.Kind;
import sdp.common.gateway.kind.Nature;
import sdp.common.http.Target;
import sdp.common.transport.out.WatchedBody;

/**
 * Learns the digests in an index as it passes. Its last bytes wait until the copies that it outdates have been taken
 * back, so that a client which has read it is not then given one of them.
 */
final class IndexReader implements WatchedBody.Watcher {
    private static final Logger LOG = LoggerFactory.getLogger(IndexReader.class);

    /** Longer than a purge waits for members, and shorter than pip waits for a byte. The reading goes on after it. */
    private static final long LONGEST_HOLD_SECONDS = 8;

    private final SiteRecords records;
    private final SiteTable table;
    private final Place place;
    private final Target base;
    private final LinkReader.Format format;
    private final Document document;
    private CompletableFuture<Void> busy = Futures.done();

    private IndexReader(SiteRecords records, SiteTable table, Place place, Arrival arrival, LinkReader.Format format) {
        this.records = records;
        this.table = table;
        this.place = place;
        this.format = format;
        base = arrival.target();
        document = records.documents().begin(arrival.reply().headers().get(HttpHeader.CONTENT_ENCODING));
    }

    /** Takes the answer to a GET, which need not be an index. */
    static Arrival watch(SiteRecords records, SiteTable table, Place place, Arrival arrival) {
        HttpFields headers = arrival.reply().headers();
        LinkReader.Format format = arrival.isWhole() ? place.format(headers) : null;
        return format == null || !Documents.canDecode(headers.get(HttpHeader.CONTENT_ENCODING))
                ? arrival
                : arrival.with(
                        WatchedBody.of(arrival.reply(), new IndexReader(records, table, place, arrival, format)));
    }

    @Override
    public void see(ByteBuffer bytes) {
        if (!busy.isCompletedExceptionally()) {
            busy = document.append(bytes);
        }
    }

    @Override
    public void end() {
        busy = busy.thenCompose(kept -> document.checkSize())
                .thenCompose(fits -> document.run(this::read))
                .thenCompose(Futures::all)
                .whenComplete((all, error) -> {
                    document.close();
                    if (error != null) {
                        LOG.warn(
                                "Cannot read the hashes in {}: {}",
                                Names.url(place.url().url()),
                                Futures.cause(error).toString());
                    }
                })
                .copy()
                .completeOnTimeout(null, LONGEST_HOLD_SECONDS, TimeUnit.SECONDS);
    }

    @Override
    public CompletableFuture<Void> caughtUp() {
        return busy;
    }

    @Override
    public void abandoned() {
        document.close();
    }

    private List<CompletableFuture<Void>> read() {
        List<CompletableFuture<Void>> takingBack = new ArrayList<>();
        Kind kind = place.site().kind();
        String source = kind.templateFor(place.path());
        String key = source == null ? null : place.site().url().at(source).url();
        String template = key == null ? null : records.templates().get(key);
        try (LinkReader links = format.open(document.open())) {
            for (Link link = links.next(); link != null; link = links.next()) {
                if (key == null) {
                    note(resolve(link), link, takingBack);
                } else if (place.path().equals(source)) {
                    records.templates().put(key, link.reference());
                } else if (template != null) {
                    note(References.resolve(base, kind.fill(template, link)), link, takingBack);
                }
            }
        } catch (IOException e) {
            // A registry may serve other things than indexes at paths that its kind does not know.
            LOG.debug("No more hashes can be read in {}", place.url(), e);
        }
        return takingBack;
    }

    private @Nullable Target resolve(Link link) {
        return switch (link.base()) {
            case DOCUMENT -> References.resolve(base, link.reference());
            case REQUEST -> References.resolve(place.url(), link.reference());
            case SITE -> place.site().url().at(link.reference());
        };
    }

    private void note(@Nullable Target url, Link link, List<CompletableFuture<Void>> takingBack) {
        if (url != null) {
            noteDigest(url, link.digest(), takingBack);
        }
        if (url != null && link.metadataDigest() != null) {
            noteDigest(
                    new Target(url.site(), url.path().replaceFirst("(?=\\?)|$", ".metadata")),
                    link.metadataDigest(),
                    takingBack);
        }
    }

    /** An index speaks only for its own site's files. */
    private void noteDigest(Target url, @Nullable Digest digest, List<CompletableFuture<Void>> takingBack) {
        Place file = digest == null ? null : Place.of(place.site(), url);
        if (digest != null && file != null && file.nature() == Nature.PACKAGE) {
            Target name = file.name(table.ruleFor(file));
            CompletableFuture<Void> done = place.site().kind().listsWholeFiles()
                    ? records.digests().list(name, digest)
                    : records.digests().listPart(name, digest);
            if (!done.isDone()) {
                takingBack.add(done);
            }
        }
    }
}
