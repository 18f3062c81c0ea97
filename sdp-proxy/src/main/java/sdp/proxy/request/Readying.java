package sdp.proxy.request;

import java.util.Objects;
import org.eclipse.jetty.io.Content;
import org.jspecify.annotations.Nullable;
import sdp.common.async.Futures;
import sdp.common.body.Spool;
import sdp.common.body.Streams;
import sdp.common.caching.ByteRange;
import sdp.common.wire.WireException;
import sdp.proxy.fetch.Fetcher;
import sdp.proxy.fetch.Flight;
import sdp.proxy.fetch.Refill;
import sdp.proxy.fetch.Run;
import sdp.proxy.origin.Wanted;
import sdp.proxy.store.StoredObject;
import sdp.proxy.store.parts.PartialObject;

/**
 * Sees that the bytes which a request wants of a copy are here or on their way, and then has them delivered. Nothing is
 * sent before that, so a copy that proves to be of no use is still an ordinary miss.
 */
record Readying(Client client, StoredObject copy, CacheStatus status, Readying.Exits exits) {
    /** A range no further than this ahead of an arriving body is simply waited for. */
    private static final long NEAR_BYTES = 1 << 20;

    /** Where the exchange carries on if the copy will not do. */
    interface Exits {
        Wanted wanted();

        /** The copy has gone, or has become another. */
        void copyLost();

        /** The copy has a gap that cannot be filled. */
        void lacking(PartialObject partial, ByteRange gap);

        /** Only the client's own request will do. */
        void passOn(Forward why);

        /** The site did not send the missing bytes. */
        void fillFailed(Throwable error, Forward why);
    }

    void deliver() {
        Portion portion = Portion.of(client, copy);
        ByteRange gap = portion.firstGapIn(copy.body());
        if (gap != null) {
            fill(portion, (PartialObject) copy.body(), gap);
        } else if (portion.isRanged()
                && copy.body() instanceof Spool spool
                && (portion.ranges().size() > 1 || portion.ranges().get(0).from() > spool.appended() + NEAR_BYTES)) {
            await(portion, spool);
        } else {
            send(portion, status);
        }
    }

    private void send(Portion portion, CacheStatus said) {
        new Delivery(client, copy, said, exits::wanted, exits::copyLost).send(portion);
    }

    private void fill(Portion portion, PartialObject partial, ByteRange gap) {
        Fetcher fetcher = client.path().fetcher();
        if (partial.isExcerpt() || !fetcher.mayAlterRange(exits.wanted())) {
            exits.lacking(partial, gap);
            return;
        }
        Forward why = Objects.requireNonNullElse(status.forward(), Forward.PARTIAL);
        Futures.then(
                Refill.begin(fetcher, exits.wanted(), partial, gap),
                source -> send(
                        portion,
                        source.map(sender -> new CacheStatus(Outcome.of(sender), why, status.collapsed()))
                                .orElse(status)),
                error -> {
                    if (fetcher.store().isRemoved(partial)) {
                        exits.copyLost();
                    } else if (error instanceof Run.Mismatch || error instanceof WireException) {
                        exits.passOn(why);
                    } else {
                        exits.fillFailed(error, why);
                    }
                });
    }

    /** A copy that was validated for this client has the body of a flight, without being one. */
    private @Nullable Flight flightOf(Spool spool) {
        return copy instanceof Flight own
                ? own
                : client.path().fetcher().flights().of(exits.wanted().key()).stream()
                        .filter(flight -> flight.body().equals(spool))
                        .findAny()
                        .orElse(null);
    }

    /** Several ranges are cut only from a stored body, and so wait for the end. */
    private void await(Portion portion, Spool spool) {
        Flight flight = flightOf(spool);
        if (flight == null) {
            if (spool.hasEnded()) {
                exits.copyLost();
            } else {
                exits.passOn(Forward.PARTIAL);
            }
            return;
        }
        boolean single = portion.ranges().size() == 1;
        long position = single ? portion.ranges().get(0).from() : spool.size();
        Content.Source interest = spool.read(position, Long.MAX_VALUE);
        Futures.then(
                flight.reaches(position),
                reached -> {
                    if (reached && single) {
                        send(portion, status);
                    } else if (reached || spool.hasEnded()) {
                        exits.copyLost();
                    } else if (flight.canBreakUp() && client.path().fetcher().fetchesParts(exits.wanted())) {
                        Futures.always(flight.breakUp(), exits::copyLost);
                    } else {
                        exits.passOn(Forward.PARTIAL);
                    }
                    Streams.close(interest);
                },
                error -> {
                    Streams.close(interest);
                    client.fail(error, Forward.PARTIAL);
                });
    }
}
