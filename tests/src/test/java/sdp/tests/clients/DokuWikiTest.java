package sdp.tests.clients;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.NoSuchAlgorithmException;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import sdp.common.address.Addresses;
import sdp.lab.live.rig.ReservedPort;
import sdp.proxy.ProxyDaemon;
import sdp.tests.support.Apache;
import sdp.tests.support.Child;
import sdp.tests.support.Outside;

/** Two logged-in browsers read Debian's DokuWiki over https, each through a proxy that opens its tunnels. */
class DokuWikiTest extends RealClient {
    private static final Path DATA = Path.of("/var/lib/dokuwiki/data");
    private static final String APACHE = """
            LoadModule proxy_module /usr/lib/apache2/modules/mod_proxy.so
            LoadModule proxy_fcgi_module /usr/lib/apache2/modules/mod_proxy_fcgi.so
            <Directory /usr/share/dokuwiki>
                AllowOverride All
            </Directory>
            ProxyFCGIBackendType GENERIC
            <FilesMatch \\.php$>
                SetHandler proxy:fcgi://127.0.0.1:%d
            </FilesMatch>
            """;
    private static final String LOG_IN = """
            document.forms.dw__login.u.value = '%1$s';
            document.forms.dw__login.p.value = 'secret of %1$s';
            document.forms.dw__login.submit()""";

    @Test
    void theSecondBrowsersStaticBytesComeFromThePeerAndEachKeepsItsLogin() throws Exception {
        startWiki();
        List<ProxyDaemon> proxies = Stream.of("alice", "bob").map(this::proxyOf).toList();
        Chromium chromium =
                cleanup.add(new Chromium(folder, folder.resolve("alice/ca.crt"), folder.resolve("bob/ca.crt")));

        Chromium.Tab alice = chromium.tab(proxies.get(0).clientAddress());
        read(alice, "alice");
        assertThat(statusOfSecret(alice)).isEqualTo("200");
        Chromium.Tab bob = chromium.tab(proxies.get(1).clientAddress());
        read(bob, "bob");
        assertThat(statusOfSecret(bob)).isEqualTo("403");
        assertThat(statusOfSecret(chromium.tab(proxies.get(0).clientAddress()).open(site + "/doku.php")))
                .isEqualTo("403");

        proxies.get(1).close();
        Map<Boolean, Long> byPeer = staticBytesByPeer(folder.resolve("bob.log"));
        long fromPeers = byPeer.get(true);
        long staticBytes = fromPeers + byPeer.get(false);
        System.out.printf("DokuWiki: %d of %d static bytes came from the peer%n", fromPeers, staticBytes);
        assertThat(staticBytes).isGreaterThan(100_000);
        assertThat(fromPeers / (double) staticBytes).isGreaterThanOrEqualTo(0.8);
    }

    private void read(Chromium.Tab tab, String user) {
        assertThat(tab.open(site + "/doku.php?do=login").text("body")).contains("Username");
        tab.run(LOG_IN.formatted(user));
        tab.until("document.querySelector('li.user') != null");
        for (String page : List.of("wiki:welcome", "wiki:syntax", "wiki:dokuwiki")) {
            assertThat(tab.open(site + "/doku.php?id=" + page).text("li.user")).contains(user);
        }
    }

    /** Counts the first request for each file. A hit is then one that the proxy had prefetched, which it does only from peers. */
    private static Map<Boolean, Long> staticBytesByPeer(Path accessLog) throws IOException {
        Set<String> seen = new HashSet<>();

        return Files.readAllLines(accessLog).stream()
                .map(line -> line.split(" +"))
                .filter(fields -> fields[3].endsWith("/200") && fields[6].contains("/lib/") && seen.add(fields[6]))
                .collect(Collectors.partitioningBy(
                        fields -> fields[3].contains("HIT") || fields[8].startsWith("SIBLING_HIT"),
                        Collectors.summingLong(fields -> Long.parseLong(fields[4]))));
    }

    private String statusOfSecret(Chromium.Tab tab) {
        return tab.run("fetch('/lib/exe/fetch.php?media=staff:pay.png').then(answer => answer.status)");
    }

    private ProxyDaemon proxyOf(String user) {
        return startProxy(
                user,
                "--upstream-ca",
                file("site.crt"),
                "--open-tunnels",
                file(user),
                "--tunnel-sites",
                site,
                "--access-log",
                file(user + ".log"),
                "--access-log-queries");
    }

    private String file(String name) {
        return folder.resolve(name).toString();
    }

    /** The wiki's settings and data are the test's own. Only alice may read the namespace staff. */
    private void startWiki() throws Exception {
        Path program = Outside.file("/usr/share/dokuwiki");
        Outside.require(Files.isReadable(DATA), DATA + " is for root and the web server alone");
        run(folder, Map.of(), "cp", "-r", DATA.toString(), "data");
        write(folder.resolve("data/media/staff/pay.png"), payload(1));
        write(folder.resolve("conf/prepend.php"), "<?php define('DOKU_CONF', __DIR__ . '/');");
        write(
                folder.resolve("conf/local.php"),
                "<?php $conf['useacl'] = 1; $conf['savedir'] = __DIR__ . '/../data'; $conf['dnslookups'] = 0; $conf['updatecheck'] = 0;");
        write(folder.resolve("conf/acl.auth.php"), "* @ALL 1\nstaff:* @ALL 0\nstaff:* alice 1\n");
        write(folder.resolve("conf/users.auth.php"), account("alice") + account("bob"));
        int port = cleanup.add(ReservedPort.take()).number();
        cleanup.add(new Child(
                folder,
                Map.of("PHP_FCGI_CHILDREN", "4"),
                List.of(
                        Outside.program("php-cgi").toString(),
                        "-b",
                        "127.0.0.1:" + port,
                        "-d",
                        "auto_prepend_file=" + file("conf/prepend.php"),
                        "-d",
                        "session.save_path=" + folder)));
        await().ignoreExceptions().untilAsserted(() -> new Socket("127.0.0.1", port).close());
        Apache apache = cleanup.add(new Apache(folder, program, APACHE.formatted(port)));
        run(
                folder,
                Map.of(),
                "openssl",
                "req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=wiki -keyout site.key -out site.crt -addext subjectAltName=IP:127.0.0.1"
                        .split(" "));
        site = "https://"
                + Addresses.format(startShim(
                                "--origin",
                                apache.url(),
                                "--tls-cert",
                                file("site.crt"),
                                "--tls-key",
                                file("site.key"),
                                "--rule",
                                "/lib/exe/* ignore-vary=Cookie")
                        .address());
    }

    private static String account(String user) throws NoSuchAlgorithmException {
        String hash = HexFormat.of().formatHex(digest("SHA-1", ("secret of " + user).getBytes(UTF_8)));
        return "%1$s:%2$s:%1$s:%1$s@example.org:user\n".formatted(user, hash);
    }
}
