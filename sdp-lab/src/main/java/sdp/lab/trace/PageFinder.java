package sdp.lab.trace;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Groups a log's transfers into visits, by deciding which page embeds each image, style, script and font.
 *
 * <ul>
 *   <li>A part with a Referer belongs to the same client's visit to that page, or to the page whose style sheet it
 *       names. It may be logged before the page, and its time need only be roughly right.
 *   <li>A part with none belongs to the client's last HTML if it follows within the gap, with only parts in between
 *       (section 4.3 of Dykes et al.).
 * </ul>
 *
 * Every transfer comes out in exactly one visit, and visits come out in the order that the log began them. A visit is
 * held back for a fixed number of transfers, which bounds the memory.
 *
 * @param <T> what the caller keeps of a transfer
 */
public final class PageFinder<T> {
    public static final Duration USUAL_GAP = Duration.ofSeconds(10);

    /** Logs that are merged, buffered or blurred to the minute put a page's parts well apart. */
    private static final Duration REFERER_GAP = Duration.ofMinutes(2);

    private static final int TRANSFERS_HELD = 50_000;

    /** A host is the log's own site if a tenth of the Referers that name it lead to a page in the log. */
    private static final int VOTES_OF_A_MATCH = 9;

    /**
     * A page and its parts, or one transfer alone.
     *
     * @param stray whether {@code first} is part of a page of this site that was not sent, as after a 304
     */
    public record Visit<T>(T first, List<T> parts, boolean stray) {}

    private record Name(String client, String path) {}

    private static final class Open<T> {
        final long position;
        final String client;
        final List<T> parts = new ArrayList<>();
        final List<Name> names = new ArrayList<>();

        /** Null while only parts have come. */
        @Nullable
        T first;

        String refererHost = "";
        long lastMillis;

        Open(long position, String client) {
            this.position = position;
            this.client = client;
        }
    }

    private final long gapMillis;
    private final long refererGapMillis;
    private final Consumer<Visit<T>> listener;
    private final Queue<Open<T>> held = new ArrayDeque<>();
    private final Map<Name, Open<T>> named = new HashMap<>();
    private final Map<String, Open<T>> bursts = new HashMap<>();
    private final Map<String, Long> hostVotes = new HashMap<>();
    private long position;

    public PageFinder(Duration gap, Consumer<Visit<T>> listener) {
        this.gapMillis = gap.toMillis();
        this.refererGapMillis = Math.max(gapMillis, REFERER_GAP.toMillis());
        this.listener = listener;
    }

    public void add(LogRecord request, T transfer) {
        position++;
        if (request.client().isEmpty()) {
            open(request).first = transfer;
        } else if (!Kind.isPart(request)) {
            addDocument(request, transfer);
        } else if (request.referer().isEmpty()) {
            addToBurst(request, transfer);
        } else {
            addByReferer(request, transfer);
        }
        releaseUpTo(position - TRANSFERS_HELD);
    }

    /** Gives out the visits that are still held. */
    public void finish() {
        releaseUpTo(position);
    }

    private void addDocument(LogRecord request, T transfer) {
        Name name = new Name(request.client(), request.path());
        Open<T> early = ifRecent(named.get(name), request, refererGapMillis);
        boolean mayBePage = Kind.mayBePage(request);
        Open<T> visit = mayBePage && early != null && early.first == null ? early : open(request);
        visit.first = transfer;
        visit.lastMillis = request.timeMillis();
        if (mayBePage) {
            name(visit, name);
        }
        if (request.isHtml()) {
            bursts.put(request.client(), visit);
        } else {
            bursts.remove(request.client());
        }
    }

    private void addToBurst(LogRecord request, T transfer) {
        Open<T> visit = ifRecent(bursts.get(request.client()), request, gapMillis);
        if (visit == null) {
            bursts.remove(request.client());
            open(request).first = transfer;
        } else {
            join(visit, request, transfer);
        }
    }

    private void addByReferer(LogRecord request, T transfer) {
        Name name = new Name(request.client(), LogRecord.pathOf(request.referer()));
        String host = LogRecord.serverOf(request.referer());
        Open<T> visit = ifRecent(named.get(name), request, refererGapMillis);
        if (visit == null) {
            visit = open(request);
            visit.refererHost = host;
            name(visit, name);
        }
        hostVotes.merge(host, visit.first == null ? -1L : VOTES_OF_A_MATCH, Long::sum);
        join(visit, request, transfer);
    }

    private void join(Open<T> visit, LogRecord request, T transfer) {
        visit.parts.add(transfer);
        visit.lastMillis = request.timeMillis();
        if (Kind.of(request) == Kind.STYLE_OR_SCRIPT) {
            name(visit, new Name(request.client(), request.path()));
        }
    }

    private Open<T> open(LogRecord request) {
        Open<T> visit = new Open<>(position, request.client());
        held.add(visit);
        return visit;
    }

    private void name(Open<T> visit, Name name) {
        named.put(name, visit);
        visit.names.add(name);
    }

    private @Nullable Open<T> ifRecent(@Nullable Open<T> visit, LogRecord request, long millis) {
        return visit != null && Math.abs((double) request.timeMillis() - (double) visit.lastMillis) <= (double) millis
                ? visit
                : null;
    }

    private void releaseUpTo(long last) {
        while (!held.isEmpty() && held.element().position <= last) {
            Open<T> visit = held.remove();
            visit.names.forEach(name -> named.remove(name, visit));
            bursts.remove(visit.client, visit);
            if (visit.first != null) {
                listener.accept(new Visit<>(visit.first, List.copyOf(visit.parts), false));
            } else {
                boolean ownSite = hostVotes.getOrDefault(visit.refererHost, 0L) >= 0;
                visit.parts.forEach(part -> listener.accept(new Visit<>(part, List.of(), ownSite)));
            }
        }
    }
}
