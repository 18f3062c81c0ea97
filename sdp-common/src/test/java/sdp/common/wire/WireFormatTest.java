package sdp.common.wire;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.security.KeyFactory;
import java.security.KeyPair;
import java.security.Signature;
import java.security.spec.EdECPrivateKeySpec;
import java.security.spec.NamedParameterSpec;
import java.security.spec.X509EncodedKeySpec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.LongRange;
import net.jqwik.api.constraints.Size;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.util.BufferUtil;
import org.junit.jupiter.api.Test;
import sdp.common.address.Addresses;
import sdp.common.base.Sha256;
import sdp.common.body.Buffers;
import sdp.common.caching.ByteRange;
import sdp.common.caching.StoredResponse;
import sdp.common.http.Site;

class WireFormatTest {
    private static final KeyPair KEYS = Seal.newKeys();
    private static final SiteKey KEY = SiteKey.of(KEYS.getPublic());
    private static final SealedHead HEAD = new SealedHead(
            ObjectKey.of("http://example.org/a"),
            "",
            new StoredResponse(200, HttpFields.build().add("ETag", "\"1\"").add("X-Name", "caf\u00e9"), 1_000_000),
            5,
            Pieces.SINGLE_BYTES);
    private static final SealTerms TERMS = new SealTerms(7, true, 9);
    private static final List<SealId> LINKS = List.of(new SealId(1, 2), new SealId(3, 4));
    private static final ByteBuffer SEAL = Seal.sign(
                    HEAD.encode(), ByteBuffer.wrap(Sha256.of("hello".getBytes(UTF_8))), 5, TERMS, LINKS, KEYS)
            .encode();

    /** The example in docs/protocol.md. Peers of other releases depend on these very bytes. */
    @Test
    void namesAndHeadsKeepTheirDocumentedForm() {
        assertThat(HEAD.key()).hasToString("6a2d6a47a2828fe021aefacd33629435");
        assertThat(HexFormat.of().toHexDigits(HEAD.key().gossipId())).isEqualTo("207f40c5c4e27ad3");
        assertThat(hex(HEAD.encode()))
                .isEqualTo("6a2d6a47a2828fe021aefacd33629435" + "00040000" + "0000000000000005" + "00000000000f4240"
                        + "00c8" + "00" + "0445546167" + "0003223122" + "06582d4e616d65" + "0004636166e9");
        StoredResponse varying = new StoredResponse(200, HttpFields.build().add("Vary", "Accept-Encoding"), 0);
        assertThat(varying.variantFor(HttpFields.build().add("Accept-Encoding", "GZIP, br")))
                .isEqualTo("4c3457f131595ea0f17d0457cbb7b3c7");
    }

    @Test
    void theSignatureIsOverTheDocumentedMessage() throws Exception {
        Signature verifier = Signature.getInstance("Ed25519");
        verifier.initVerify(KEYS.getPublic());
        verifier.update("SDP seal 2\n".getBytes(US_ASCII));
        verifier.update(new byte[] {'H', 0, 0, (byte) HEAD.encode().remaining()});
        verifier.update(HEAD.encode());
        verifier.update(new byte[] {0, 0, 0, 0, 0, 0, 0, 5});
        verifier.update(new byte[] {0, 0, 0, 0, 0, 0, 0, 7, 1, 0, 0, 0, 0, 0, 0, 0, 9});
        verifier.update(Sha256.of(Sha256.of("hello".getBytes(UTF_8))));
        verifier.update(ByteBuffer.allocate(32)
                .putLong(1)
                .putLong(2)
                .putLong(3)
                .putLong(4)
                .flip());

        assertThat(verifier.verify(Arrays.copyOfRange(SEAL.array(), SEAL.limit() - 64, SEAL.limit())))
                .isTrue();
    }

    /** The examples in docs/protocol.md, which were worked out with OpenSSL. */
    @Test
    void aSignatureAndAProofAreAsDocumented() throws Exception {
        byte[] secret = new byte[32];
        IntStream.range(0, 32).forEach(i -> secret[i] = (byte) i);
        KeyFactory factory = KeyFactory.getInstance("Ed25519");
        KeyPair keys = new KeyPair(
                factory.generatePublic(new X509EncodedKeySpec(HexFormat.of()
                        .parseHex("302a300506032b6570032100"
                                + "03a107bff3ce10be1d70dd18e74bc09967e4d6309ba50d5f1ddc8664125531b8"))),
                factory.generatePrivate(new EdECPrivateKeySpec(NamedParameterSpec.ED25519, secret)));
        ByteBuffer head = HEAD.encode().slice(0, 49);

        Seal seal = Seal.sign(head, ByteBuffer.wrap(Sha256.of("hello".getBytes(UTF_8))), 5, TERMS, List.of(), keys);
        String field = Membership.withKey("sixteen-or-more-letters")
                .sign(
                        Addressee.site(Protocol.newField().number("port", 3129, 0), Site.of("http", "example.org")),
                        "/a",
                        1_000_000);

        assertThat(hex(seal.signatureFrame()))
                .isEqualTo("5300005d" + "0000000000000005" + "03a107bf" + "0000000000000007" + "01" + "0000000000000009"
                        + "bc3cef6fbde4d43a7f79b78f33cad1d5938224083295f40e3c6524d39f1b669c"
                        + "c1405fe43d402255baf859a3a86f292c021c44e6772902967fbbc4dd4e23340b");
        assertThat(field).isEqualTo("v=2, port=3129, site=:ZXhhbXBsZS5vcmc=:, t=1000, mac=:Pai+2oUbUvzyV5oeKn9jog==:");
    }

    @Test
    void linksStandBetweenTheTermsAndTheSignature() {
        Seal seal = Seal.decode(SEAL.slice());

        assertThat(seal.links()).isEqualTo(LINKS);
        assertThat(hex(seal.signatureFrame().slice(4 + 12 + 17, 32)))
                .isEqualTo("0000000000000001" + "0000000000000002" + "0000000000000003" + "0000000000000004");
    }

    @Test
    void aSealIsGoodUnderItsOwnKeyAlone() {
        assertThat(isAccepted(SEAL.slice(), KEY)).isTrue();
        assertThat(Seal.decode(SEAL.slice())
                        .isSignedBy(SiteKey.of(Seal.newKeys().getPublic())))
                .isFalse();
        assertThat(Seal.decode(SEAL.slice()).readHead().response().headers())
                .isEqualTo(HEAD.response().headers());
    }

    @Test
    void noByteOfASealCanBeChangedOrCutOff() {
        for (int i = 0; i < SEAL.limit(); i++) {
            byte[] altered = SEAL.array().clone();
            altered[i] ^= (byte) (1 << (i % 8));
            assertThat(isAccepted(ByteBuffer.wrap(altered), KEY))
                    .as("byte %d changed", i)
                    .isFalse();
            assertThat(isAccepted(SEAL.slice(0, i), KEY)).as("cut at %d", i).isFalse();
        }
    }

    @Property(seed = "1", tries = 300)
    void framesComeOutWholeHoweverTheStreamIsCut(
            @ForAll @Size(max = 6) List<@Size(max = 40) byte[]> payloads,
            @ForAll @IntRange(min = 1, max = 30) int step) {
        List<ByteBuffer> stream = new ArrayList<>();
        for (byte[] payload : payloads) {
            stream.add(Frame.DATA.around(ByteBuffer.wrap(payload)));
            stream.add(ByteBuffer.wrap(new byte[] {'z', 0, 0, 2, 1, 2}));
            stream.add(Frame.HASHES.around(ByteBuffer.wrap(payload)));
        }
        ByteBuffer input = Buffers.join(stream);
        FrameDecoder decoder = new FrameDecoder();
        StringBuilder data = new StringBuilder();
        List<String> whole = new ArrayList<>();
        while (input.hasRemaining()) {
            ByteBuffer some = Buffers.take(input, step);
            for (FrameDecoder.Part part = decoder.next(some); part != null; part = decoder.next(some)) {
                if (part.frame() == Frame.DATA) {
                    data.append(hex(part.payload()));
                } else {
                    whole.add(hex(part.payload()));
                }
            }
        }
        assertThat(whole)
                .isEqualTo(payloads.stream().map(HexFormat.of()::formatHex).toList());
        assertThat(data).hasToString(String.join("", whole));
    }

    @Property(seed = "2")
    void aDamagedNoticeOrHeadIsReadOrRefusedAsSuch(
            @ForAll @IntRange(max = 200) int at, @ForAll byte value, @ForAll boolean cut) {
        Notice notice = new Notice(
                Notice.Delivery.FROM_PEERS,
                1,
                2,
                KEY,
                7,
                new PieceRun(1, 2, 3),
                List.of(Addresses.parse("192.0.2.1:1"), Addresses.parse("[2001:db8::1]:2")),
                Map.of(Addresses.parse("192.0.2.1:1"), new Fingerprint("ab".repeat(32))));
        assertThat(Notice.decode(notice.encode())).isEqualTo(notice);
        Map<ByteBuffer, Consumer<ByteBuffer>> decoders =
                Map.of(notice.encode(), Notice::decode, HEAD.encode(), SealedHead::decode);
        decoders.forEach((good, decoder) -> {
            ByteBuffer bad = cut
                    ? good.slice(0, at % good.limit())
                    : ByteBuffer.wrap(good.array().clone()).put(at % good.limit(), value);
            assertThat(catchThrowable(() -> decoder.accept(bad)))
                    .satisfiesAnyOf(
                            thrown -> assertThat(thrown).isNull(),
                            thrown -> assertThat(thrown).isInstanceOf(WireException.class));
        });
    }

    @Property(seed = "3", tries = 200)
    void aRequestFieldReadsBackAsWritten(
            @ForAll ShimRequest.Want want,
            @ForAll @IntRange(max = 65_535) int port,
            @ForAll @Size(max = 32) byte[] hash) {
        List<InetSocketAddress> peer = List.of(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
        ShimRequest request = new ShimRequest(
                want, port, peer, ByteBuffer.wrap(hash), port, port, List.of(), peer, NewsExchange.NONE, 70_000);

        assertThat(ShimRequest.of(Protocol.fieldOf(
                        HttpFields.build().add("SDP", request.toField().build()))))
                .isEqualTo(request);
    }

    @Property(seed = "4")
    void piecesCoverABodyExactly(@ForAll @LongRange(max = 60L << 30) long size) {
        int pieceSize = Pieces.sizeFor(size);
        long count = Pieces.count(size, pieceSize);

        assertThat(pieceSize).isBetween(Pieces.MIN_BYTES, Pieces.MAX_BYTES);
        assertThat(count).isLessThan(Pieces.MAX_COUNT);
        ByteRange last = Pieces.range((int) count - 1, pieceSize, size);
        assertThat(last.to()).isEqualTo(size);
        assertThat(last.length()).isBetween(Math.min(size, 1), (long) pieceSize);
    }

    @Test
    void aFieldOfAnotherVersionIsNoSdpField() {
        assertThat(Protocol.fieldOf(HttpFields.build().add("SDP", "v=1, port=1")))
                .isNull();
        assertThat(Protocol.fieldOf(HttpFields.build().add("SDP", "v=2, later=(a b);c")))
                .isNotNull();
    }

    @Test
    void aMembersProofHoldsForOneFieldPathAndTime() {
        Membership mesh = Membership.withKey("sixteen-or-more-letters");
        String field = mesh.sign(Protocol.newField().number("port", 1, 0), "/a", 0);

        assertThat(admits(mesh, "/a", 60_000, field)).isTrue();
        assertThat(admits(mesh, "/b", 0, field)).isFalse();
        assertThat(admits(mesh, "/a", 3_600_000, field)).isFalse();
        assertThat(admits(mesh, "/a", 0, field.replace("port=1", "port=2"))).isFalse();
        assertThat(admits(mesh, "/a", 0, field + ", port=2")).isFalse();
        assertThat(admits(mesh, "/a", 0, field, "port=2")).isFalse();
        assertThat(admits(mesh, "/a", 0, "v=2")).isFalse();
        assertThat(admits(Membership.withKey("some-other-long-secret"), "/a", 0, field))
                .isFalse();
    }

    private static boolean admits(Membership mesh, String path, long now, String... lines) {
        HttpFields.Mutable request = HttpFields.build();
        Stream.of(lines).forEach(line -> request.add("SDP", line));
        return mesh.judge(request, Protocol.fieldOf(request), path, now, () -> true) == null;
    }

    private static boolean isAccepted(ByteBuffer encoded, SiteKey key) {
        try {
            Seal seal = Seal.decode(encoded);
            return seal.keyId() == key.id() && seal.isSignedBy(key);
        } catch (WireException e) {
            return false;
        }
    }

    private static String hex(ByteBuffer bytes) {
        return HexFormat.of().formatHex(BufferUtil.toArray(bytes.slice()));
    }
}
