package sdp.proxy.mesh.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.security.KeyPair;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import sdp.common.wire.Seal;
import sdp.common.wire.SealId;
import sdp.common.wire.SealTerms;
import sdp.common.wire.SiteKey;

/** A seal whose signature is spoiled before it is linked to shows whether that signature was looked at. */
class SealCheckerTest {
    private static final KeyPair SITE = Seal.newKeys();
    private static final KeyPair OTHER_SITE = Seal.newKeys();

    private final Queue<Runnable> tasks = new ArrayDeque<>();
    private final SealChecker checker = new SealChecker(tasks::add);

    private static Seal seal(String name, KeyPair keys, Seal... linked) {
        List<SealId> links = Stream.of(linked).map(SealId::of).toList();
        return Seal.sign(UTF_8.encode(name), ByteBuffer.allocate(32), 0, SealTerms.NONE, links, keys);
    }

    private static Seal spoiled(Seal seal) {
        ByteBuffer bytes = seal.encode();
        bytes.array()[bytes.limit() - 40] ^= 1;
        return Seal.decode(bytes);
    }

    private List<Boolean> check(KeyPair keys, Seal... seals) {
        List<CompletableFuture<Boolean>> results = Stream.of(seals)
                .map(seal -> checker.isSigned(seal, SiteKey.of(keys.getPublic())))
                .toList();
        tasks.remove().run();
        assertThat(tasks).isEmpty();
        return results.stream().map(result -> result.getNow(null)).toList();
    }

    @Test
    void oneSignatureCoversAChainThatComesInAnyOrder() {
        Seal first = spoiled(seal("a", SITE));
        Seal second = spoiled(seal("b", SITE, first));
        Seal third = seal("c", SITE, second);

        assertThat(check(SITE, first, third, second)).containsExactly(true, true, true);
    }

    @Test
    void aLinkAlsoCoversASealThatComesLater() {
        Seal first = spoiled(seal("a", SITE));
        assertThat(check(SITE, first)).containsExactly(false);

        check(SITE, seal("b", SITE, first));

        assertThat(check(SITE, first)).containsExactly(true);
    }

    @Test
    void theLinksOfAForgedSealCountForNothing() {
        Seal forged = seal("a", OTHER_SITE);
        Seal good = seal("b", SITE);

        assertThat(check(SITE, forged, good, seal("c", OTHER_SITE, forged, good)))
                .containsExactly(false, true, false);
    }

    @Test
    void oneSiteCannotVouchForAnother() {
        Seal forged = seal("a", OTHER_SITE);
        assertThat(check(OTHER_SITE, seal("b", OTHER_SITE, forged))).containsExactly(true);

        assertThat(check(SITE, forged)).containsExactly(false);
    }

    /** Else a liar could have an honest proxy store that seal, pass it on, and be barred for it. */
    @Test
    void aLinkedSealWhoseSignatureWasChangedIsRefused() {
        Seal first = seal("a", SITE);

        assertThat(check(SITE, spoiled(first), seal("b", SITE, first))).containsExactly(false, true);
    }
}
