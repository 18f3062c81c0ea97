package sdp.cli.setup;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import sdp.common.gateway.site.Registries;
import sdp.lab.report.Json;

/** Settings for the clients of container registries. Each falls back on the registry itself if the mirror fails. */
final class ImageClients {
    private ImageClients() {}

    /** containerd names the registry in each request, so one text serves them all. */
    static Recipe containerd(Mirror mirror) {
        return new Recipe(
                """
                [host."%s"]
                  capabilities = ["pull", "resolve"]
                """.formatted(mirror.proxy()),
                "Save this as" + mirror.each(site -> " /etc/containerd/certs.d/" + site.namespace() + "/hosts.toml,")
                        + " and give that certs.d to containerd as config_path, or to ctr as --hosts-dir.");
    }

    static Recipe docker(Mirror mirror) {
        Map<String, List<String>> settings = new LinkedHashMap<>();
        if (mirror.sites().stream().anyMatch(site -> site.namespace().equals(Registries.DOCKERS_OWN))) {
            settings.put("registry-mirrors", List.of(mirror.proxy().toString()));
        }
        if (mirror.isPlain()) {
            settings.put("insecure-registries", List.of(mirror.proxy().authority()));
        }
        return new Recipe(
                Json.render(settings),
                "Add this to /etc/docker/daemon.json and restart Docker. It mirrors only its default registry, so pull from any other as "
                        + mirror.proxy().authority() + "/SITE/REPOSITORY.");
    }

    static Recipe podman(Mirror mirror) {
        Map<String, Mirror.Entry> registries = new LinkedHashMap<>();
        mirror.sites().forEach(site -> registries.putIfAbsent(site.namespace(), site));
        String text = registries.values().stream()
                .map(site -> """
                        [[registry]]
                        location = "%s"
                        [[registry.mirror]]
                        location = "%s/%s"
                        insecure = %s
                        """.formatted(site.namespace(), mirror.proxy().authority(), site.name(), mirror.isPlain()))
                .collect(Collectors.joining("\n"));
        return new Recipe(
                text,
                "Save this as /etc/containers/registries.conf.d/sdp.conf, which skopeo, Buildah and CRI-O read too.");
    }
}
