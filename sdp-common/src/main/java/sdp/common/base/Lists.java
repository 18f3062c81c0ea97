package sdp.common.base;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The steps of a stream, for the short lists on a request's path. Until Java has compiled it, setting up a stream costs
 * many times what the loop does. Each list that comes back is a new one.
 */
public final class Lists {
    private Lists() {}

    public static <T> List<T> filter(Collection<T> all, Predicate<T> wanted) {
        List<T> kept = new ArrayList<>(all.size());
        for (T each : all) {
            if (wanted.test(each)) {
                kept.add(each);
            }
        }
        return kept;
    }

    public static <T, R> List<R> map(Collection<T> all, Function<T, R> change) {
        List<R> changed = new ArrayList<>(all.size());
        for (T each : all) {
            changed.add(change.apply(each));
        }
        return changed;
    }

    public static <T> @Nullable T find(Iterable<T> all, Predicate<T> wanted) {
        for (T each : all) {
            if (wanted.test(each)) {
                return each;
            }
        }
        return null;
    }

    public static <T> boolean any(Iterable<T> all, Predicate<T> wanted) {
        return find(all, wanted) != null;
    }

    public static <T> List<T> joined(Collection<T> first, Collection<T> second) {
        List<T> both = new ArrayList<>(first.size() + second.size());
        both.addAll(first);
        both.addAll(second);
        return both;
    }

    public static <T> List<T> first(int most, List<T> all) {
        return new ArrayList<>(all.size() <= most ? all : all.subList(0, most));
    }
}
