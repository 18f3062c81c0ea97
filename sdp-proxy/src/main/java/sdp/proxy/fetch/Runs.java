package sdp.proxy.fetch;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import sdp.common.base.Recent;
import sdp.common.wire.ObjectKey;
import sdp.proxy.origin.Wanted;
import sdp.proxy.store.parts.PartialObject;

/** The pieces that are on their way into partial objects, so that each is fetched once. */
public final class Runs {
    /** An origin whose validators differ from one answer to the next would cut every download short. */
    private static final int MAX_MISMATCHES = 2;

    @GuardedBy("this")
    private final Map<Long, List<Run>> byObject = new HashMap<>();

    private final Recent<ObjectKey, Integer> mismatches = new Recent<>(20_000, Duration.ofMinutes(1));

    /** Whether a URL's ranges are worth fetching as pieces. */
    public boolean suit(ObjectKey key) {
        return Objects.requireNonNullElse(mismatches.get(key), 0) < MAX_MISMATCHES;
    }

    /** For a while, a URL's ranges go to the origin as they are. */
    public void avoid(ObjectKey key) {
        mismatches.put(key, MAX_MISMATCHES);
    }

    void mismatched(ObjectKey key) {
        mismatches.merge(key, 1, Integer::sum);
    }

    /** The run that will bring a piece. Look here before the store: a piece is stored before its run moves on. */
    public synchronized @Nullable Run bringing(PartialObject object, int index) {
        for (Run run : byObject.getOrDefault(object.layout().id(), List.of())) {
            if (run.awaits(index)) {
                return run;
            }
        }
        return null;
    }

    /** The run that will bring a piece: one under way, or a new one up to {@code end} at most. Null if it is held. */
    synchronized @Nullable Run claim(Fetcher fetcher, Wanted wanted, PartialObject object, int first, int end) {
        Run existing = bringing(object, first);
        int last = first;
        while (existing == null && last < end && bringing(object, last) == null && !object.holds(object.piece(last))) {
            last++;
        }
        return last == first ? existing : add(new Run(fetcher, wanted, object, first, last));
    }

    /** Makes a run take the whole body, unless another does so that will bring its pieces. */
    synchronized boolean widen(Run run) {
        if (byObject.getOrDefault(run.object().layout().id(), List.of()).stream()
                .anyMatch(other -> !other.equals(run) && other.willBring(run))) {
            return false;
        }
        run.takeAll();
        return true;
    }

    synchronized Run add(Run run) {
        byObject.computeIfAbsent(run.object().layout().id(), id -> new ArrayList<>())
                .add(run);
        return run;
    }

    synchronized void remove(Run run) {
        byObject.computeIfPresent(
                run.object().layout().id(), (id, all) -> all.remove(run) && all.isEmpty() ? null : all);
    }
}
