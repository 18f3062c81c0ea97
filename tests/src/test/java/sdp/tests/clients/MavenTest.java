package sdp.tests.clients;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import sdp.cli.Printed;
import sdp.proxy.ProxyDaemon;

/** A parent POM and a build extension make Maven fetch metadata, POMs and a jar without needing any plugin. */
class MavenTest extends RealClient {
    private static final String SETTINGS = """
            <settings>
              <mirrors><mirror><id>sdp</id><mirrorOf>*</mirrorOf><url>%s/maven</url></mirror></mirrors>
              <servers><server><id>sdp</id><configuration><httpHeaders>
                <property><name>Cache-Control</name><value>no-transform</value></property>
              </httpHeaders></configuration></server></servers>
            </settings>
            """;
    private static final String POM = """
            <project>
              <modelVersion>4.0.0</modelVersion>
              <groupId>%s</groupId><artifactId>%s</artifactId><version>%s</version>
              %s
            </project>
            """;

    @Test
    void aBuildWithStrictChecksumsGetsTheLatestRelease() throws Exception {
        startSite();
        List<ProxyDaemon> proxies = proxies("--upstream", site, "--rule", "*/maven-metadata.xml* max-lifetime=0");
        buildTwoVersions(proxies, proxy -> SETTINGS.formatted(url(proxy)));

        assertSharedBetween(proxies, "/maven/acme/widget/1/widget-1.jar", "/maven/acme/widget/2/widget-2.jar");
    }

    @Test
    void theSameThroughAGateway() throws Exception {
        buildTwoVersions(gateway("maven", "/maven", ".*\\.jar"), proxy -> Printed.setup("maven", proxy));

        assertCrossedOnce(2);
    }

    private void buildTwoVersions(List<ProxyDaemon> proxies, Function<ProxyDaemon, String> settings) throws Exception {
        // Before 3.9, Maven adds this library to every extension.
        deploy("org.codehaus.plexus", "plexus-utils", "1.1", "", jar(new byte[0]));
        for (int version = 1; version <= 2; version++) {
            release(version);
            for (ProxyDaemon proxy : proxies) {
                Path project = folder.resolve("project" + proxies.indexOf(proxy));
                write(project.resolve("settings.xml"), settings.apply(proxy));
                write(
                        project.resolve("pom.xml"),
                        POM.formatted(
                                "acme",
                                "app",
                                1,
                                "<parent><groupId>acme</groupId><artifactId>parent</artifactId><version>[1,9)</version><relativePath/></parent>"));
                run(
                        project,
                        Map.of("JAVA_HOME", System.getProperty("java.home"), "MAVEN_OPTS", "-XX:TieredStopAtLevel=1"),
                        "mvn",
                        "-B",
                        "-U",
                        "--strict-checksums",
                        "-s",
                        "settings.xml",
                        "-gs",
                        "settings.xml",
                        "-Dmaven.repo.local=" + project.resolve("local"),
                        "validate");
                assertThat(project.resolve("local/acme/widget/%1$d/widget-%1$d.jar".formatted(version)))
                        .hasBinaryContent(jar(payload(version)));
            }
        }
    }

    private void release(int version) throws Exception {
        deploy("acme", "widget", "" + version, "", jar(payload(version)));
        deploy("acme", "parent", "" + version, """
                <packaging>pom</packaging>
                <build><extensions><extension>
                  <groupId>acme</groupId><artifactId>widget</artifactId><version>%d</version>
                </extension></extensions></build>
                """.formatted(version), null);
        String metadata = "<metadata><versioning><versions><version>%d</version></versions></versioning></metadata>";
        withChecksum(
                "acme/parent/maven-metadata.xml", metadata.formatted(version).getBytes(UTF_8), version);
    }

    private void deploy(String group, String name, String version, String more, byte[] jar) throws Exception {
        String stem = String.join("/", group.replace('.', '/'), name, version, name + "-" + version);
        withChecksum(stem + ".pom", POM.formatted(group, name, version, more).getBytes(UTF_8), 1);
        if (jar != null) {
            withChecksum(stem + ".jar", jar, 1);
        }
    }

    private void withChecksum(String path, byte[] content, int version) throws Exception {
        publish("maven/" + path, content, version);
        publish(
                "maven/" + path + ".sha1",
                HexFormat.of().formatHex(digest("SHA-1", content)).getBytes(UTF_8),
                version);
    }

    private static byte[] jar(byte[] content) throws IOException {
        return zip(Map.of("payload.bin", content));
    }
}
