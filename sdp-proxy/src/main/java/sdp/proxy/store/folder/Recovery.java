package sdp.proxy.store.folder;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import sdp.common.wire.ObjectKey;
import sdp.proxy.store.StoreSettings;
import sdp.proxy.store.entry.Entry;
import sdp.proxy.store.format.FileNames;

/**
 * What an earlier run left, found from the names of its files alone. No file is opened until its object is asked for.
 *
 * @param kept the newest objects that are within the limits, oldest first
 * @param surplus what must be deleted: the rest, replaced versions, and revisions that have no object
 */
public record Recovery(List<Entry> kept, List<Entry> surplus, long lastSerial) {
    private static final Pattern TEMPORARY = Pattern.compile("\\d+\\.part");

    private static final Comparator<Entry> NEWEST_FIRST = (a, b) -> Long.compare(b.serial, a.serial);

    private record Shard(List<Entry> usable, List<Entry> surplus) {}

    public static Recovery scan(Disk disk, StoreFolder folder, StoreSettings settings, DiskHealth health) {
        deleteTemporaries(disk, folder, health);
        List<Shard> shards = IntStream.range(0, FileNames.SHARDS)
                .parallel()
                .mapToObj(shard -> {
                    try {
                        return sift(entries(shard, disk.list(folder.root().resolve(FileNames.shard(shard)))), settings);
                    } catch (IOException e) {
                        health.readFailed(e);
                        return new Shard(List.of(), List.of());
                    }
                })
                .toList();
        List<Entry> usable = new ArrayList<>();
        List<Entry> surplus = new ArrayList<>();
        for (Shard shard : shards) {
            usable.addAll(shard.usable);
            surplus.addAll(shard.surplus);
        }
        Entry[] newestFirst = usable.toArray(Entry[]::new);
        Arrays.parallelSort(newestFirst, NEWEST_FIRST);
        List<Entry> kept = new ArrayList<>(newestFirst.length);
        long room = settings.diskBytes();
        for (Entry entry : newestFirst) {
            if (entry.size <= room && kept.size() < settings.maxObjects()) {
                kept.add(entry);
                room -= entry.size;
            } else {
                surplus.add(entry);
            }
        }
        long lastSerial = Math.max(
                kept.isEmpty() ? 0 : kept.get(0).serial,
                surplus.stream().mapToLong(entry -> entry.serial).max().orElse(0));
        Collections.reverse(kept);
        return new Recovery(kept, surplus, lastSerial);
    }

    /** All of a URL's files are in one folder, so its replaced versions and extra variants are found there. */
    private static Shard sift(List<Entry> entries, StoreSettings settings) {
        if (haveOneFileEach(entries)) {
            return new Shard(entries, List.of());
        }
        entries.sort(NEWEST_FIRST);
        Shard shard = new Shard(new ArrayList<>(entries.size()), new ArrayList<>());
        Set<Entry> seen = new HashSet<>(2 * entries.size());
        Map<ObjectKey, Integer> variants = new HashMap<>(2 * entries.size());
        for (Entry entry : entries) {
            boolean usable = entry.onDisk
                    && seen.add(entry)
                    && variants.merge(entry.key(), 1, Integer::sum) <= settings.maxVariants();
            (usable ? shard.usable : shard.surplus).add(entry);
        }
        return shard;
    }

    private static boolean haveOneFileEach(List<Entry> entries) {
        Set<ObjectKey> keys = new HashSet<>(2 * entries.size());
        return entries.stream().allMatch(entry -> entry.onDisk && keys.add(entry.key()));
    }

    private static List<Entry> entries(int shard, List<String> names) {
        Set<String> revised = new HashSet<>();
        for (String name : names) {
            if (name.endsWith(FileNames.REVISION_SUFFIX)) {
                revised.add(name.substring(0, name.length() - FileNames.REVISION_SUFFIX.length()));
            }
        }
        List<Entry> entries = new ArrayList<>(names.size());
        for (String name : names) {
            Entry entry = FileNames.parse(name);
            if (entry != null && FileNames.shardOf(entry) == shard) {
                entry.onDisk = true;
                entry.revised = !revised.isEmpty() && revised.remove(name);
                entries.add(entry);
            }
        }
        for (String orphan : revised) {
            Entry entry = FileNames.parse(orphan);
            if (entry != null && FileNames.shardOf(entry) == shard) {
                entry.revised = true;
                entries.add(entry);
            }
        }
        return entries;
    }

    private static void deleteTemporaries(Disk disk, StoreFolder folder, DiskHealth health) {
        try {
            for (String name : disk.list(folder.temporaries())) {
                if (TEMPORARY.matcher(name).matches()) {
                    disk.delete(folder.temporaries().resolve(name));
                }
            }
        } catch (IOException e) {
            health.writeFailed(e);
        }
    }
}
