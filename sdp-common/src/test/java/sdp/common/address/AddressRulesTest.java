package sdp.common.address;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine.TypeConversionException;
import sdp.common.http.Site;
import sdp.common.settings.Options;

/** Pure functions only: nothing here connects anywhere. */
class AddressRulesTest {
    private static InetAddress address(String text) {
        return requireNonNull(Addresses.literal(text));
    }

    @ParameterizedTest
    @CsvSource({
        "LOOPBACK, 127.0.0.1 127.255.0.3 0.0.0.0 ::1 :: ::ffff:127.0.0.1",
        "PRIVATE, 10.1.2.3 172.16.0.0 172.31.255.255 192.168.0.1 100.64.0.1 100.127.255.255 fd12::1 ::ffff:10.0.0.1",
        "PUBLIC, 203.0.113.1 172.15.255.255 172.32.0.0 100.128.0.0 2001:db8::1 64:ff9b::203.0.113.1 2002:cb00:7101::",
        "FORBIDDEN, 169.254.0.1 224.0.0.1 255.255.255.255 0.0.0.1 fe80::1 ff02::1 ::ffff:169.254.0.1 ::127.0.0.1",
        "FORBIDDEN, 64:ff9b::127.0.0.1 64:ff9b::169.254.0.1 64:ff9b::10.0.0.1 2002:7f00:1:: ::ffff:0:7f00:1"
    })
    void classesDecideTheReach(AddressClass expected, String addresses) {
        for (String text : addresses.split(" ")) {
            assertThat(AddressClass.of(address(text))).as(text).isEqualTo(expected);
            assertThat(Reach.ANY.allows(address(text))).isEqualTo(expected != AddressClass.FORBIDDEN);
            assertThat(Reach.NOT_LOOPBACK.allows(address(text)))
                    .isEqualTo(expected == AddressClass.PUBLIC || expected == AddressClass.PRIVATE);
        }
    }

    @Test
    void aMappedAddressFromDnsCountsAsItsIpv4() throws UnknownHostException {
        InetAddress mapped = Inet6Address.getByAddress(null, Cidr.widen(new byte[] {127, 0, 0, 1}), 0);
        assertThat(AddressClass.of(mapped)).isEqualTo(AddressClass.LOOPBACK);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "Loopback, private | 10.0.0.1 | 203.0.113.1",
                "203.0.113.64/26 | 203.0.113.127 | 203.0.113.128",
                "none,2001:db8::/33 | 2001:db8:7fff::1 | 2001:db8:8000::1",
                "0.0.0.0/0 | 203.0.113.1 | 2001:db8::1",
                "[::1] | ::1 | 127.0.0.1"
            })
    void allowListsMatch(String list, String inside, String outside) {
        assertThat(AllowList.parse(list).allows(address(inside))).isTrue();
        assertThat(AllowList.parse(list).allows(address(outside))).isFalse();
        assertThat(AllowList.parse("all").allows(address(outside))).isTrue();
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "lan", "10.0.0.0/33", "10.0.0/8", "10.0.0.0/", "::/129", "010.0.0.1", "1:2"})
    void badAllowListsAreRefused(String list) {
        assertThatThrownBy(() -> Options.converter(AllowList::parse).convert(list))
                .isInstanceOf(TypeConversionException.class);
    }

    @ParameterizedTest
    @CsvSource({
        "127.0.0.1:80, 127.0.0.1:80",
        "[0:0:0:0:0:0:0:1]:0, [::1]:0",
        "[1:0:0:2:0:0:0:3]:1, [1:0:0:2::3]:1",
        "[10:0:0:20:0:0:30:0]:1, [10::20:0:0:30:0]:1",
        ":8080, 0.0.0.0:8080",
        "8080, 0.0.0.0:8080"
    })
    void socketAddressesAreRead(String text, String expected) {
        assertThat(Addresses.format(Addresses.parse(text))).isEqualTo(expected);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "localhost", "::1:80", "127.0.0.1:65536", "127.0.0.1:-1", "http://127.0.0.1:80"})
    void badSocketAddressesAreRefused(String text) {
        assertThatThrownBy(() -> Options.converter(Addresses::parse).convert(text))
                .isInstanceOf(TypeConversionException.class);
    }

    @ParameterizedTest
    @CsvSource({
        "HTTP://Example.ORG:80/, http://example.org",
        "https://my_app:80, https://my_app:80",
        "https://[::1]:443, https://[::1]",
        "http://a:, http://a"
    })
    void sitesAreNormalised(String url, String expected) {
        assertThat(Site.parse(url)).hasToString(expected).isEqualTo(Site.parse(expected));
    }

    @ParameterizedTest
    @CsvSource({
        "example.org, not a URL",
        "ftp://a, http or https",
        "http://a/b, no path",
        "http://a?b, no path",
        "http://u:p@a, password",
        "http://a:0, between",
        "http://a:b, port number",
        "http://, host name",
        "http://a b, host name"
    })
    void badSitesAreExplained(String url, String message) {
        assertThatThrownBy(() -> Options.converter(Site::parse).convert(url))
                .isInstanceOf(TypeConversionException.class)
                .hasMessageContaining(message);
    }

    @Property(seed = "1", tries = 300)
    void everyAddressIsReadBackAndLiesInItsOwnBlock(@ForAll long seed) throws UnknownHostException {
        Random random = new Random(seed);
        byte[] bytes = new byte[random.nextBoolean() ? 4 : 16];
        for (int i = 0; i < bytes.length; i++) {
            bytes[i] = (byte) (random.nextInt(3) == 0 ? random.nextInt() : 0);
        }
        InetAddress address = InetAddress.getByAddress(bytes);
        InetSocketAddress socket = new InetSocketAddress(address, random.nextInt(65_536));
        assertThat(Addresses.parse(Addresses.format(socket))).isEqualTo(socket);

        int bits = 1 + random.nextInt(bytes.length * 8);
        AllowList block = AllowList.parse(Addresses.format(address) + "/" + bits);
        int flipped = random.nextInt(bytes.length * 8);
        bytes[flipped / 8] ^= (byte) (0x80 >> (flipped % 8));
        assertThat(block.allows(InetAddress.getByAddress(bytes))).isEqualTo(flipped >= bits);
    }
}
