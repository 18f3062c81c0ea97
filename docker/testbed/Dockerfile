# One image for every host of the testbed: SDP and its Java, Apache, Squid, curl and systemd.
ARG TOOLS_IMAGE=debian:bookworm-slim

FROM ${TOOLS_IMAGE}
COPY packages /opt/testbed/
# A base from docker/base-images has the packages already, and no route to a mirror.
RUN xargs dpkg -s </opt/testbed/packages >/dev/null 2>&1 || { apt-get update \
    && xargs apt-get install -y --no-install-recommends </opt/testbed/packages && rm -rf /var/lib/apt/lists; }
RUN useradd --uid 10001 --no-create-home sdp && install -d -o sdp -g sdp /testbed /testbed/tmp
COPY --from=sdp /opt /opt
COPY apache2.conf host remote /opt/testbed/
ENV PATH=/opt/java/bin:/usr/sbin:/usr/bin:/sbin:/bin
USER 10001:10001
