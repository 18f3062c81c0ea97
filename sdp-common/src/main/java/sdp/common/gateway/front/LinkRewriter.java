package sdp.common.gateway.front;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.nio.ByteBuffer;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Changes the links in a document as it streams past, and no other byte. It holds back only enough to see a link that is
 * cut between two buffers, so a document of any size takes the same memory.
 */
final class LinkRewriter {
    private static final int LONGEST_LINK = 8192;

    private final @Nullable Pattern links;
    private final UnaryOperator<String> change;
    private String held = "";

    /** A match of {@code links} must not depend on what follows it, and has the link in the one group that matched. */
    LinkRewriter(@Nullable Pattern links, UnaryOperator<String> change) {
        this.links = links;
        this.change = change;
    }

    /** Gives the bytes that are ready, which may be none. */
    ByteBuffer take(ByteBuffer bytes) {
        if (links == null) {
            return bytes;
        }
        String text = held + ISO_8859_1.decode(bytes);
        StringBuilder ready = new StringBuilder(text.length());
        int done = 0;
        for (Matcher link = links.matcher(text); link.find(); done = link.end()) {
            int group = 1;
            while (link.group(group) == null) {
                group++;
            }
            ready.append(text, done, link.start(group))
                    .append(change.apply(link.group(group)))
                    .append(text, link.end(group), link.end());
        }
        int safe = Math.max(done, text.length() - LONGEST_LINK);
        held = text.substring(safe);
        return ByteBuffer.wrap(ready.append(text, done, safe).toString().getBytes(ISO_8859_1));
    }

    ByteBuffer finish() {
        return ISO_8859_1.encode(held);
    }
}
