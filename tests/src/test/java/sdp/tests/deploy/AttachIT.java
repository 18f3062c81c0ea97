package sdp.tests.deploy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import sdp.common.address.Addresses;
import sdp.server.origincheck.OriginProbe;
import sdp.tests.support.Answer;
import sdp.tests.support.Child;
import sdp.tests.support.Outside;
import sdp.tests.support.Scenario;

/** {@code sdp attach} with Debian's Apache and nginx, each with a configuration of its own on a loopback port. */
class AttachIT extends Scenario {
    private static final String STRANGER = "X-Forwarded-For: 198.51.100.7";
    private static final String COLLEAGUE = "X-Forwarded-For: 192.168.1.20";
    private static final String APACHE = """
            Listen 127.0.0.1:PORT
            ServerName localhost
            PidFile HOME/pid
            DefaultRuntimeDir HOME
            ErrorLog HOME/error.log
            LoadModule mpm_event_module /usr/lib/apache2/modules/mod_mpm_event.so
            LoadModule authz_core_module /usr/lib/apache2/modules/mod_authz_core.so
            LoadModule authz_host_module /usr/lib/apache2/modules/mod_authz_host.so
            LoadModule rewrite_module /usr/lib/apache2/modules/mod_rewrite.so
            DocumentRoot HOME/www
            <Location /office>
                Require ip 127.0.0.1 192.168.1.0/24
            </Location>
            IncludeOptional conf-enabled/*.conf
            EXTRA
            """;
    private static final String NGINX = """
            pid HOME/pid;
            error_log HOME/error.log;
            events {}
            http {
                access_log off;
                client_body_temp_path HOME/tmp; proxy_temp_path HOME/tmp; fastcgi_temp_path HOME/tmp;
                uwsgi_temp_path HOME/tmp; scgi_temp_path HOME/tmp;
                root HOME/www;
                include conf.d/*.conf;
                server {
                    listen 127.0.0.1:PORT;
                    location /office { allow 127.0.0.1; allow 192.168.1.0/24; deny all; }
                }
                EXTRA
            }
            """;

    private String server;
    private Path etc;
    private Path conf;
    private InetSocketAddress address;

    private void start(String name, String extra) throws Exception {
        server = name;
        address = Addresses.parse("127.0.0.1:" + reservePort());
        Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwxr-xr-x"));
        Files.writeString(Files.createDirectory(folder.resolve("www")).resolve("office"), "for the office");
        etc = folder.resolve("etc");
        for (String part : List.of("conf-available", "conf-enabled", "conf.d")) {
            Files.createDirectories(etc.resolve(part));
        }
        boolean apache = name.equals("apache");
        String user = apache && System.getProperty("user.name").equals("root") ? "User www-data\nGroup www-data\n" : "";
        Path file = Files.writeString(
                etc.resolve(apache ? "apache2.conf" : "nginx.conf"),
                (user + (apache ? APACHE : NGINX))
                        .replace("EXTRA", extra)
                        .replace("PORT", "" + address.getPort())
                        .replace("HOME", folder.toString()));
        Files.writeString(etc.resolve("envvars"), "APACHE_RUN_DIR=%1$s\nAPACHE_LOCK_DIR=%1$s\n".formatted(folder));
        conf = apache ? etc : file;
        Child process = cleanup.add(new Child(
                folder,
                Map.of(),
                apache
                        ? List.of(Outside.program("apache2").toString(), "-d", etc.toString(), "-DNO_DETACH")
                        : List.of(Outside.program("nginx").toString(), "-c", file.toString(), "-g", "daemon off;")));
        cleanup.add(() -> {
            process.process().destroy();
            process.exitStatus();
        });
        await().until(() ->
                Files.exists(folder.resolve("pid")) || !process.process().isAlive());
        assertThat(process.process().isAlive()).as(process.err()).isTrue();
    }

    private Child attach(int status, String... flags) throws Exception {
        List<String> arguments = new ArrayList<>(List.of("attach", server, "--conf", conf.toString()));
        arguments.addAll(List.of(flags));
        Child child = cleanup.add(Child.sdp(folder, Map.of(), arguments));
        assertThat(child.exitStatus()).as(child.err()).isEqualTo(status);
        return child;
    }

    private Map<Path, String> configuration() throws IOException {
        Map<Path, String> contents = new HashMap<>();
        try (Stream<Path> files = Files.walk(etc)) {
            for (Path file : files.filter(path -> !Files.isDirectory(path)).toList()) {
                contents.put(file, Files.readString(file));
            }
        }
        return contents;
    }

    /** The address that the server sees of a stranger, or null if it does not say. */
    private String seen(String host) throws IOException {
        String request = "HEAD %s HTTP/1.1\r\nHost: %s\r\n%s\r\n\r\n".formatted(OriginProbe.PATH, host, STRANGER);
        try (Answer answer = new Answer(new Socket(address.getAddress(), address.getPort()), request)) {
            return answer.header(OriginProbe.HEADER);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"apache", "nginx"})
    void theServersRulesByAddressHoldThroughARunningShim(String name) throws Exception {
        start(name, "");
        Map<Path, String> before = configuration();
        InetSocketAddress shim =
                shim("--origin", url(address), "--trusted-balancer=loopback").address();
        assertThat(Answer.get(shim, "/office", COLLEAGUE).status()).isEqualTo(503);

        assertThat(attach(0).out()).contains("sdp-shim.conf", "--origin " + url(address));

        await().until(() -> Answer.get(shim, "/office", COLLEAGUE).status() == 200);
        assertThat(Answer.get(shim, "/office", STRANGER).status()).isEqualTo(403);
        assertThat(Answer.get(shim, "/office", COLLEAGUE).header(OriginProbe.HEADER))
                .isNull();

        attach(0, "--remove");
        assertThat(configuration()).isEqualTo(before);
        await().until(() -> {
            clock.advance(Duration.ofMinutes(1));
            return Answer.get(shim, "/office", STRANGER).status() == 503;
        });
    }

    @ParameterizedTest
    @ValueSource(strings = {"apache", "nginx"})
    void printingChangesNothingAndASecondRunKeepsTheFirstOnesShims(String name) throws Exception {
        start(name, "");
        Map<Path, String> before = configuration();
        String printed = attach(0, "--print", "--shim", "10.1.0.0/16").out();
        assertThat(configuration()).isEqualTo(before);

        attach(0, "--shim", "10.1.0.0/16");
        Map<Path, String> attached = configuration();
        attach(0);

        assertThat(configuration()).isEqualTo(attached).containsValue(printed);
        assertThat(printed).contains(" 10.1.0.0/16");
    }

    @Test
    void nginxBlocksWithHeadersOfTheirOwnAndAnExistingRealIpHeaderAreCateredFor() throws Exception {
        start("nginx", """
                real_ip_header X-Forwarded-For;
                server { listen 127.0.0.1:PORT default_server; return 444; }
                server {
                    listen 127.0.0.1:PORT;
                    server_name a.test;
                    # add_header in a comment {
                    add_header X-Note "add_header } ${host}";
                    return 301 https://${host}$request_uri;
                }
                server { listen 127.0.0.1:PORT; server_name *.b.test; location ~ "/\\.w{1}" { add_header X-A b; deny all; } }
                """);
        Map<Path, String> before = configuration();

        attach(0);
        assertThat(List.of(seen("a.test"), seen("www.b.test"))).containsOnly("198.51.100.7");
        assertThat(attach(0).out()).doesNotContain("nginx.conf");

        attach(0, "--remove");
        assertThat(configuration()).isEqualTo(before);
    }

    @Test
    void apacheWithAFrontControllerAndTheSnippetOfAnEarlierRelease() throws Exception {
        start(
                "apache",
                "<Directory HOME/www>\nOptions FollowSymLinks\nRewriteEngine on\nRewriteRule !^office /office\n</Directory>");
        String earlier = "RemoteIPHeader X-Forwarded-For\nRemoteIPInternalProxy 127.0.0.1 10.0.0.7\nLogLevel info\n";
        Path snippet = Files.writeString(etc.resolve("conf-available/sdp-shim.conf"), earlier);

        attach(0);

        assertThat(seen("localhost")).isEqualTo("198.51.100.7");
        assertThat(snippet).content().contains("RemoteIPInternalProxy 10.0.0.7");
        assertThat(etc.resolve("conf-available/sdp-shim.conf.old")).hasContent(earlier);
    }

    static Stream<Arguments> obstacles() {
        String remoteIp =
                "<IfModule !remoteip_module>\nLoadModule remoteip_module /usr/lib/apache2/modules/mod_remoteip.so\n</IfModule>\n";
        return Stream.of(
                Arguments.of(
                        "apache",
                        remoteIp + "<VirtualHost *>\nServerName a.test\nRemoteIPHeader X-Client\n</VirtualHost>",
                        "takes every visitor for 127.0.0.1"),
                Arguments.of(
                        "apache",
                        remoteIp + "RemoteIPHeader X-Client",
                        "already takes visitors' addresses from X-Client"),
                Arguments.of("apache", "<IfModule remoteip_module>\nMistake\n</IfModule>", "Invalid command 'Mistake'"),
                Arguments.of(
                        "nginx",
                        "server { listen 127.0.0.1:PORT; server_name a.test; add_header A b; set_real_ip_from 10.0.0.7; real_ip_header X-Client; }",
                        "for the host a.test"),
                Arguments.of(
                        "nginx", "set_real_ip_from 10.0.0.7;", "already takes visitors' addresses from X-Real-IP"));
    }

    @ParameterizedTest
    @MethodSource("obstacles")
    void whatDoesNotWorkIsUndone(String name, String obstacle, String message) throws Exception {
        start(name, obstacle);
        Map<Path, String> before = configuration();

        assertThat(attach(1).err()).contains(message, "as it was");

        assertThat(configuration()).isEqualTo(before);
        await().ignoreExceptions().until(() -> seen("localhost") == null);
    }

    @Test
    void mistakesAreNamedBeforeAnythingChanges() throws Exception {
        start("nginx", "");
        Map<Path, String> before = configuration();

        assertThat(attach(2, "--shim", "10.0.0.7; root /").err()).contains("is not an address");
        assertThat(attach(2, "--shim", "0.0.0.0/0").err()).contains("any visitor");
        assertThat(attach(1, "--origin", "http://127.0.0.1:" + reservePort()).err())
                .contains("does not answer");

        assertThat(configuration()).isEqualTo(before);
    }
}
