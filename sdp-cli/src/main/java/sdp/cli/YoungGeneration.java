package sdp.cli;

import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.util.concurrent.TimeUnit;
import sdp.common.async.Threads;

/**
 * Lets the young generation, which the launcher starts small, grow once the daemon is busy. The serial collector resizes
 * it only in a full collection, and a daemon that serves only hits would never need one.
 */
final class YoungGeneration {
    private static final long WATCH_SECONDS = 5;
    private static final long BUSY_COLLECTIONS = 10 * WATCH_SECONDS;

    private YoungGeneration() {}

    static void growOnceBusy() {
        Threads.named("young-generation").newThread(YoungGeneration::watch).start();
    }

    private static void watch() {
        try {
            for (GarbageCollectorMXBean collector : ManagementFactory.getGarbageCollectorMXBeans()) {
                if (collector.getName().equals("Copy")) {
                    awaitBusy(collector);
                    System.gc();
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private static void awaitBusy(GarbageCollectorMXBean young) throws InterruptedException {
        long before;
        do {
            before = young.getCollectionCount();
            TimeUnit.SECONDS.sleep(WATCH_SECONDS);
        } while (young.getCollectionCount() - before < BUSY_COLLECTIONS);
    }
}
