package sdp.common.admin;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The files of the status page. A daemon's own are resources beside its {@link Monitor}; the shared ones are here. */
final class StatusPage {
    private static final Pattern NAME = Pattern.compile("/([a-z]+\\.(css|js|svg))");
    private static final Map<String, String> TYPES =
            Map.of("css", "text/css; charset=utf-8", "js", "text/javascript; charset=utf-8", "svg", "image/svg+xml");

    record File(String type, ByteBuffer content) {}

    private StatusPage() {}

    static @Nullable File at(String path, Monitor monitor) throws IOException {
        if (path.equals("/")) {
            String page = text(monitor, "index.html")
                    .replace("{role}", monitor.role())
                    .replace("{sections}", text(monitor, "sections.html"));
            return new File("text/html; charset=utf-8", UTF_8.encode(page));
        }
        Matcher name = NAME.matcher(path);
        return name.matches() ? read(monitor, name.group(1), requireNonNull(TYPES.get(name.group(2)))) : null;
    }

    private static String text(Monitor monitor, String name) throws IOException {
        return UTF_8.decode(requireNonNull(read(monitor, name, "")).content()).toString();
    }

    private static @Nullable File read(Monitor monitor, String name, String type) throws IOException {
        InputStream own = monitor.pageOwner().getResourceAsStream(name);
        try (InputStream input = own != null ? own : StatusPage.class.getResourceAsStream(name)) {
            return input == null ? null : new File(type, ByteBuffer.wrap(input.readAllBytes()));
        }
    }
}
