package sdp.proxy.store;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Carries changes to the disk in order, on one thread. The backlog is kept to what a disk writes in well under a second:
 * beyond it new objects are refused, since keeping them would break the promise that they survive a crash.
 */
final class WriteBehind implements AutoCloseable {
    private static final int MAX_TASKS = 2048;
    static final long MAX_BYTES = 32 << 20;

    private final ObjectFiles files;
    private final Deleter deleter;
    private final DiskHealth health;
    /** Deletions are never refused, but there is at most one for each object. */
    private final ExecutorService thread = Executors.newSingleThreadExecutor(StoreThreads.named("write"));

    private final AtomicInteger waitingTasks = new AtomicInteger();
    private final AtomicLong waitingBytes = new AtomicLong();

    /** Told, on the writing thread, how a write went. */
    interface Outcome {
        void written(Resident resident, boolean succeeded);
    }

    private interface Write {
        void run() throws IOException;
    }

    WriteBehind(ObjectFiles files, Deleter deleter, DiskHealth health) {
        this.files = files;
        this.deleter = deleter;
        this.health = health;
    }

    boolean hasRoomFor(Resident resident) {
        return isWithin(resident, MAX_TASKS, MAX_BYTES);
    }

    void write(Resident resident, Outcome outcome) {
        Snapshot object = resident.snapshot;
        submit(
                resident,
                outcome,
                () -> files.write(
                        object.entry(),
                        object.metadata(),
                        requireNonNull(object.body().inMemory())));
    }

    /** Queues new metadata, and says whether there was room. It may use more of the queue than new objects may. */
    boolean revise(Resident resident, Outcome outcome) {
        if (!isWithin(resident, 2 * MAX_TASKS, MAX_BYTES + MAX_BYTES / 2)) {
            return false;
        }
        Entry entry = resident.entry();
        submit(resident, outcome, () -> {
            if (entry.onDisk) {
                files.writeRevision(entry, resident.snapshot.metadata());
            } else {
                // The first write failed, so the body is still in memory and this is another chance.
                files.write(
                        entry,
                        resident.snapshot.metadata(),
                        requireNonNull(resident.snapshot.body().inMemory()));
            }
        });
        return true;
    }

    void delete(Entry entry) {
        execute(() -> deleter.delete(entry));
    }

    @Override
    public void close() {
        synchronized (this) {
            thread.shutdown();
        }
        StoreThreads.finish(thread);
    }

    private boolean isWithin(Resident resident, int tasks, long bytes) {
        return waitingTasks.get() < tasks && waitingBytes.get() + resident.weight <= bytes;
    }

    private void submit(Resident resident, Outcome outcome, Write write) {
        waitingBytes.addAndGet(resident.weight);
        execute(() -> {
            boolean succeeded = false;
            try {
                write.run();
                succeeded = true;
                health.writeSucceeded();
                deleter.retry();
            } catch (IOException e) {
                health.writeFailed(e);
            } finally {
                outcome.written(resident, succeeded);
                waitingBytes.addAndGet(-resident.weight);
            }
        });
    }

    private synchronized void execute(Runnable task) {
        if (!thread.isShutdown()) {
            waitingTasks.incrementAndGet();
            thread.execute(() -> {
                waitingTasks.decrementAndGet();
                task.run();
            });
        }
    }
}
