package sdp.proxy.mesh;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.util.HexFormat;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.zip.GZIPInputStream;
import java.util.zip.InflaterInputStream;
import org.brotli.dec.BrotliInputStream;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.util.BufferUtil;
import org.jsoup.parser.Parser;
import org.jspecify.annotations.Nullable;
import sdp.common.caching.References;
import sdp.common.http.Target;

/** Finds the images, styles and scripts that a page embeds from its own site. */
final class EmbeddedObjects {
    /** Also what keeps a small compressed page from unfolding without end. */
    static final int MAX_HTML_BYTES = 512 << 10;

    /** The attribute that names what each element embeds. */
    private static final Map<String, String> SOURCES = Map.of(
            "img",
            "src",
            "script",
            "src",
            "input",
            "src",
            "video",
            "poster",
            "body",
            "background",
            "link",
            "href",
            "base",
            "href");

    private static final Pattern EMBEDDING_LINK = Pattern.compile("(?i)\\b(stylesheet|icon|preload|modulepreload)\\b");
    private static final Pattern CHARSET = Pattern.compile("(?i)charset\\s*=\\s*[\"']?([a-z0-9][\\w-]*)");

    private EmbeddedObjects() {}

    /** In the page's order, each once. A page that cannot be decoded has none. */
    static List<Target> of(Target page, HttpFields headers, ByteBuffer body, int most) {
        List<StartTags.Tag> tags;
        try (InputStream html = decoded(headers.get(HttpHeader.CONTENT_ENCODING), body)) {
            tags = StartTags.in(text(html.readNBytes(MAX_HTML_BYTES), headers), SOURCES.keySet());
        } catch (IOException e) {
            return List.of();
        }
        Target base = baseOf(page, tags);
        Set<Target> found = new LinkedHashSet<>();
        for (StartTags.Tag tag : tags) {
            Target target = base != null && found.size() < most && embeds(tag)
                    ? References.onSameSite(base, escaped(sourceOf(tag)))
                    : null;
            if (target != null && !target.equals(page)) {
                found.add(target);
            }
        }
        return List.copyOf(found);
    }

    private static @Nullable Target baseOf(Target page, List<StartTags.Tag> tags) {
        for (StartTags.Tag tag : tags) {
            if (tag.name().equals("base") && !sourceOf(tag).isEmpty()) {
                return References.onSameSite(page, sourceOf(tag));
            }
        }
        return page;
    }

    private static boolean embeds(StartTags.Tag tag) {
        Map<String, String> attributes = tag.attributes();
        String relation = attributes.getOrDefault("rel", "").toLowerCase(Locale.ROOT);
        return !sourceOf(tag).isBlank()
                && !"lazy".equalsIgnoreCase(attributes.get("loading"))
                && switch (tag.name()) {
                    case "base" -> false;
                    case "input" -> "image".equalsIgnoreCase(attributes.get("type"));
                    case "link" -> EMBEDDING_LINK.matcher(relation).find() && !relation.contains("alternate");
                    default -> true;
                };
    }

    private static String sourceOf(StartTags.Tag tag) {
        String value = tag.attributes().getOrDefault(SOURCES.get(tag.name()), "");
        return value.contains("&") ? Parser.unescapeEntities(value, true) : value;
    }

    /** In the charset of a byte order mark, the Content-Type or an early meta tag; else in UTF-8. */
    private static String text(byte[] html, HttpFields headers) {
        String start = new String(html, 0, Math.min(html.length, 1024), ISO_8859_1);
        if (start.startsWith("\u00fe\u00ff") || start.startsWith("\u00ff\u00fe")) {
            return new String(html, UTF_16);
        }
        Matcher named = CHARSET.matcher(headers.get(HttpHeader.CONTENT_TYPE) + " "
                + (start.contains("harset") || start.contains("HARSET") ? start : ""));
        return new String(
                html, named.find() && Charset.isSupported(named.group(1)) ? Charset.forName(named.group(1)) : UTF_8);
    }

    /** Escapes what a browser would, so that the key is that of the request which it will make. */
    private static String escaped(String reference) {
        StringBuilder escaped = new StringBuilder();
        for (byte b : reference.strip().getBytes(UTF_8)) {
            boolean plain = b > ' ' && b < 0x7f && b != '"' && b != '<' && b != '>';
            if (plain) {
                escaped.append((char) b);
            } else {
                escaped.append('%').append(HexFormat.of().withUpperCase().toHexDigits(b));
            }
        }
        return escaped.toString();
    }

    private static InputStream decoded(@Nullable String coding, ByteBuffer body) throws IOException {
        InputStream bytes = new ByteArrayInputStream(BufferUtil.toArray(body.slice()));
        return switch (coding == null ? "identity" : coding.toLowerCase(Locale.ROOT)) {
            case "identity" -> bytes;
            case "gzip", "x-gzip" -> new GZIPInputStream(bytes);
            case "deflate" -> new InflaterInputStream(bytes);
            case "br" -> new BrotliInputStream(bytes);
            default -> throw new IOException("unknown content coding");
        };
    }
}
