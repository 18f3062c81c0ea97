package sdp.common.address;

import java.net.InetSocketAddress;

/**
 * A port to listen on.
 *
 * @param role what messages call it, such as "client" or "admin"
 * @param flag the setting that gave its address
 * @param allowed who may use it; anyone else gets a 403
 * @param tls whether it speaks TLS when the settings name a certificate
 */
public record Port(String role, String flag, InetSocketAddress address, AllowList allowed, boolean tls) {}
