package sdp.proxy.store;

import java.io.IOException;
import sdp.common.body.Body;

/** Turns an entry into an object that can be served, reading and checking as little of its file as it may. Blocks. */
final class Loader {
    /** Up to this size a body is checked before it is promised to anyone, so that damage is a plain miss. */
    private static final long VERIFY_WHOLE_BYTES = 64 << 20;

    private final DiskTier tier;
    private final ObjectFiles files;
    private final Catalog catalog;
    private final MemoryTier memory;

    Loader(DiskTier tier, ObjectFiles files, Catalog catalog, MemoryTier memory) {
        this.tier = tier;
        this.files = files;
        this.catalog = catalog;
        this.memory = memory;
    }

    Snapshot load(Entry entry) throws IOException {
        int revision = entry.revision;
        Resident cached = entry.resident;
        if (cached != null && canServe(cached)) {
            cached.markUsed();
            return cached.snapshot;
        }
        try (ObjectReader file = files.open(entry)) {
            Trailer trailer = file.trailer();
            Metadata metadata = cached == null ? latest(entry, trailer) : cached.snapshot.metadata();
            BlockSums sums = trailer.sums();
            boolean promoted = memory.takePromotion(sums.length());
            Body body;
            if (promoted || sums.length() <= BlockSums.BLOCK_BYTES) {
                body = new MemoryBody(file.body(sums));
            } else {
                verifyIfChanged(entry, file, sums);
                body = new FileBody(tier, entry, sums);
            }
            if (promoted || body instanceof FileBody) {
                catalog.cache(new Resident(entry, metadata, body), revision);
            }
            return new Snapshot(entry, metadata, body, true);
        }
    }

    String url(Entry entry) throws IOException {
        try (ObjectReader file = files.open(entry)) {
            return file.trailer().metadata().url();
        }
    }

    private boolean canServe(Resident cached) throws IOException {
        return !(cached.snapshot.body() instanceof FileBody body)
                || (!memory.canPromote(body.size()) && files.stamp(body.entry()) == body.entry().verifiedStamp);
    }

    private Metadata latest(Entry entry, Trailer trailer) throws IOException {
        return entry.revised ? files.readRevision(entry) : trailer.metadata();
    }

    private void verifyIfChanged(Entry entry, ObjectReader file, BlockSums sums) throws IOException {
        // Of a crowd that asks at once, one does the reading.
        synchronized (entry) {
            int stamp = files.stamp(entry);
            if (stamp != entry.verifiedStamp && sums.length() <= VERIFY_WHOLE_BYTES) {
                for (long at = 0; at < sums.length(); at += BlockSums.BLOCK_BYTES) {
                    file.blocks(sums, ReadBuffers.scratch(), at, sums.length());
                }
            }
            entry.verifiedStamp = stamp;
        }
    }
}
