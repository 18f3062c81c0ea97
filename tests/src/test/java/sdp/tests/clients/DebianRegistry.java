package sdp.tests.clients;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.net.URLDecoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.spec.PKCS8EncodedKeySpec;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import sdp.common.address.Addresses;
import sdp.common.tls.Pem;
import sdp.tests.support.Child;
import sdp.tests.support.Cleanup;
import sdp.tests.support.Outside;
import sdp.tests.support.ScriptedOrigin;

/** Debian's docker-registry, set up as the public ones are: it wants a token even to pull, and redirects blobs to expiring links. */
final class DebianRegistry {
    static final String CREDENTIALS = "ci:s3cret";

    private static final ObjectMapper JSON = new ObjectMapper();
    private static final String SETTINGS = """
            version: 0.1
            log: {level: info}
            storage: {filesystem: {rootdirectory: "%s"}}
            http: {addr: "127.0.0.1:0", secret: test}
            auth: {token: {realm: "%s/token", service: registry, issuer: tokens, rootcertbundle: token.crt}}
            middleware: {storage: [{name: redirect, options: {baseurl: "%s"}}]}
            """;

    final Imitation storage;
    final String authority;

    private final ScriptedOrigin tokens;
    private final Child registry;
    private final PrivateKey key;
    private final String certificate;

    DebianRegistry(Cleanup cleanup, Path folder) throws Exception {
        String program = Outside.program("docker-registry").toString();
        Path data = Files.createDirectories(folder.resolve("data"));
        String request =
                " req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=tokens -keyout token.key -out token.crt";
        Child openssl =
                cleanup.add(new Child(folder, Map.of(), List.of((Outside.program("openssl") + request).split(" "))));
        assertThat(openssl.exitStatus()).as(openssl.err()).isZero();
        key = KeyFactory.getInstance("EC")
                .generatePrivate(new PKCS8EncodedKeySpec(Pem.blocks(folder.resolve("token.key"), "PRIVATE KEY")
                        .get(0)
                        .getContent()));
        certificate = Base64.getEncoder()
                .encodeToString(
                        Pem.certificates(folder.resolve("token.crt")).get(0).getEncoded());
        storage = new Imitation(cleanup, data, ".*");
        tokens = cleanup.add(new ScriptedOrigin());
        tokens.on("*", this::issueToken);

        Files.writeString(folder.resolve("config.yml"), SETTINGS.formatted(data, tokens.url(), storage.site.url()));
        registry = cleanup.add(new Child(folder, Map.of(), List.of(program, "serve", "config.yml")));
        Pattern ready = Pattern.compile("listening on ([\\d.:]+)\"");
        authority = await().failFast(() -> assertThat(registry.process().isAlive())
                        .as(registry.err())
                        .isTrue())
                .until(() -> ready.matcher(registry.err()), Matcher::find)
                .group(1);
    }

    /** The site for a gateway. Its other hosts are on loopback, and so have to be named. */
    String site(String name) {
        return name + " http://" + authority + " kind=oci follow="
                + Stream.of(tokens, storage.site, storage.secondHost)
                        .map(host -> Addresses.format(host.address()))
                        .collect(Collectors.joining(","));
    }

    long manifestsSent() {
        return registry.out()
                .lines()
                .filter(line -> line.matches(".*\"GET \\S+/manifests/\\S+ HTTP/1.1\" 200 .*"))
                .count();
    }

    /** Anyone may pull, except from under private/. */
    private void issueToken(ScriptedOrigin.Call call) throws Exception {
        boolean owner = ("Basic " + Base64.getEncoder().encodeToString(CREDENTIALS.getBytes(UTF_8)))
                .equals(call.request.header("Authorization"));
        List<Map<String, Object>> access = Pattern.compile("repository:([^:]+):")
                .matcher(URLDecoder.decode(call.request.target(), UTF_8))
                .results()
                .map(scope -> scope.group(1))
                .filter(name -> owner || !name.startsWith("private/"))
                .map(name -> Map.<String, Object>of(
                        "type",
                        "repository",
                        "name",
                        name,
                        "actions",
                        owner ? List.of("pull", "push") : List.of("pull")))
                .toList();
        String signed =
                encode(JSON.writeValueAsBytes(Map.of("typ", "JWT", "alg", "ES256", "x5c", List.of(certificate)))) + "."
                        + encode(JSON.writeValueAsBytes(Map.of(
                                "iss",
                                "tokens",
                                "aud",
                                "registry",
                                "exp",
                                Instant.now().getEpochSecond() + 600,
                                "access",
                                access)));
        Signature signature = Signature.getInstance("SHA256withECDSAinP1363Format");
        signature.initSign(key);
        signature.update(signed.getBytes(UTF_8));
        call.respond(200, JSON.writeValueAsBytes(Map.of("token", signed + "." + encode(signature.sign()))));
    }

    private static String encode(byte[] bytes) {
        return Base64.getUrlEncoder().withoutPadding().encodeToString(bytes);
    }
}
