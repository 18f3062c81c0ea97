"""Starts SDP and its rivals on loopback for the benchmarks, and stops what it started."""

import contextlib
import functools
import json
import os
import pathlib
import random
import re
import resource
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request

ROOT = pathlib.Path(__file__).resolve().parents[2]
CONFIGS = pathlib.Path(__file__).resolve().parent
# The fastest settings found for loopback, where copying beats sendfile.
NGINX_TUNING = "sendfile off; output_buffers 2 256k; proxy_buffer_size 16k; proxy_buffers 8 16k;"
# Not ephemeral ports: any connection could take one of those before its server has started.
PORTS = iter(range(random.randrange(22000, 32000), 32768))


def program(name):
    found = shutil.which(name, path=os.environ["PATH"] + ":/usr/sbin")
    if not found:
        sys.exit(f"bench: {name} is not installed")
    return found


def free_port():
    for port in PORTS:
        with socket.socket() as tcp, socket.socket(type=socket.SOCK_DGRAM) as udp, contextlib.suppress(OSError):
            tcp.bind(("127.0.0.1", port))
            udp.bind(("127.0.0.1", port))
            return port
    sys.exit("bench: no free port is left")


def get(port, path, headers=None):
    request = urllib.request.Request(f"http://127.0.0.1:{port}{path}", headers=headers or {})
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as response:
        return response.headers, response.read()


class Server:
    def __init__(self, command, port, folder, core, environment=None):
        self.port = port
        self.log = folder / "output.log"
        pin = [] if core is None else ["taskset", "-c", str(core)]
        with open(self.log, "w") as log:
            self.process = subprocess.Popen(
                pin + [str(word) for word in command], stdin=subprocess.DEVNULL, stdout=log, stderr=log,
                cwd=folder, env={**os.environ, **(environment or {})}, process_group=0)

    def await_ready(self, ready_line):
        deadline = time.monotonic() + 120
        while self.process.poll() is None and time.monotonic() < deadline:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", self.port)) == 0 and ready_line in self.log.read_text():
                    return self
            time.sleep(0.05)
        sys.exit(f"bench: {' '.join(self.process.args)} did not start:\n{self.log.read_text()}")

    def stop(self, how=signal.SIGTERM):
        if self.process.poll() is None:
            self.process.send_signal(how)
            try:
                self.process.wait(25)
            except subprocess.TimeoutExpired:
                os.killpg(self.process.pid, signal.SIGKILL)
                self.process.wait()


class Nginx(Server):
    def requests(self):
        """How many requests it has had, this one included."""
        return int(get(self.port, "/status")[1].splitlines()[2].split()[2])


class Daemon(Server):
    """One of SDP's own."""

    def status(self):
        port = re.search(r"admin\D*127\.0\.0\.1:(\d+)", self.log.read_text())[1]
        return json.loads(get(port, "/api/status")[1])

    def live_heap(self):
        """In bytes, after a full collection."""
        command = [program("jcmd"), str(self.process.pid), "GC.class_histogram"]
        return int(subprocess.run(command, check=True, capture_output=True, text=True).stdout.split()[-1])

    def collecting_seconds(self):
        command = [program("jstat"), "-gcutil", str(self.process.pid)]
        return float(subprocess.run(command, check=True, capture_output=True, text=True).stdout.split()[-1])

    def usage(self):
        process = pathlib.Path(f"/proc/{self.process.pid}")
        resident = re.search(r"VmRSS:\s+(\d+)", (process / "status").read_text())[1]
        return (f"heap {self.live_heap() >> 20} MiB, resident {int(resident) >> 10} MiB, "
                f"{len(os.listdir(process / 'fd'))} descriptors")


class Bed(contextlib.ExitStack):
    """A scratch folder and the servers in it. Rivals drop root, so its folders are open to all."""

    def __enter__(self):
        super().__enter__()
        self.root = pathlib.Path(self.enter_context(tempfile.TemporaryDirectory(prefix="sdp-bench")))
        self.root.chmod(0o755)
        self.site = self.folder()
        return self

    def folder(self):
        folder = pathlib.Path(tempfile.mkdtemp(dir=self.root))
        folder.chmod(0o777)
        return folder

    def file(self, name, size):
        generator = random.Random(name)
        with open(self.site / name, "wb") as file:
            for start in range(0, size, 1 << 24):
                file.write(generator.randbytes(min(1 << 24, size - start)))
        return "/" + name

    def start(self, command, port, folder, core, environment=None, ready_line="", kind=Server):
        server = kind(command, port, folder, core, environment)
        self.callback(server.stop)
        return server.await_ready(ready_line)

    def configured(self, template, **values):
        folder, port = self.folder(), free_port()
        text = (CONFIGS / template).read_text()
        for name, value in {**values, "folder": folder, "port": port}.items():
            text = text.replace(f"@{name}@", str(value))
        (folder / template).write_text(text)
        return folder, port, folder / template

    @functools.cached_property
    def certificate(self):
        """One PEM file with a key and its certificate for 127.0.0.1."""
        path = self.folder() / "tls.pem"
        subprocess.run([program("openssl"), "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
                        "-subj", "/CN=127.0.0.1", "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", path, "-out", path],
                       check=True, capture_output=True)
        path.chmod(0o644)
        return path

    def nginx(self, location, core, origin_port=1, rate=1, tls=False):
        """The rate matters only to a location that says limit_req."""
        listen = f"ssl; ssl_protocols TLSv1.3; ssl_certificate {self.certificate}; ssl_certificate_key {self.certificate}"
        folder, port, config = self.configured(
            "nginx.conf", location=location, origin=origin_port, rate=rate, tls=listen if tls else "")
        return self.start([program("nginx"), "-c", config, "-e", "stderr"], port, folder, core, kind=Nginx)

    def origin(self, core, part="", tls=False):
        """Serves the site's files, and at /page?N a page of 5 KiB that embeds PART?N-1 to PART?N-8."""
        page = "".join(f'<img src="{part}?$args-{number}">' for number in range(1, 9))
        text = "<p>Some words of a page.</p>" * 90
        return self.nginx(f"root {self.site}; add_header Cache-Control 'public, max-age=86400';"
                          f"location = /page {{ default_type text/html; set $text '{text}'; return 200 '{page}$text$text'; }}",
                          core, tls=tls)

    def nginx_relay(self, origin, core, tuning=""):
        return self.nginx(f"proxy_pass http://origin; {tuning}", core, origin.port)

    def nginx_cache(self, origin, core, tuning=""):
        return self.nginx(f"proxy_pass http://origin; proxy_cache cache; {tuning}", core, origin.port)

    def siblings(self, origin, cores, tls):
        """Two Squids, of which the second asks the first by ICP, and over TLS if `tls`."""
        icp, secure = free_port(), free_port()
        listen = f"https_port 127.0.0.1:{secure} tls-cert={self.certificate}"
        first = self.squid(origin, cores[0], f"icp_port {icp}\nudp_incoming_address 127.0.0.1\nicp_access allow all\n{listen}")
        peer = f"{secure} {icp} tls tls-cafile={self.certificate}" if tls else f"{first.port} {icp}"
        # Squid refuses a sibling at its own address.
        return first, self.squid(origin, cores[1], f"icp_port {free_port()}\nudp_incoming_address 127.0.0.2\n"
                                 f"cache_peer 127.0.0.1 sibling {peer} name=sibling no-digest no-netdb-exchange\n"
                                 "icp_query_timeout 2000\nminimum_direct_rtt 0\nminimum_direct_hops 0")

    def squid(self, origin, core, more=""):
        folder, port, config = self.configured("squid.conf", origin=origin.port, more=more)
        command = [program("squid"), "-N", "-n", f"bench{port}", "-f", config]
        subprocess.run(command + ["-z"], check=True, capture_output=True)
        return self.start(command, port, folder, core)

    def varnish(self, origin, core):
        folder, port = self.folder(), free_port()
        command = [program("varnishd"), "-F", "-n", folder / "work", "-T", "none", "-s", "malloc,256m",
                   "-a", f"127.0.0.1:{port}", "-b", f"127.0.0.1:{origin.port}"]
        return self.start(command, port, folder, core, ready_line="Child starts")

    def traffic_server(self, origin, core):
        folder, port, _ = self.configured("records.config")
        (folder / "remap.config").write_text(f"map / http://127.0.0.1:{origin.port}/\n")
        (folder / "storage.config").write_text(f"{folder} 2G\n")
        (folder / "ip_allow.yaml").write_text(
            "ip_allow:\n- {apply: in, ip_addrs: 127.0.0.1, action: allow, methods: ALL}\n")
        return self.start([program("traffic_server")], port, folder, core, {"PROXY_CONFIG_CONFIG_DIR": str(folder)})

    def sdp(self, arguments, core, port=None, folder=None, heap="256m"):
        folder, port = folder or self.folder(), port or free_port()
        command = [ROOT / "sdp", *arguments, "--listen", f"127.0.0.1:{port}", "--admin", "127.0.0.1:0"]
        options = {"JAVA_OPTS": f"-Xmx{heap} " + os.environ.get("JAVA_OPTS", "")}
        return self.start(command, port, folder, core, options, " ready: ", Daemon)

    def shim(self, origin, core, *flags):
        return self.sdp(["server", "--origin", f"http://127.0.0.1:{origin.port}", "--state-dir", "state", *flags], core)

    def proxy(self, origin, core, *flags, peer_port=0, scheme="http", **where):
        return self.sdp(["proxy", "--upstream", f"{scheme}://127.0.0.1:{origin.port}", "--cache-dir", "cache",
                         "--peer-listen", f"127.0.0.1:{peer_port}", *flags], core, **where)

    def mesh(self, origin, cores, tls, *flags):
        """A shim and a proxy on the first core, and a proxy on the second. With `tls` the site is https, so peers encrypt."""
        serving = ["--tls-cert", self.certificate, "--tls-key", self.certificate] if tls else []
        trusting = ["--upstream-ca", self.certificate] if tls else []
        shim = self.shim(origin, cores[0], *serving)
        return [self.proxy(shim, core, *trusting, *flags, scheme="https" if tls else "http") for core in cores]


def prepare():
    """Builds the jar, and allows this process and its servers as many descriptors as it may."""
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    # So that the servers are stopped, as they are after Ctrl-C.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("bench: stopped"))
    subprocess.run([ROOT / "sdp", "--version"], check=True, stdout=subprocess.DEVNULL)
