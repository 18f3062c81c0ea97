package sdp.proxy.mesh;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import sdp.common.address.Addresses;

class ListedAddressesTest {
    @ParameterizedTest
    @CsvSource({
        "10.0.0.1, 8.8.8.8, false, false", "10.0.0.1, 8.8.8.8, true, true", "10.0.0.1, 10.0.0.2, false, true",
        "127.0.0.1, 8.8.8.8, true, false", "127.0.0.1, 10.0.0.2, true, false", "::1, 127.0.0.1, false, true",
        "169.254.0.1, 127.0.0.1, true, false", "fd00::1, 8.8.8.8, false, false", "8.8.4.4, 10.0.0.2, false, true"
    })
    void aListCannotLeadSomewhereMoreShelteredThanItsOrigin(
            String listed, String origin, boolean allowed, boolean expected) {
        assertThat(ListedAddresses.mayContact(Addresses.literal(listed), Addresses.literal(origin), allowed))
                .isEqualTo(expected);
    }
}
