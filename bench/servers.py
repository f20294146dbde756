"""Servers on loopback that last as long as a `with` block."""
import shutil
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .measure import ENV, BenchError, Command, require

# Every list starts at the first page: from, until and set are ignored.
NGINX_CONFIGURATION = """
daemon off; master_process off; pid nginx.pid; events {}
http {
    access_log off; sendfile on; keepalive_requests 1000000; default_type text/xml;
    client_body_temp_path temp; proxy_temp_path temp; fastcgi_temp_path temp;
    uwsgi_temp_path temp; scgi_temp_path temp;
    map $arg_verb:$arg_resumptionToken $page {
        ListRecords: 0000000;
        ~^ListRecords:([0-9]+)$ $1;
        ~^([A-Za-z]+):$ verbs/$1;
    }
    server { listen 127.0.0.1:%d; root "%s"; location = /oai { try_files /$page.xml =404; } }
}
"""


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


def await_port(server: subprocess.Popen[bytes], port: int) -> None:
    for _ in range(3000):
        require(server.poll() is None, f"{server.args!r} exited {server.returncode}")
        with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return
        time.sleep(0.01)
    raise BenchError(f"{server.args!r} does not listen on port {port}")


@contextmanager
def running(command: Command, port: int) -> Iterator[subprocess.Popen[bytes]]:
    with subprocess.Popen(command, env=ENV, stdout=subprocess.DEVNULL) as server:
        try:
            await_port(server, port)
            yield server
        finally:
            server.terminate()


@contextmanager
def static_partner(pages: Path) -> Iterator[int]:
    """nginx, serving a folder of pages as an endpoint at /oai; yields its port."""
    port = free_port()
    with tempfile.TemporaryDirectory() as prefix:
        Path(prefix, "nginx.conf").write_text(NGINX_CONFIGURATION % (port, pages))
        nginx = shutil.which("nginx") or "/usr/sbin/nginx"
        with running([nginx, "-p", prefix, "-c", "nginx.conf", "-e", "stderr"], port):
            yield port
