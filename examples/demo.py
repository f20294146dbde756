"""`make demo`: harvests partners and serves the result until Ctrl-C, which removes all of it.

usage: python3 -m examples.demo GARNER [URL]

With no URL, it starts three sample partners on loopback, and adds curated documents.
"""
import json
import os
import secrets
import shlex
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from urllib.parse import quote

from . import sample_partners, sample_records

ADMIN = "demo"
SAMPLE_SETTINGS = {
    "repository": {"name": "Coastal Research Gateway"},
    "sets": {"tides": {"name": "Tides and floods",
                       "query": 'title any "tidal surges flood dike"'}},
}


def free_port(preferred: int) -> int:
    try:
        probe = socket.create_server(("127.0.0.1", preferred))
    except OSError:
        probe = socket.create_server(("127.0.0.1", 0))
    with probe:
        return int(probe.getsockname()[1])


class Garner:
    """One home, whose processes end when `cleanup` does."""

    def __init__(self, binary: str, home: Path, cleanup: ExitStack) -> None:
        self.command, self.cleanup = [binary, "--home", str(home)], cleanup
        self.home = home
        home.mkdir()

    def run(self, *words: str, given: str = "") -> None:
        done = subprocess.run([*self.command, *words], input=given, encoding="utf-8",
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        if done.returncode != 0:
            sys.exit(f"demo: garner {shlex.join(words)} failed:\n{done.stdout}")

    def start(self, *words: str, stdout: int | None = None) -> subprocess.Popen[bytes]:
        child = self.cleanup.enter_context(subprocess.Popen([*self.command, *words], stdout=stdout))
        self.cleanup.callback(child.terminate)
        return child

    def serve(self, preferred_port: int) -> tuple[str, subprocess.Popen[bytes]]:
        """Return the server's address once it answers, and its process."""
        port = free_port(preferred_port)
        server = self.start("serve", "--listen", f"127.0.0.1:{port}", stdout=subprocess.DEVNULL)
        while server.poll() is None:
            with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                return f"http://127.0.0.1:{port}", server
            time.sleep(0.05)
        sys.exit("demo: the server did not start; see the message above")

    def first_record(self) -> dict[str, object] | None:
        export = self.start("export", "--format", "jsonl", stdout=subprocess.PIPE)
        line = export.stdout.readline() if export.stdout else b""
        export.kill()
        export.wait()
        return dict(json.loads(line)) if line else None


def gather_samples(gateway: Garner) -> str:
    """Harvest the sample partners and curate; return the name of one source."""
    print("Harvesting three sample partners; the archive is faulty on purpose.", flush=True)
    # A proxy that the environment names could not reach this machine's loopback.
    os.environ["no_proxy"] = "127.0.0.1"
    (gateway.home / "garner.json").write_text(json.dumps(SAMPLE_SETTINGS, indent=2))
    gateway.run("vocab", "import", "-", "--name", sample_records.SCHEME,
                given=sample_records.classification())
    partners = sample_partners.create()
    for partner in partners:
        gateway.cleanup.enter_context(partner.serving())
        gateway.start("harvest", partner.url, "--name", partner.name, "--prefix", partner.prefix,
                      "--every", "1h").wait()
    gateway.run("put", str(Path(__file__).with_name("course.xml")))
    return partners[0].name


def gather_from(gateway: Garner, url: str) -> str:
    print("Harvesting the partner.", flush=True)
    gateway.start("harvest", url, "--name", "partner").wait()
    return "partner"


def add_admin(gateway: Garner) -> str:
    password = secrets.token_hex(6)
    gateway.run("user", "add", ADMIN, "--role", "admin")
    gateway.run("user", "passwd", ADMIN, given=password + "\n")
    return password


def print_invitation(gateway: Garner, base: str, source: str, record_id: str) -> None:
    password = add_admin(gateway)
    print("\nThe gateway is up. What a harvester asks:")
    for query in ("Identify", "ListSets", f"ListRecords&metadataPrefix=oai_dc&set={source}",
                  f"GetRecord&metadataPrefix=oai_dc&identifier={quote(record_id, safe=':/')}"):
        print(f"  {base}/oai?verb={query}")
    print("\nIn another terminal:")
    for words in (["status"], ["get", record_id], ["harvest", source]):
        print(" ", shlex.join(gateway.command + words))
    print(f"\nOpen the home page, and sign in as {ADMIN} with the password {password}\n  {base}/")
    print("\nCtrl-C ends the demo and removes its data.", flush=True)


def main(binary: str, url: str | None = None) -> None:
    with ExitStack() as cleanup:
        work = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="garner-demo-")))
        gateway = Garner(binary, work / "gateway", cleanup)
        source = gather_from(gateway, url) if url else gather_samples(gateway)
        # A harvest that failed midway still leaves something to show.
        if not (record := gateway.first_record()):
            sys.exit("demo: the harvest brought no records, so there is nothing to serve")
        base, server = gateway.serve(preferred_port=8080)
        print_invitation(gateway, base, source, str(record["id"]))
        if server.wait() != 0:
            sys.exit("demo: the server failed; see the message above")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    for ending in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(ending, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        main(*sys.argv[1:])
