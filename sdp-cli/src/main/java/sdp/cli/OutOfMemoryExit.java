package sdp.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.SoftReference;
import java.lang.reflect.Field;
import java.lang.reflect.InaccessibleObjectException;
import org.slf4j.LoggerFactory;
import sdp.common.base.Heap;
import sdp.common.base.Sizes;

/**
 * Ends a daemon whose heap has run out, so that its supervisor restarts it. It would otherwise hang, since Jetty and
 * futures catch the error and lose whatever they were doing.
 *
 * <p>A running JVM cannot turn on {@code -XX:+ExitOnOutOfMemoryError}. But it must clear every soft reference before it
 * throws the error, in whichever thread, and that can be waited for. The way out allocates nothing.
 */
final class OutOfMemoryExit {
    /** The status that the JVM's own option gives. */
    private static final int STATUS = 3;
    /** Freed at the last moment, so that other threads are unlikely to fail, and say so, before the exit. */
    private static final int RESERVE_BYTES = 768 << 10;

    private final ReferenceQueue<byte[]> cleared = new ReferenceQueue<>();
    private final SoftReference<byte[]> reserve = new SoftReference<>(new byte[RESERVE_BYTES], cleared);
    private final FileOutputStream standardError = new FileOutputStream(FileDescriptor.err);
    private final Runtime runtime = Runtime.getRuntime();
    private final byte[] line;

    private OutOfMemoryExit(String name) {
        line =
                "%s: out of memory with a Java heap of %s, exiting: raise -Xmx (JAVA_OPTS for ./sdp), or lower the memory settings or --max-connections%n"
                        .formatted(name, Sizes.format(Heap.BYTES))
                        .getBytes(UTF_8);
    }

    static void arm(String name) {
        OutOfMemoryExit exit = new OutOfMemoryExit(name);
        Thread.setDefaultUncaughtExceptionHandler(exit::uncaught);
        if (exit.keepReserveUntilLastResort()) {
            Thread watch = new Thread(exit::watch, "out-of-memory");
            watch.setDaemon(true);
            watch.start();
        }
    }

    /** Says whether the loss of the reserve will mean that the heap is full, and nothing else. */
    private boolean keepReserveUntilLastResort() {
        try {
            // HotSpot also clears a soft reference that was last used long ago. The jar's manifest opens this package.
            Field lastUse = SoftReference.class.getDeclaredField("timestamp");
            lastUse.setAccessible(true);
            lastUse.setLong(reserve, Long.MAX_VALUE);
        } catch (ReflectiveOperationException | InaccessibleObjectException e) {
            return false;
        }
        // These two clear soft references whenever they fall behind.
        return ManagementFactory.getGarbageCollectorMXBeans().stream()
                .noneMatch(collector -> collector.getName().matches("(ZGC|Shenandoah).*"));
    }

    private void watch() {
        try {
            cleared.remove();
            exit();
        } catch (OutOfMemoryError e) {
            exit();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /** Other kinds of memory, such as direct buffers and threads, are noticed only when their lack ends a thread. */
    private void uncaught(Thread thread, Throwable error) {
        if (error instanceof OutOfMemoryError) {
            exit();
        }
        LoggerFactory.getLogger(OutOfMemoryExit.class).error("the thread {} has failed", thread.getName(), error);
    }

    private synchronized void exit() {
        try {
            standardError.write(line);
        } catch (IOException e) {
            // There is nowhere else to say it.
        } finally {
            runtime.halt(STATUS);
        }
    }
}
