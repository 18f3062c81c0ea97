package sdp.common.admin;

import java.net.InetAddress;
import java.util.concurrent.CompletableFuture;

/** What an operator can have a daemon do, by a POST of JSON to its admin port. It may wait. */
@FunctionalInterface
public interface Action {
    /** Gives the answer. A {@link UserError} or an {@link IllegalArgumentException} says what is wrong. */
    CompletableFuture<?> run(byte[] body, InetAddress operator);
}
