package sdp.common.transport;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.eclipse.jetty.http.HttpFields;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import sdp.common.http.Target;
import sdp.common.transport.out.Call;
import sdp.common.transport.out.Reply;

class LoginsTest extends Scenario {
    private static String with(String credentials) {
        return "GET / HTTP/1.1\nHost: a\nAuthorization: " + credentials + "\n\n";
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"NTLM abc", "ntlm abc", "Negotiate abc", "NEGOTIATE", "Basic abc\nAuthorization: Kerberos abc"})
    void aConnectionThatLogsInIsItsClientsAloneAndClosesWithIt(String credentials) throws IOException {
        Wire alice = ask(with(credentials));
        Wire hers = asked().ok("welcome");
        assertThat(alice.answer()).isEqualTo("200 welcome");

        Wire bob = ask(GET);
        nextRequest().ok("anonymous");
        assertThat(bob.answer()).isEqualTo("200 anonymous");

        alice.send(GET + GET);
        for (String page : List.of("one", "two")) {
            assertThat(hers.head()).startsWith("GET / HTTP/1.1");
            hers.ok(page);
            assertThat(alice.answer()).isEqualTo("200 " + page);
        }
        alice.close();
        assertThat(hers.rest()).isEmpty();
    }

    @Test
    void aLoginNeverTakesAPooledConnectionAndOtherSchemesDo() throws IOException {
        Wire client = ask(with("NTLMish abc"));
        Wire pooled = asked().ok("first");
        client.answer();
        awaitPooledConnection();
        client.send(with("NTLM abc"));
        nextRequest().ok("second");
        assertThat(client.answer()).isEqualTo("200 second");
        assertThat(pooled.hasInput()).isFalse();
    }

    @Test
    void aLostLoginIsFollowedByANewConnectionOfItsOwn() throws IOException {
        Wire client = ask(with("NTLM abc"));
        Wire first = asked().ok("welcome");
        client.answer();
        client.send(GET);
        first.head();
        first.close();
        Wire second = asked().ok("again");
        assertThat(client.answer()).isEqualTo("200 again");
        client.close();
        assertThat(second.rest()).isEmpty();
    }

    @Test
    void anEarlyChallengeLetsTheUploadFinishOnTheSameConnection() throws IOException {
        Wire client = ask("PUT " + site + "/ HTTP/1.1\nHost: a\nAuthorization: NTLM hello\nContent-Length: 4\n\n");
        Wire upstream = asked().send("HTTP/1.1 401 Who\nWWW-Authenticate: NTLM challenge\nContent-Length: 0\n\n");
        assertThat(client.head())
                .contains("Proxy-Support: Session-Based-Authentication")
                .doesNotContain("Connection: close");
        client.send("body" + with("NTLM proof"));
        assertThat(upstream.read(4)).isEqualTo("body");
        assertThat(upstream.head()).contains("Authorization: NTLM proof");
    }

    @Test
    void aLoggedInConnectionCanBeUpgraded() throws IOException {
        Wire client = ask(with("NTLM abc\nConnection: Upgrade\nUpgrade: websocket"));
        Wire upstream = asked().send("HTTP/1.1 101 Switching\nConnection: Upgrade\nUpgrade: websocket\n\n");
        client.head();
        client.send("ping");
        assertThat(upstream.read(4)).isEqualTo("ping");
    }

    @Test
    void credentialsInAnyOtherCallGetAConnectionThatIsUsedOnce() throws IOException {
        HttpFields fields = HttpFields.build().add("Authorization", "NTLM abc");
        CompletableFuture<Reply> reply = network().outbound().send(new Call("GET", new Target(site, "/"), fields));
        Wire upstream = asked().ok("");
        assertThat(reply.join().status()).isEqualTo(200);
        assertThat(upstream.rest()).isEmpty();
    }
}
