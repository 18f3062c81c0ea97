package sdp.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import sdp.common.address.Addresses;
import sdp.proxy.ProxyDaemon;

/** What a command printed when it ran in this JVM, which takes far less time than the jar. */
public record Printed(int status, String out, String err) {
    public static Printed by(String... arguments) {
        StringWriter out = new StringWriter();
        StringWriter err = new StringWriter();
        int status = Main.commandLine()
                .setOut(new PrintWriter(out, true))
                .setErr(new PrintWriter(err, true))
                .execute(arguments);
        return new Printed(status, out.toString(), err.toString());
    }

    /** The settings that {@code sdp setup} gives a client. */
    public static String setup(String client, ProxyDaemon proxy) {
        Printed printed = by("setup", client, "--admin", Addresses.format(proxy.adminAddress()));
        assertThat(printed.status()).as(printed.err()).isZero();
        return printed.out();
    }
}
