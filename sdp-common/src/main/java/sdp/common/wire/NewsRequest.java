package sdp.common.wire;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import sdp.common.base.Lists;
import sdp.common.body.Buffers;
import sdp.common.http.StructuredDictionary;

/**
 * The members of a request, to a shim or a peer, that ask for news on the reply.
 *
 * @param budget the most bytes of news; 0 asks for none
 * @param since the latest cursor of each epoch that this source has lately answered in
 */
public record NewsRequest(int budget, List<Cursor> since) {
    public static final NewsRequest NONE = new NewsRequest(0, List.of());
    public static final int MAX_BUDGET = 8192;
    public static final int MAX_CURSORS = 4;

    /** Cursors that cannot be read are left out, so that the asker is told everything again. */
    public static NewsRequest of(StructuredDictionary field) {
        List<Cursor> since = new ArrayList<>();
        ByteBuffer rest = field.bytes("since");
        while (rest.hasRemaining() && since.size() < MAX_CURSORS) {
            Cursor cursor = Cursor.copyOf(Buffers.take(rest, Byte.toUnsignedInt(rest.get())));
            if (cursor.isNone()) {
                break;
            }
            since.add(cursor);
        }
        return new NewsRequest((int) Math.max(0, Math.min(MAX_BUDGET, field.number("news", 0))), since);
    }

    public StructuredDictionary.Builder addTo(StructuredDictionary.Builder field) {
        WireWriter cursors = new WireWriter();
        since.forEach(cursor -> cursors.number(cursor.bytes().remaining(), 1).bytes(cursor.bytes()));
        return field.number("news", budget, 0).bytes("since", cursors.toBuffer());
    }

    /** The cursor that a source gave out in its present epoch, or {@link Cursor#NONE}. */
    public Cursor cursorOf(int epoch) {
        return Objects.requireNonNullElse(Lists.find(since, cursor -> cursor.epoch() == epoch), Cursor.NONE);
    }
}
