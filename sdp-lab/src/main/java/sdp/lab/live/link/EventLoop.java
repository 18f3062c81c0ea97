package sdp.lab.live.link;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.io.IOException;
import java.nio.channels.SelectableChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The one thread that runs a link's sockets and timers. Once it is paused, nothing on the link moves. */
final class EventLoop implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(EventLoop.class);

    /** A selector waits in whole milliseconds. Rounding up from here keeps timers under 1 ms late with few wakings. */
    private static final long ROUND_UP_NANOS = 800_000;

    private record Timer(long dueNanos, long order, Runnable action) {}

    private final Selector selector = Selector.open();
    private final Queue<Timer> timers =
            new PriorityQueue<>(Comparator.comparingLong(Timer::dueNanos).thenComparingLong(Timer::order));
    private final Thread thread = new Thread(this::run, "link");
    private final long startNanos = System.nanoTime();
    private long timersMade;

    @GuardedBy("this")
    private boolean paused;

    @GuardedBy("this")
    private boolean closed;

    EventLoop() throws IOException {
        thread.setDaemon(true);
        thread.start();
    }

    long now() {
        return System.nanoTime() - startNanos;
    }

    /** Only for the loop's own thread. Timers that are due together run in the order they were set. */
    void at(long dueNanos, Runnable action) {
        timers.add(new Timer(dueNanos, timersMade++, action));
    }

    /** The channel now belongs to the loop, and is closed with it. */
    SelectionKey register(SelectableChannel channel, int interest, Consumer<SelectionKey> onReady) throws IOException {
        SelectionKey key = channel.configureBlocking(false).register(selector, interest, onReady);
        selector.wakeup();
        return key;
    }

    synchronized void pause() {
        paused = true;
    }

    private void run() {
        try (selector) {
            while (awaitRunning()) {
                select();
                dispatch();
            }
            selector.keys().forEach(key -> Sockets.reset(key.channel()));
        } catch (IOException | InterruptedException e) {
            LOG.error("An emulated link has stopped: {}", e.toString());
        }
    }

    private synchronized boolean awaitRunning() throws InterruptedException {
        while (paused && !closed) {
            wait();
        }
        return !closed;
    }

    private void select() throws IOException {
        Timer next = timers.peek();
        if (next == null) {
            selector.select();
            return;
        }
        long waitNanos = next.dueNanos() - now();
        long millis = TimeUnit.NANOSECONDS.toMillis(waitNanos + ROUND_UP_NANOS);
        if (millis > 0) {
            selector.select(millis);
        } else {
            LockSupport.parkNanos(waitNanos);
            selector.selectNow();
        }
    }

    @SuppressWarnings("unchecked") // register() is the only source of attachments
    private synchronized void dispatch() {
        for (SelectionKey key : selector.selectedKeys()) {
            if (!paused && key.isValid()) {
                ((Consumer<SelectionKey>) key.attachment()).accept(key);
            }
        }
        selector.selectedKeys().clear();
        long now = now();
        while (!paused && !timers.isEmpty() && timers.element().dueNanos() <= now) {
            timers.remove().action().run();
        }
    }

    @Override
    public void close() {
        synchronized (this) {
            closed = true;
            notifyAll();
        }
        selector.wakeup();
        try {
            thread.join();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
