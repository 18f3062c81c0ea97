# The testbed's hosts. docker/testbed/run builds the image, brings these up, runs the driver and takes them down.
x-host: &host
  image: sdp-testbed
  init: true
  cap_drop: [ALL]
  volumes: ["shared:/testbed"]

services:
  apache:
    <<: *host
    command: [/opt/testbed/host, apache]
  shim:
    <<: *host
    command: [/opt/testbed/host, shim]
  # Scaled to the number of proxies. Each runs SDP or Squid, as the mode requires.
  proxy:
    <<: *host
    command: [/opt/testbed/host, proxy]
  # The clients, and the emulated links that all traffic between the other hosts crosses.
  driver:
    <<: *host
    environment: {JAVA_OPTS: -Djava.io.tmpdir=/testbed/tmp}
    entrypoint: [/opt/sdp/sdp, bench, --containers, /testbed]

networks:
  default:
    internal: true

volumes:
  shared:
