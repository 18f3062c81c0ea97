package sdp.common.gateway.kind;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.github.benmanes.caffeine.cache.Cache;
import java.io.IOException;
import java.net.URLEncoder;
import java.time.Duration;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.jspecify.annotations.Nullable;
import sdp.common.async.Futures;
import sdp.common.base.Caches;
import sdp.common.caching.Supersession;
import sdp.common.gateway.fetch.Arrival;
import sdp.common.gateway.fetch.Redirects;
import sdp.common.gateway.fetch.SmallReply;
import sdp.common.http.Site;
import sdp.common.http.Target;
import sdp.common.transport.out.Call;

/**
 * Answers one registry's challenges, as the token authentication of the Distribution project describes. A call's Basic
 * credentials go to the token service that the registry names, and a call that has a token already goes as it is.
 */
final class OciTokens {
    private static final Pattern PARAMETER = Pattern.compile("(\\w+)\\s*=\\s*(?:\"([^\"]*)\"|([^\\s,]+))");
    private static final Pattern TOKEN = Pattern.compile("[!-~]+");
    private static final int MAX_ANSWER_BYTES = 64 << 10;
    private static final ObjectMapper JSON = new ObjectMapper();

    private final Redirects redirects;

    /** A token is used until the registry refuses it, which spares a guess at how far its clock is from ours. */
    private final Cache<Scope, CompletableFuture<Optional<String>>> tokens =
            Caches.of(1024).expireAfterWrite(Duration.ofHours(1)).build();

    private record Scope(String repository, @Nullable String credentials) {}

    OciTokens(Redirects redirects) {
        this.redirects = redirects;
    }

    CompletableFuture<Arrival> follow(Call call) {
        return follow(call, redirect -> false);
    }

    /** Stops at the first redirect whose fields are {@code enough}. */
    CompletableFuture<Arrival> follow(Call call, Predicate<HttpFields> enough) {
        String credentials = call.headers().get(HttpHeader.AUTHORIZATION);
        OciPath path = OciPath.in(call.target().path());
        if (path == null || (credentials != null && !hasScheme(credentials, "Basic"))) {
            return redirects.follow(call, enough);
        }
        Scope scope = new Scope(path.repository(), credentials);
        CompletableFuture<Optional<String>> known = tokens.getIfPresent(scope);
        CompletableFuture<Arrival> first = known == null
                ? redirects.follow(call, enough)
                : known.exceptionally(error -> Optional.empty()).thenCompose(token -> send(call, token, enough));
        return first.thenCompose(arrival -> {
            String challenge = bearerChallenge(call, arrival);
            if (challenge == null) {
                return CompletableFuture.completedFuture(arrival);
            }
            return SmallReply.read(arrival, MAX_ANSWER_BYTES)
                    .thenCompose(refusal -> renew(scope, known, () -> request(call, scope, challenge))
                            .thenCompose(token -> token.isEmpty()
                                    ? CompletableFuture.completedFuture(arrival.with(refusal.toReply()))
                                    : send(call, token, enough)));
        });
    }

    private CompletableFuture<Arrival> send(Call call, Optional<String> token, Predicate<HttpFields> enough) {
        HttpFields.Mutable headers = HttpFields.build(call.headers());
        token.ifPresent(value -> headers.put(HttpHeader.AUTHORIZATION, "Bearer " + value));
        return redirects.follow(call.onward(call.method(), call.target(), headers), enough);
    }

    /** Only the registry may say where credentials go, and not a host that it redirects to. */
    private static @Nullable String bearerChallenge(Call call, Arrival arrival) {
        if (arrival.status() != HttpStatus.UNAUTHORIZED_401
                || !arrival.target().site().equals(call.target().site())) {
            return null;
        }
        return arrival.reply().headers().getValuesList(HttpHeader.WWW_AUTHENTICATE).stream()
                .filter(challenge -> hasScheme(challenge, "Bearer"))
                .findFirst()
                .orElse(null);
    }

    private static boolean hasScheme(String value, String scheme) {
        return value.regionMatches(true, 0, scheme + " ", 0, scheme.length() + 1);
    }

    /** Calls that were refused with the same token share one request for the next. */
    @SuppressWarnings("ReferenceEquality") // The very future that was tried.
    private CompletableFuture<Optional<String>> renew(
            Scope scope,
            @Nullable CompletableFuture<Optional<String>> refused,
            Supplier<CompletableFuture<Optional<String>>> request) {
        CompletableFuture<Optional<String>> mine = new CompletableFuture<>();
        CompletableFuture<Optional<String>> next =
                tokens.asMap().compute(scope, (same, latest) -> latest == null || latest == refused ? mine : latest);
        if (next == mine) {
            Futures.then(Futures.attempt(request), mine::complete, mine::completeExceptionally);
        }
        return next;
    }

    /** Empty if the service declines, and then the client gets the registry's challenge. */
    private CompletableFuture<Optional<String>> request(Call call, Scope scope, String challenge) {
        Map<String, String> given = new HashMap<>();
        PARAMETER
                .matcher(challenge)
                .results()
                .forEach(found -> given.put(
                        found.group(1).toLowerCase(Locale.ROOT),
                        Objects.requireNonNullElse(found.group(2), found.group(3))));
        if (!given.containsKey("realm")) {
            return CompletableFuture.completedFuture(Optional.empty());
        }
        Target realm = redirects.resolve(call.target(), given.get("realm"));
        String wanted = given.getOrDefault("scope", "repository:" + scope.repository() + ":pull");
        String query = (realm.path().contains("?") ? "&" : "?")
                + (given.containsKey("service")
                        ? "service=" + URLEncoder.encode(given.get("service"), UTF_8) + "&"
                        : "")
                + "scope=" + URLEncoder.encode(wanted, UTF_8);
        HttpFields headers = HttpFields.build()
                .put(HttpHeader.USER_AGENT, call.headers().get(HttpHeader.USER_AGENT))
                .put(HttpHeader.AUTHORIZATION, scope.credentials());
        return redirects
                .follow(new Call("GET", new Target(realm.site(), realm.path() + query), headers))
                .thenCompose(arrival -> SmallReply.read(arrival, MAX_ANSWER_BYTES))
                .thenApply(answer -> tokenIn(answer, realm.site()));
    }

    private static Optional<String> tokenIn(SmallReply answer, Site service) {
        if (Supersession.isError(answer.status())) {
            throw Redirects.fault("the token service " + service + " answered " + answer.status());
        } else if (answer.status() != HttpStatus.OK_200) {
            return Optional.empty();
        }
        try {
            JsonNode fields = JSON.readTree(answer.text());
            return Stream.of("token", "access_token")
                    .map(name -> fields.path(name).asText(""))
                    .filter(TOKEN.asMatchPredicate())
                    .findFirst();
        } catch (IOException e) {
            throw Redirects.fault("the token service " + service + " did not answer in JSON");
        }
    }
}
