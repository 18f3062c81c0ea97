package sdp.tests.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.URLDecoder;
import java.util.HexFormat;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import sdp.common.base.Sha256;
import sdp.tests.support.ScriptedOrigin;

/** A registry that wants a token for each repository, and redirects blobs to another host, which has its token service too. */
final class ScriptedRegistry {
    static final String PRIVATE = "team/private";
    static final String CREDENTIALS = "ci:s3cret";
    private static final Pattern PATH = Pattern.compile("/v2/(.+)/(manifests|blobs)/(.+)");

    final AtomicInteger epoch = new AtomicInteger();
    private final Map<String, byte[]> content = new ConcurrentHashMap<>();
    private final ScriptedOrigin registry;
    private final ScriptedOrigin storage;

    ScriptedRegistry(ScriptedOrigin registry, ScriptedOrigin storage) {
        this.registry = registry;
        this.storage = storage;
        registry.on("*", this::answer);
        storage.on("*", this::issueToken);
    }

    static String digest(byte[] bytes) {
        return "sha256:" + HexFormat.of().formatHex(Sha256.of(bytes));
    }

    /** Gives the blob's path after {@code /v2/}. */
    String blob(String repository, byte[] bytes) {
        String path = repository + "/blobs/" + digest(bytes);
        content.put("/v2/" + path, bytes);
        storage.file("/" + digest(bytes), bytes, "Cache-Control: public, max-age=60");
        return path;
    }

    /** Gives the manifest's digest. */
    String tag(String repository, String tag, String manifest) {
        byte[] bytes = manifest.getBytes(UTF_8);
        Stream.of(tag, digest(bytes)).forEach(name -> content.put("/v2/" + repository + "/manifests/" + name, bytes));
        return digest(bytes);
    }

    long manifestGets() {
        return registry.requests().stream()
                .filter(request ->
                        request.method().equals("GET") && request.target().contains("/manifests/"))
                .count();
    }

    private void issueToken(ScriptedOrigin.Call call) throws IOException {
        String repository = URLDecoder.decode(call.request.target(), UTF_8).replaceAll(".*repository:|:pull.*", "");
        boolean allowed = !repository.equals(PRIVATE)
                || GatewayScenario.basic(CREDENTIALS).equals(call.request.header("Authorization"));
        call.respond(200, "{\"token\":\"" + (allowed ? repository : "nothing") + epoch + "\"}");
    }

    private void answer(ScriptedOrigin.Call call) throws IOException {
        Matcher path = PATH.matcher(call.request.target());
        byte[] bytes = content.get(call.request.target());
        if (path.matches() && !("Bearer " + path.group(1) + epoch).equals(call.request.header("Authorization"))) {
            call.respond(
                    401,
                    "{}",
                    "WWW-Authenticate: Bearer realm=\"%s/token\",service=\"test\",scope=\"repository:%s:pull\""
                            .formatted(storage.url(), path.group(1)));
        } else if (bytes == null) {
            call.respond(404, "{\"errors\":[]}");
        } else if (path.group(2).equals("blobs")) {
            call.respond(307, "", "Location: " + storage.url() + "/" + path.group(3));
        } else {
            call.respond(
                    200,
                    bytes,
                    "Docker-Content-Digest: " + digest(bytes),
                    "Content-Type: application/vnd.oci.image.manifest.v1+json");
        }
    }
}
