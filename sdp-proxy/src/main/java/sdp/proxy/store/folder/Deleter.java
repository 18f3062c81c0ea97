package sdp.proxy.store.folder;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ExecutorService;
import sdp.common.async.Threads;
import sdp.proxy.store.entry.Entry;

/** Deletes files, but not from under a reader that has yet to open one. Deletions that fail are tried again later. */
public final class Deleter implements AutoCloseable {
    /** Deleting a file of gigabytes can take a second, which the writes behind it must not wait for. */
    private static final long SLOW_BYTES = 16 << 20;

    private static final int MAX_RETRIES_WAITING = 65_536;

    private final ObjectFiles files;
    private final DiskHealth health;
    /** Its queue is bounded by the number of files. */
    private final ExecutorService background = Threads.serial("store-delete");

    private final Queue<Entry> failed = new ArrayBlockingQueue<>(MAX_RETRIES_WAITING);

    @GuardedBy("this")
    private final IdentityHashMap<Entry, Integer> openers = new IdentityHashMap<>();

    @GuardedBy("this")
    private final Set<Entry> postponed = Collections.newSetFromMap(new IdentityHashMap<>());

    public Deleter(ObjectFiles files, DiskHealth health) {
        this.files = files;
        this.health = health;
    }

    /** Keeps an object's file until the matching {@link #opened}. */
    public synchronized void opening(Entry entry) {
        openers.merge(entry, 1, Integer::sum);
    }

    public synchronized void opened(Entry entry) {
        Integer left = openers.computeIfPresent(entry, (same, count) -> count == 1 ? null : count - 1);
        if (left == null && postponed.remove(entry)) {
            deleteInBackground(List.of(entry));
        }
    }

    public void delete(Entry entry) {
        synchronized (this) {
            if (openers.containsKey(entry)) {
                postponed.add(entry);
                return;
            }
        }
        if (entry.size >= SLOW_BYTES) {
            deleteInBackground(List.of(entry));
        } else {
            deleteNow(entry);
        }
    }

    public void deleteInBackground(List<Entry> entries) {
        if (!entries.isEmpty()) {
            background.execute(() -> entries.forEach(this::deleteNow));
        }
    }

    /** Tries the failed deletions again, so that what was purged does not come back at the next start. */
    void retry() {
        List<Entry> again = new ArrayList<>();
        for (Entry entry = failed.poll(); entry != null; entry = failed.poll()) {
            again.add(entry);
        }
        deleteInBackground(again);
    }

    @Override
    public void close() {
        retry();

        Threads.finish(background);
    }

    private void deleteNow(Entry entry) {
        try {
            files.delete(entry);
        } catch (IOException e) {
            failed.offer(entry);
            health.writeFailed(e);
        }
    }
}
