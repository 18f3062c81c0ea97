package sdp.cli.setup;

import sdp.common.http.BaseUrl;

/** Settings for package managers, and for the Hugging Face client. */
final class PackageClients {
    private static final String FOR_A_SHELL = "Add this to the shell's profile, or to the environment of the job.";

    private PackageClients() {}

    static Recipe pip(Mirror mirror) {
        BaseUrl url = mirror.first().url();
        String index = url != null && url.path().endsWith("simple") ? "/" : "/simple/";
        return new Recipe(
                "[global]\nindex-url = " + mirror.urlOf(mirror.first()) + index + "\n"
                        + (mirror.isPlain() ? "trusted-host = " + mirror.proxy().authority() + "\n" : ""),
                "Save this as /etc/pip.conf or ~/.config/pip/pip.conf.");
    }

    /** Without the second line, lock files would name this machine's proxy. */
    static Recipe npm(Mirror mirror) {
        return new Recipe(
                "registry=" + mirror.urlOf(mirror.first()) + "/\nomit-lockfile-registry-resolved=true\n",
                "Add this to ~/.npmrc.");
    }

    static Recipe maven(Mirror mirror) {
        String mirrors = mirror.each(site -> """
                    <mirror>
                      <id>sdp-%s</id>
                      <mirrorOf>%s</mirrorOf>
                      <url>%s</url>
                    </mirror>
                """.formatted(
                        site.name(),
                        (site.equals(mirror.first()) && !site.name().equals("central") ? "central," : "") + site.name(),
                        mirror.urlOf(site)));
        return new Recipe(
                "<settings>\n  <mirrors>\n" + mirrors + "  </mirrors>\n</settings>\n",
                "Save this as ~/.m2/settings.xml, or add its mirrors to that file. Each stands for the repositories whose ids are in its mirrorOf.");
    }

    /** apt would tunnel to an https site, and has no setting that replaces a source's URL. */
    static Recipe apt(Mirror mirror) {
        return new Recipe(
                mirror.each(site -> {
                    BaseUrl url = site.url();
                    return url != null && url.site().scheme().equals("http")
                            ? "Acquire::http::Proxy::%s \"%s\";\n"
                                    .formatted(url.site().host(), mirror.proxy())
                            : "// In the sources, write %s in place of %s\n"
                                    .formatted(mirror.urlOf(site), url == null ? "the site's URL" : url);
                }),
                "Save this as /etc/apt/apt.conf.d/01sdp, and change any source that it names.");
    }

    static Recipe go(Mirror mirror) {
        return new Recipe("export GOPROXY=" + mirror.each(site -> mirror.urlOf(site) + ",") + "direct\n", FOR_A_SHELL);
    }

    /** Xet would fetch a file's chunks from another service, past the mirror. */
    static Recipe huggingFace(Mirror mirror) {
        return new Recipe(
                "export HF_ENDPOINT=" + mirror.urlOf(mirror.first()) + "\nexport HF_HUB_DISABLE_XET=1\n", FOR_A_SHELL);
    }
}
