package sdp.common.settings;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import sdp.common.wire.Membership;

/** The optional key that closes a mesh to strangers. */
public final class MeshKeySettings {
    @Option(
            names = "--mesh-key",
            paramLabel = "SECRET",
            description = "List and serve only proxies that know this secret (16 characters or more).")
    public @Nullable String key;

    @Option(names = "--mesh-key-file", paramLabel = "FILE", description = "Read the mesh key from this file.")
    public @Nullable Path file;

    public Membership membership() {
        if (file == null) {
            return key == null ? Membership.OPEN : Membership.withKey(key);
        }
        if (key != null) {
            throw new UserError("give --mesh-key or --mesh-key-file, not both");
        }
        try {
            ByteBuffer bytes = ByteBuffer.wrap(SmallFile.read(file, "a mesh key"));
            String text = UTF_8.newDecoder().decode(bytes).toString();
            return Membership.withKey(text.replace("\uFEFF", "").strip());
        } catch (CharacterCodingException e) {
            throw new UserError(file + ": a mesh key must be UTF-8 text", e);
        }
    }
}
