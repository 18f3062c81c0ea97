# Settings of the service sdp-proxy. Each key is a flag of `sdp proxy --help`, without its dashes.
# Check them with `sdp check proxy --config /etc/sdp/proxy.yaml`. Then `systemctl reload sdp-proxy` applies
# rules and certificates, and `systemctl restart sdp-proxy` applies the rest.

# The service can write only here and in /var/log/sdp-proxy.
cache-dir: /var/cache/sdp-proxy
#cache-size: 10GiB

# Clients on this machine alone. Use ":3128" to serve the network that client-allow names.
#listen: 127.0.0.1:3128
#client-allow: [loopback, private]

# Other proxies must be able to reach this port. If they have public addresses, add those to peer-allow.
#peer-listen: ":3129"
#peer-allow: [loopback, private]

# Fetch a gateway's sites through it. To be a mirror of one site instead, give its URL as "upstream".
#gateway: http://gateway.example.org:8080

# Share only with daemons that have the same secret. Give the file the group sdp and the mode 640.
#mesh-key-file: /etc/sdp/mesh.key

# Warnings go to the journal: `journalctl -u sdp-proxy`. A line for each request goes to the access log.
#access-log: /var/log/sdp-proxy/access.log

# The first rule that matches a URL applies.
#rules:
#  - match: /debian/dists/*
#    max-lifetime: 5m
