package sdp.common.settings;

import java.io.ByteArrayInputStream;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Path;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.snakeyaml.engine.v2.api.LoadSettings;
import org.snakeyaml.engine.v2.api.lowlevel.Compose;
import org.snakeyaml.engine.v2.exceptions.Mark;
import org.snakeyaml.engine.v2.exceptions.MarkedYamlEngineException;
import org.snakeyaml.engine.v2.exceptions.YamlEngineException;
import org.snakeyaml.engine.v2.nodes.MappingNode;
import org.snakeyaml.engine.v2.nodes.Node;
import org.snakeyaml.engine.v2.nodes.NodeTuple;
import org.snakeyaml.engine.v2.nodes.ScalarNode;
import org.snakeyaml.engine.v2.nodes.SequenceNode;
import picocli.CommandLine.TypeConversionException;
import sdp.common.caching.PathRule;

/** Reads a YAML file of settings as text with line numbers. The options' own converters give the text its meaning. */
final class ConfigFile {
    private static final String RULES = "rules";
    private static final String MATCH = "match";

    private final Path file;

    ConfigFile(Path file) {
        this.file = file;
    }

    Map<String, Given> read(Collection<String> keys) {
        Map<String, Given> settings = new LinkedHashMap<>();
        Node root = parse().orElse(null);
        if (root == null || (root instanceof ScalarNode only && only.getValue().isEmpty())) {
            return settings;
        }
        entries(root, "key", keys).forEach((key, entry) -> {
            List<Node> items =
                    entry.getValueNode() instanceof SequenceNode list ? list.getValue() : List.of(entry.getValueNode());
            List<String> values = items.stream()
                    .map(item -> key.equals(RULES) ? rule(item) : text(key, item))
                    .toList();
            settings.put(key, new Given(where(entry.getKeyNode().getStartMark()), values));
        });
        return settings;
    }

    private Optional<Node> parse() {
        byte[] bytes = SmallFile.read(file, "settings");
        try {
            return new Compose(LoadSettings.builder().build()).composeInputStream(new ByteArrayInputStream(bytes));
        } catch (MarkedYamlEngineException e) {
            // The library's full message quotes the line, which may hold the mesh key.
            String context = e.getContextMark().isEmpty()
                    ? ""
                    : " (" + e.getContext() + " at " + where(e.getContextMark()) + ")";
            throw new UserError(where(e.getProblemMark()) + ": not valid YAML: " + e.getProblem() + context, e);
        } catch (YamlEngineException e) {
            boolean encoding = e.getCause() instanceof CharacterCodingException;
            throw new UserError(
                    file + (encoding ? " is not UTF-8 or UTF-16 text" : ": not valid YAML: " + e.getMessage()), e);
        } catch (StackOverflowError e) {
            throw new UserError(file + " is nested too deeply", e);
        }
    }

    private Map<String, NodeTuple> entries(Node node, String kind, Collection<String> valid) {
        if (!(node instanceof MappingNode mapping)) {
            throw error(node, "expected lines of the form 'key: value', with a space after the colon");
        }
        Map<String, NodeTuple> entries = new LinkedHashMap<>();
        for (NodeTuple entry : mapping.getValue()) {
            String key = text("a key", entry.getKeyNode());
            if (!valid.contains(key)) {
                throw error(entry.getKeyNode(), Spelling.unknown(kind, key, valid));
            }
            if (entries.put(key, entry) != null) {
                throw error(entry.getKeyNode(), key + " is given twice");
            }
        }
        return entries;
    }

    /** A rule in the form of its flag. It is checked here, where each of its parts still has a line. */
    private String rule(Node node) {
        if (node instanceof ScalarNode) {
            return checked(node, () -> UrlRule.parse(text(RULES, node))).toString();
        }
        Map<String, NodeTuple> entries = entries(
                node,
                "rule key",
                Stream.concat(Stream.of(MATCH), UrlRule.KEYS.stream()).toList());
        NodeTuple match = entries.remove(MATCH);
        if (match == null) {
            throw error(node, "a rule needs a pattern, such as 'match: /dists/*'");
        }
        StringBuilder rule = new StringBuilder(text(MATCH, match.getValueNode()).replace(" ", "%20"));
        entries.forEach((key, entry) -> {
            String value = text(key, entry.getValueNode());
            checked(entry.getValueNode(), () -> UrlRule.with(PathRule.DEFAULT, key, value));
            rule.append(' ').append(key).append('=').append(value.replaceAll("\\h", ""));
        });
        return checked(node, () -> UrlRule.parse(rule.toString())).toString();
    }

    private <T> T checked(Node node, Supplier<T> conversion) {
        try {
            return conversion.get();
        } catch (TypeConversionException e) {
            throw error(node, String.valueOf(e.getMessage()));
        }
    }

    private String text(String what, Node node) {
        if (!(node instanceof ScalarNode scalar)) {
            throw error(node, what + " must be a plain value");
        }
        if (scalar.getValue().isBlank()) {
            throw error(node, what + " has no value");
        }
        return scalar.getValue().strip();
    }

    private UserError error(Node node, String message) {
        return new UserError(where(node.getStartMark()) + ": " + message);
    }

    private String where(Optional<Mark> mark) {
        return file + mark.map(at -> ":" + (at.getLine() + 1)).orElse("");
    }
}
