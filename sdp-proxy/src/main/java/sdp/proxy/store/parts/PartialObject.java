package sdp.proxy.store.parts;

import java.io.EOFException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.eclipse.jetty.io.Content;
import org.jspecify.annotations.Nullable;
import sdp.common.body.Body;
import sdp.common.body.Concatenation;
import sdp.common.caching.ByteRange;
import sdp.common.caching.PartialContent;
import sdp.common.caching.StoredResponse;
import sdp.common.wire.ObjectKey;
import sdp.common.wire.Pieces;
import sdp.proxy.store.Metadata;
import sdp.proxy.store.Store;
import sdp.proxy.store.StoredObject;
import sdp.proxy.store.memory.MemoryBody;

/**
 * A response whose body is a set of pieces, which may have gaps. The head is a snapshot. The pieces are not: each is
 * looked up when it is wanted, since they come and go one by one.
 */
public final class PartialObject implements StoredObject, Body {
    private final Store records;
    private final Metadata metadata;
    private final Layout layout;
    private final Body stretch;
    private final @Nullable StoredObject anchor;

    PartialObject(Store records, StoredObject anchor) {
        this.records = records;
        this.anchor = anchor;
        metadata = Layout.objectOf(anchor.metadata());
        layout = Layout.in(anchor.metadata());
        stretch = anchor.body();
    }

    /** An excerpt that is not stored. */
    PartialObject(Store records, Metadata metadata, Layout layout, ByteBuffer bytes) {
        this.records = records;
        this.metadata = metadata;
        this.layout = layout.asExcerpt();
        stretch = new MemoryBody(bytes);
        anchor = null;
    }

    @Override
    public Metadata metadata() {
        return metadata;
    }

    @Override
    public Body body() {
        return this;
    }

    @Override
    public boolean fromDisk() {
        return anchor != null && (anchor.fromDisk() || (!isExcerpt() && records.fileFor("") != null));
    }

    @Override
    public long size() {
        return layout.size();
    }

    public Layout layout() {
        return layout;
    }

    /** Null if the object is not in the store. */
    @Nullable
    StoredObject anchor() {
        return anchor;
    }

    public boolean isStored() {
        return anchor != null;
    }

    /** Whether its gaps can never be filled. */
    public boolean isExcerpt() {
        return layout.pieceSize() == 0;
    }

    /** Whether an answer's bytes may fill its gaps. */
    public boolean joins(StoredResponse answer, long size) {
        return !isExcerpt() && PartialContent.joins(metadata.response(), size(), answer, size);
    }

    public ByteRange piece(int index) {
        return Pieces.range(index, layout.pieceSize(), size());
    }

    public boolean isWhole() {
        return holds(new ByteRange(0, size()));
    }

    public boolean holds(ByteRange range) {
        return firstGap(range) == range.to();
    }

    /** The position of a range's first missing byte, or the range's end. */
    public long firstGap(ByteRange range) {
        long position = range.from();
        while (position < range.to()) {
            if (isInStretch(position)) {
                position = layout.offset() + stretch.size();
            } else if (!isExcerpt() && records.contains(keyOf(indexAt(position)))) {
                position = piece(indexAt(position)).to();
            } else {
                return position;
            }
        }
        return range.to();
    }

    /** It fails at a gap. */
    @Override
    public Content.Source read(long from, long to) {
        long end = Math.min(to, size());
        return new Concatenation(
                from,
                end,
                position -> open(position, end, false)
                        .thenApply(bytes -> bytes.orElseThrow(
                                () -> new UncheckedIOException(new EOFException("the copy has a gap")))));
    }

    /** Some of the bytes from a position on, or none at a gap. With {@code isHit}, the removal policy hears of it. */
    public CompletableFuture<Optional<Content.Source>> open(long position, long to, boolean isHit) {
        if (isInStretch(position)) {
            return CompletableFuture.completedFuture(Optional.of(cut(stretch, layout.offset(), position, to)));
        }
        if (isExcerpt()) {
            return CompletableFuture.completedFuture(Optional.empty());
        }
        int index = indexAt(position);
        return records.find(keyOf(index))
                .thenApply(found -> found.stream().findAny().map(record -> {
                    if (isHit) {
                        records.touch(record);
                        touch();
                    }
                    return cut(record.body(), piece(index).from(), position, to);
                }));
    }

    /** The anchor is wanted whenever a piece is, and must not be the first to go. */
    void touch() {
        if (anchor != null) {
            records.touch(anchor);
        }
    }

    private static Content.Source cut(Body part, long offset, long from, long to) {
        return part.read(from - offset, Math.min(to - offset, part.size()));
    }

    private boolean isInStretch(long position) {
        return position >= layout.offset() && position < layout.offset() + stretch.size();
    }

    public int indexAt(long position) {
        return (int) (position / layout.pieceSize());
    }

    ObjectKey keyOf(int index) {
        return ObjectKey.of(layout.urlOfPiece(metadata.url(), index));
    }
}
