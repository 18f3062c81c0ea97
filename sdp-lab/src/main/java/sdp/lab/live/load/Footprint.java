package sdp.lab.live.load;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What a process has cost: its processor time since it started, and the memory that it holds now. */
public record Footprint(long cpuMillis, long residentBytes) {
    private static final Pattern RESIDENT = Pattern.compile("VmRSS:\\s+(\\d+) kB");

    /** Empty where the system does not tell, which is anywhere but on Linux. */
    public static Optional<Footprint> of(ProcessHandle process) {
        try {
            Matcher resident =
                    RESIDENT.matcher(Files.readString(Path.of("/proc", Long.toString(process.pid()), "status")));
            return process.info()
                    .totalCpuDuration()
                    .filter(cpu -> resident.find())
                    .map(cpu -> new Footprint(cpu.toMillis(), Long.parseLong(resident.group(1)) << 10));
        } catch (IOException unknown) {
            return Optional.empty();
        }
    }

    public static @Nullable Footprint mean(List<Footprint> all) {
        return all.isEmpty()
                ? null
                : new Footprint(
                        all.stream().mapToLong(Footprint::cpuMillis).sum() / all.size(),
                        all.stream().mapToLong(Footprint::residentBytes).sum() / all.size());
    }
}
