package sdp.server;

import java.util.List;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.jspecify.annotations.Nullable;
import sdp.common.async.FetchLock;
import sdp.common.async.Futures;
import sdp.common.caching.Preconditions;
import sdp.common.caching.StoredResponse;
import sdp.common.caching.Validation;
import sdp.common.net.Call;
import sdp.common.net.Refusals;
import sdp.common.net.Relay;
import sdp.common.net.Reply;
import sdp.server.seal.VariantKey;
import sdp.server.seal.Version;
import sdp.server.seal.Versions;

/**
 * Gets a current version for one asker: the one that the shim knows if it is fresh, else what the origin says now.
 * Askers of one URL share one request to the origin.
 */
final class SdpExchange {
    private final Shim shim;
    private final Ask ask;
    private final SdpReply reply;
    private int turns;
    private boolean needsBody;

    SdpExchange(Shim shim, Ask ask) {
        this.shim = shim;
        this.ask = ask;
        reply = new SdpReply(shim, ask, this::bodyNotHeld);
    }

    void lookUp() {
        int stamp = shim.lock().stamp(ask.key());
        Futures.then(shim.versions().of(ask.key()), all -> decide(all, stamp), this::fail);
    }

    private void decide(List<Version> all, int stamp) {
        Version known = Versions.select(all, ask.headers());
        boolean usable = known != null && (needsBody ? known.intake().isHeld() : reply.isPossible(known));
        if (known != null && usable && isCurrent(known)) {
            reply.send(known);
            return;
        }
        Version toValidate = known != null && usable && known.response().hasValidator() ? known : null;
        // With no version of its own, the shim lets the origin judge the asker's conditions.
        boolean ownConditions = known == null && Preconditions.asksIfModified(ask.headers());
        if (++turns > FetchLock.MAX_TURNS) {
            fetch(shim.lock().alone(ask.key()), null, ownConditions);
            return;
        }
        String likelyVariant = all.isEmpty() ? "" : all.get(0).response().variantFor(ask.headers());
        // A 304 is of no use to those who wait, so only askers with the same conditions wait on such a request.
        String variant = likelyVariant + (ownConditions ? conditions() : "");
        Futures.then(
                shim.lock().enter(ask.key(), variant, stamp),
                turn -> {
                    if (turn.mustFetch()) {
                        fetch(turn, toValidate, ownConditions);
                    } else {
                        lookUp();
                    }
                },
                this::fail);
    }

    private String conditions() {
        return " " + ask.headers().get(HttpHeader.IF_NONE_MATCH) + " "
                + ask.headers().get(HttpHeader.IF_MODIFIED_SINCE);
    }

    private boolean isCurrent(Version version) {
        return version.wasValidatedAfter(ask.atNanos())
                || Shareable.isFresh(
                        ask.rule(),
                        ask.headers(),
                        version.response(),
                        shim.clock().millis());
    }

    private void bodyNotHeld() {
        needsBody = true;
        lookUp();
    }

    private void fetch(FetchLock<Version>.Turn turn, @Nullable Version toValidate, boolean ownConditions) {
        HttpFields headers = ask.headers();
        if (toValidate != null) {
            headers = Validation.conditional(headers, toValidate.response());
        } else if (!ownConditions) {
            headers = Validation.unconditional(headers);
        }
        long requestedAt = shim.clock().millis();
        long requestedAtNanos = System.nanoTime();
        int writes = shim.versions().writeStamp(ask.key());
        Call call = shim.origin()
                .call("GET", ask.target(), headers)
                .onInterim(Relay.interimTo(ask.request(), ask.response()));
        Futures.then(
                shim.network().outbound().send(call),
                answer -> {
                    StoredResponse head = StoredResponse.received(
                            answer.status(),
                            answer.headers(),
                            requestedAt,
                            shim.clock().millis());
                    boolean overtaken = writes != shim.versions().writeStamp(ask.key());
                    if (toValidate != null && answer.status() == HttpStatus.NOT_MODIFIED_304) {
                        answer.discard();
                        if (overtaken) {
                            fetch(turn, null, false);
                        } else {
                            confirmed(turn, toValidate, head, requestedAtNanos);
                        }
                    } else if (overtaken) {
                        // A write has come since this was asked for, so it is good for this asker alone.
                        turn.unshared(false);
                        Relay.deliver(
                                answer,
                                ask.response(),
                                ask.callback(),
                                shim.origin().hook("GET", ask.target()));
                    } else {
                        received(turn, answer, head, requestedAtNanos);
                    }
                },
                error -> {
                    turn.failed(error);
                    fail(error);
                });
    }

    private void confirmed(FetchLock<Version>.Turn turn, Version old, StoredResponse answer, long requestedAtNanos) {
        StoredResponse updated = Validation.updated(old.response(), answer);
        if (!Validation.confirms(answer, old.response())
                || !Shareable.response(
                        ask.rule(), ask.headers(), updated, old.head().declaredSize())) {
            forget();
            fetch(turn, null, false);
            return;
        }
        Version version =
                shim.versions().revalidated(old, updated, updated.variantFor(ask.headers()), requestedAtNanos);
        reply.send(version);
        turn.shared(version);
    }

    private void received(FetchLock<Version>.Turn turn, Reply answer, StoredResponse head, long requestedAtNanos) {
        if (!Shareable.response(
                ask.rule(), ask.headers(), head, answer.headers().getLongField(HttpHeader.CONTENT_LENGTH))) {
            boolean speaksOfObject = answer.status() != HttpStatus.NOT_MODIFIED_304 && answer.status() < 500;
            if (speaksOfObject) {
                forget();
            }
            turn.unshared(speaksOfObject);
            Relay.deliver(answer, ask.response(), ask.callback(), shim.origin().hook("GET", ask.target()));
            return;
        }
        VariantKey name = new VariantKey(ask.key(), head.variantFor(ask.headers()));
        Version version = shim.versions().read(ask.target().url(), name, head, answer, requestedAtNanos);
        try {
            // The leader is listed before the waiters are woken, so that they are pointed at it.
            reply.send(version);
            turn.shared(version);
        } finally {
            version.intake().start();
        }
    }

    private void forget() {
        shim.versions().removeIf(ask.key(), version -> version.isSelectedBy(ask.headers()));
    }

    private void fail(Throwable error) {
        if (ask.response().isCommitted()) {
            ask.callback().failed(error);
        } else {
            Refusals.send(
                    ask.response(),
                    ask.callback(),
                    Refusals.status(error),
                    Refusals.reason(error, shim.settings().origin()));
        }
    }
}
