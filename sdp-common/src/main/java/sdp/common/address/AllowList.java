package sdp.common.address;

import java.net.InetAddress;
import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** A set of addresses, written as a comma-separated list of blocks, addresses and the words loopback, private, all, none. */
public final class AllowList {
    private final String text;
    private final List<Predicate<InetAddress>> rules;

    private AllowList(List<String> entries) {
        this.text = String.join(",", entries);
        this.rules = entries.stream().map(AllowList::rule).toList();
    }

    public static AllowList parse(String text) {
        List<String> entries = Stream.of(text.toLowerCase(Locale.ROOT).split("[,\\s]+"))
                .filter(entry -> !entry.isEmpty())
                .toList();
        if (entries.isEmpty()) {
            throw new IllegalArgumentException("the list of addresses is empty; write 'none' to allow nobody");
        }
        return new AllowList(entries);
    }

    private static Predicate<InetAddress> rule(String entry) {
        return switch (entry) {
            case "all" -> address -> true;
            case "none" -> address -> false;
            case "loopback" -> address -> AddressClass.of(address) == AddressClass.LOOPBACK;
            case "private" -> address -> AddressClass.of(address) == AddressClass.PRIVATE;
            default -> {
                Cidr block = Cidr.parse(entry);
                yield address -> block.contains(Cidr.widen(address.getAddress()));
            }
        };
    }

    public boolean allows(InetAddress address) {
        for (Predicate<InetAddress> rule : rules) {
            if (rule.test(address)) {
                return true;
            }
        }
        return false;
    }

    @Override
    public String toString() {
        return text;
    }
}
