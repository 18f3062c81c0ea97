package sdp.common.wire;

import java.net.InetSocketAddress;
import java.util.List;
import org.eclipse.jetty.http.HttpFields;
import org.jspecify.annotations.Nullable;
import sdp.common.http.StructuredDictionary;

/**
 * What a shim or a peer says of the proxy that asks it for {@link #PATH}.
 *
 * @param id the answering process's own random number
 * @param at its clock
 * @param seenAs where it would send others to find the asker; the port is 0 if the asker gave none
 * @param objection why it refuses the asker's proof of the mesh key, if it does
 * @param reachedId the id of whoever answered the call back
 */
public record Checkup(
        long id,
        long at,
        InetSocketAddress seenAs,
        boolean hasKey,
        Membership.@Nullable Objection objection,
        CallBack callBack,
        long reachedId) {
    public static final String PATH = "/.well-known/sdp/checkup";

    /** What came of calling the asker's peer port. */
    public enum CallBack {
        UNTRIED,
        /** Not tried: the asker's address is outside {@code --mesh-allow}. */
        NOT_ALLOWED,
        /** Not tried: the request came through an intermediary whose word for the asker's address is not taken. */
        RELAYED,
        ANSWERED,
        FORBIDDEN,
        /** No SDP daemon answered. It is not said whether anything else did, or this would scan ports. */
        SILENT
    }

    public String toField() {
        return Protocol.newField()
                .number("id", id, 0)
                .number("now", at, -1)
                .bytes("seen", ProxyLists.encode(List.of(seenAs)))
                .number("keyed", hasKey ? 1 : 0, 0)
                .token("refused", objection == null ? "" : Protocol.token(objection))
                .token("call", Protocol.token(callBack))
                .number("reached", reachedId, 0)
                .build();
    }

    /** Null if the reply is not a checkup. */
    public static @Nullable Checkup of(HttpFields reply) {
        StructuredDictionary field = Protocol.fieldOf(reply);
        InetSocketAddress seenAs = field == null ? null : addressIn(field, "seen");
        if (field == null || seenAs == null) {
            return null;
        }
        String refused = field.text("refused");
        return new Checkup(
                field.number("id", 0),
                field.number("now", 0),
                seenAs,
                field.number("keyed", 0) == 1,
                refused.isEmpty() ? null : Protocol.ofToken(refused, Membership.Objection.WRONG_KEY),
                Protocol.ofToken(field.text("call"), CallBack.UNTRIED),
                field.number("reached", 0));
    }

    /** The first of a member's list of addresses, or null if it is absent or malformed. */
    public static @Nullable InetSocketAddress addressIn(StructuredDictionary field, String member) {
        try {
            return ProxyLists.decode(field.bytes(member)).stream().findFirst().orElse(null);
        } catch (WireException e) {
            return null;
        }
    }
}
