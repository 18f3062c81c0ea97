# With SDP_GATEWAY=http://gateway.example.org:8080 in .env, run `docker compose --profile gateway up -d` on that
# machine, and `docker compose up -d` on every other.
x-daemon: &daemon
  image: sdp
  # Proxies are listed under the address that they call from, so that must be one that other machines can reach.
  network_mode: host
  restart: unless-stopped
  stop_grace_period: 30s
  read_only: true
  cap_drop: [ALL]

services:
  gateway:
    <<: *daemon
    profiles: [gateway]
    command: [server, --config=/etc/sdp/gateway.yaml]
    environment:
      SDP_ADMIN: 127.0.0.1:9080
    volumes:
      - ./gateway.yaml:/etc/sdp/gateway.yaml:ro
      - state:/var/lib/sdp
  proxy:
    <<: *daemon
    command: [proxy, --cache-dir=/var/cache/sdp, --cache-size=50GiB]
    environment:
      SDP_ADMIN: 127.0.0.1:9128
      # Other machines can fetch from this one only if this is the gateway's address on the network, and not loopback.
      SDP_GATEWAY: ${SDP_GATEWAY:?set it to the URL of the gateway, such as http://gateway.example.org:8080}
    volumes:
      - cache:/var/cache/sdp

volumes:
  state:
  cache:
