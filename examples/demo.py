"""`make demo`: harvests a partner and serves the result until Ctrl-C, which removes all of it.

usage: python3 -m examples.demo GARNER [URL]

With no URL, the partner is a second garner that holds the sample records.
"""
import json
import os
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

from . import sample_records

SOURCE = "partner"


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

    def start(self, *words: str, stdout: int | None = None) -> subprocess.Popen[bytes]:
        child = self.cleanup.enter_context(subprocess.Popen([*self.command, *words], stdout=stdout))
        self.cleanup.callback(child.terminate)
        return child

    def serve(self, preferred_port: int = 0) -> tuple[str, subprocess.Popen[bytes]]:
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


def start_sample_partner(partner: Garner) -> str:
    print("Starting a sample partner: a second garner, with generated records.", flush=True)
    subprocess.run([*partner.command, "import", "-", "--source", "library"], check=True,
                   input=sample_records.response(), stdout=subprocess.DEVNULL)
    # A proxy that the environment names could not reach this machine's loopback.
    os.environ["no_proxy"] = "127.0.0.1"
    return partner.serve()[0] + "/oai"


def print_invitation(gateway: Garner, base: str, record_id: str) -> None:
    print("\nThe gateway is up. Try:")
    for query in ("Identify", "ListSets", "ListRecords&metadataPrefix=oai_dc",
                  f"ListIdentifiers&metadataPrefix=oai_dc&set={SOURCE}",
                  f"GetRecord&metadataPrefix=oai_dc&identifier={quote(record_id, safe=':/')}"):
        print(f"  {base}/oai?verb={query}")
    print("\nOr, in another terminal:")
    for words in (["status"], ["get", record_id], ["harvest", SOURCE]):
        print(" ", shlex.join(gateway.command + words))
    print("\nCtrl-C ends the demo and removes its data.", flush=True)


def main(binary: str, url: str | None = None) -> None:
    with ExitStack() as cleanup:
        work = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="garner-demo-")))
        url = url or start_sample_partner(Garner(binary, work / "partner", cleanup))
        gateway = Garner(binary, work / "gateway", cleanup)
        print("Harvesting the partner.", flush=True)
        gateway.start("harvest", url, "--name", SOURCE).wait()
        # A harvest that failed midway still leaves something to show.
        if not (record := gateway.first_record()):
            sys.exit("demo: the harvest brought no records, so there is nothing to serve")
        base, server = gateway.serve(preferred_port=8080)
        print_invitation(gateway, base, str(record["id"]))
        if server.wait() != 0:
            sys.exit("demo: the server failed; see the message above")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    for ending in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(ending, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        main(*sys.argv[1:])
