package sdp.tests.clients;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import sdp.lab.live.rig.ReservedPort;
import sdp.tests.support.Answer;
import sdp.tests.support.Child;
import sdp.tests.support.Outside;

/** Gitea on SQLite, as a registry that anyone may read. It can be stopped and started again at the same address. */
final class Gitea implements AutoCloseable {
    private static final String OWNER = "team";
    private static final String PASSWORD = "only-for-tests";
    static final String LOGIN = OWNER + ":" + PASSWORD;
    private static final String SETTINGS = """
            I_AM_BEING_UNSAFE_RUNNING_AS_ROOT = true
            [server]
            HTTP_ADDR = 127.0.0.1
            HTTP_PORT = %1$d
            ROOT_URL = http://127.0.0.1:%1$d/
            OFFLINE_MODE = true
            DISABLE_SSH = true
            [database]
            DB_TYPE = sqlite3
            [security]
            INSTALL_LOCK = true
            [cron.update_checker]
            ENABLED = false
            """;

    private final Path folder;
    private final String program = Outside.program("gitea").toString();
    private final ReservedPort port = ReservedPort.take();
    private Child server;

    Gitea(Path folder) throws Exception {
        this.folder = folder;
        Files.writeString(folder.resolve("app.ini"), SETTINGS.formatted(port.number()));
        for (String step : List.of(
                "migrate",
                "admin user create --must-change-password=false --email team@example.org --username " + OWNER
                        + " --password " + PASSWORD)) {
            try (Child child = launch(step)) {
                assertThat(child.exitStatus())
                        .as("%s%s", child.out(), child.err())
                        .isZero();
            }
        }
    }

    private Child launch(String arguments) throws IOException {
        List<String> command = new ArrayList<>(List.of(
                program,
                "--work-path",
                folder.toString(),
                "--config",
                folder.resolve("app.ini").toString()));
        command.addAll(List.of(arguments.split(" ")));
        return new Child(folder, Map.of("HOME", folder.toString()), command);
    }

    void start() throws IOException {
        server = launch("web");
        await().ignoreExceptions()
                .failFast(() -> assertThat(server.process().isAlive())
                        .as("%s%s", server.out(), server.err())
                        .isTrue())
                .until(() -> Answer.get(new InetSocketAddress("127.0.0.1", port.number()), "/api/healthz")
                                .status()
                        == 200);
    }

    String authority() {
        return "127.0.0.1:" + port.number();
    }

    String url(String registry) {
        return "http://" + authority() + "/api/packages/" + OWNER + "/" + registry;
    }

    void upload(String method, String path, byte[] body) throws Exception {
        HttpRequest request = HttpRequest.newBuilder(URI.create(url(path)))
                .header("Authorization", "Basic " + Base64.getEncoder().encodeToString(LOGIN.getBytes(UTF_8)))
                .method(method, HttpRequest.BodyPublishers.ofByteArray(body))
                .build();
        HttpResponse<String> answer = HttpClient.newHttpClient().send(request, HttpResponse.BodyHandlers.ofString());
        assertThat(answer.statusCode()).as(answer.body()).isBetween(200, 201);
    }

    /** It keeps its port, for the next start. */
    void stop() {
        if (server != null) {
            server.close();
        }
    }

    @Override
    public void close() {
        stop();
        port.close();
    }
}
