package sdp.proxy.policy;

/**
 * SDP's own policy: GreedyDual on {@code frequency * cost / size^0.75}. It remembers for a while how often it was asked
 * for objects that it does not hold, earlier versions included, and turns a newcomer away when one of its victims would
 * be worth more.
 */
final class DefaultPolicy<K> extends GreedyDual<K> {

    private final FrequencyHistory history = new FrequencyHistory();
    private final RefetchCost cost = new RefetchCost();
    private final boolean useCost;
    private final boolean admission;

    DefaultPolicy(long capacity, double sizeExponent, boolean useCost, boolean admission) {
        super(capacity, sizeExponent, Integer.MAX_VALUE);
        this.useCost = useCost;
        this.admission = admission;
    }

    static PolicyFactory factory(PolicyText text) {
        double sizeExponent = text.number("exponent", 0.75, 0, 2);
        boolean useCost = text.flag("cost", true);
        boolean admission = text.flag("admission", true);
        return Factories.of(capacity -> new DefaultPolicy<>(capacity, sizeExponent, useCost, admission));
    }

    @Override
    Node<K> entryFor(K key, Candidate candidate, long nowMillis) {
        double worth = sizeWeight(candidate.size()) * (useCost ? cost.weigh(candidate) : 1);
        return new Node<>(key, candidate.size(), worth, history.take(key) + 1);
    }

    @Override
    boolean admits(Node<K> newcomer, long missingBytes, long nowMillis) {
        if (!admission || heap.holdsUpTo(priorityNow(newcomer), missingBytes)) {
            return true;
        }
        remember(newcomer);
        // Age the cache about as much as the newcomer's stay would have, or old favourites would never leave.
        inflation += newcomer.frequency * newcomer.worthPerRequest * (double) newcomer.size / (double) usedBytes();
        return false;
    }

    @Override
    void unlink(Node<K> node) {
        super.unlink(node);
        remember(node);
    }

    private void remember(Node<K> node) {
        history.put(node.key, node.frequency, heldCount());
    }
}
