package sdp.common.gateway.kind;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.jspecify.annotations.Nullable;
import sdp.common.caching.ByteRange;
import sdp.common.gateway.fetch.Arrival;
import sdp.common.gateway.fetch.WatchedBody;
import sdp.common.http.Refusal;

/**
 * A digest in one of the two algorithms that the OCI image specification registers, such as {@code sha256:HEX}.
 *
 * @param failures how often the registry has sent other bytes for it
 */
record OciDigest(String text, int failures) {
    static final String FIELD = "Docker-Content-Digest";
    private static final Pattern FORM = Pattern.compile("sha256:[0-9a-f]{64}|sha512:[0-9a-f]{128}");

    static @Nullable OciDigest parse(@Nullable String text) {
        return text != null && FORM.matcher(text).matches() ? new OciDigest(text, 0) : null;
    }

    String hex() {
        return text.substring(text.indexOf(':') + 1);
    }

    /** Each failure makes a new tag, so that what a cache has kept of the wrong bytes is never completed or joined. */
    String etag() {
        return '"' + text + (failures == 0 ? "" : "-" + failures) + '"';
    }

    /** The answer with this digest as its only validator, since each copy of a blob has its own tag and date. */
    Arrival label(Arrival arrival) {
        if (!HttpStatus.isSuccess(arrival.status())) {
            return arrival;
        }
        HttpFields headers = HttpFields.build(arrival.reply().headers())
                .remove(HttpHeader.LAST_MODIFIED)
                .put(HttpHeader.ETAG, etag())
                .put(FIELD, text);
        return arrival.with(arrival.reply().with(arrival.status(), headers));
    }

    /** The answer to a GET. If it has the whole body, that fails before its last bytes unless it has this digest. */
    Arrival verify(Arrival arrival, Runnable onFailure) {
        HttpFields headers = arrival.reply().headers();
        ByteRange part = arrival.status() == HttpStatus.PARTIAL_CONTENT_206 ? ByteRange.ofResponse(headers) : null;
        if (part == null ? arrival.status() != HttpStatus.OK_200 : part.length() != ByteRange.sizeOfWhole(headers)) {
            return arrival;
        }
        MessageDigest hash = newHash();
        return arrival.with(WatchedBody.of(arrival.reply(), new WatchedBody.Watcher() {
            @Override
            public void see(ByteBuffer bytes) {
                hash.update(bytes);
            }

            @Override
            public void end() throws IOException {
                if (!text.endsWith(HexFormat.of().formatHex(hash.digest()))) {
                    onFailure.run();
                    throw new Refusal(
                            HttpStatus.BAD_GATEWAY_502, arrival.target().site() + " sent bytes that are not " + text);
                }
            }
        }));
    }

    private MessageDigest newHash() {
        try {
            return MessageDigest.getInstance(text.startsWith("sha256") ? "SHA-256" : "SHA-512");
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every JDK has SHA-256 and SHA-512", e);
        }
    }
}
