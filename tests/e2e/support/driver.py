"""Drives a garner binary from outside: its command line and its routes."""
import json
import os
import pty
import re
import socket
import subprocess
import xml.etree.ElementTree as ET
from contextlib import closing, suppress
from http.client import HTTPConnection
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode

from .responses import CHECKOUT, errors, ids_on, shape, text, validate
from .waiting import PATIENCE, eventually

BINARY = Path(os.environ.get("GARNER", CHECKOUT / "build/garner")).resolve()
ENV = {name: value for name, value in os.environ.items()
       if not re.search(r"_proxy$|^garner_|^no_color$", name, re.IGNORECASE)}
QUICK_RETRIES = {"--retries": 2, "--retry-delay": 0.02}
FORM = {"Content-Type": "application/x-www-form-urlencoded"}


def assert_no_sanitizer_report(output):
    assert not re.search(r"Sanitizer|: runtime error: ", output), output[-6000:]


def reserve_port():
    """A bound socket that does not listen: garner can take its port, other tests cannot."""
    reservation = socket.socket()
    reservation.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    reservation.bind(("127.0.0.1", 0))
    return reservation


class Response(NamedTuple):
    status: int
    headers: object
    body: bytes


class Child(subprocess.Popen):
    """A command in the background, with its standard output and error in files."""

    def __init__(self, command, stem, **options):
        self.out, self.err = stem.with_suffix(".out"), stem.with_suffix(".err")
        with self.out.open("wb") as out, self.err.open("wb") as err:
            super().__init__(command, stdin=subprocess.DEVNULL, stdout=out, stderr=err, **options)

    def output(self):
        return self.out.read_text(errors="replace")

    def log(self):
        return self.err.read_text(errors="replace")

    def stop(self):
        """Ask it to end, which lets LeakSanitizer report, and return the exit code."""
        self.terminate()
        try:
            return self.wait(PATIENCE)
        finally:
            self.kill()


class Garner:
    def __init__(self, work, binary=BINARY):
        self.binary, self.work, self.home = binary, work, work / "home"
        self.env, self.children, self.server = dict(ENV), [], None
        self.reservation = reserve_port()
        self.address = f"127.0.0.1:{self.reservation.getsockname()[1]}"
        self.base = f"http://{self.address}"
        work.mkdir(exist_ok=True)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.reservation.close()
        for child in self.children:
            child.stop()
        for child in self.children:
            assert_no_sanitizer_report(child.log())

    # Files

    def file(self, name, content):
        path = self.work / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def configuration(self):
        path = self.home / "garner.json"
        return json.loads(path.read_text()) if path.exists() else {}

    def configure(self, **keys):
        """Replace these top-level keys of garner.json, atomically."""
        self.home.mkdir(exist_ok=True)
        replacement = self.file("next.json", json.dumps({**self.configuration(), **keys}))
        replacement.replace(self.home / "garner.json")

    # The command line

    def command(self, *args):
        home = ("--home", self.home) if self.home else ()
        return [str(word) for word in (self.binary, *home, *args)]

    def start(self, *args):
        stem = self.work / f"child-{len(self.children)}"
        self.children.append(Child(self.command(*args), stem, env=self.env, cwd=self.work))
        return self.children[-1]

    def run(self, *args, code=0, stdin=""):
        """Run a command that must exit with `code`, or with one of a tuple of codes."""
        done = subprocess.run(self.command(*args), env=self.env, cwd=self.work, input=stdin,
                              timeout=PATIENCE, capture_output=True, encoding="utf-8",
                              errors="replace")
        assert_no_sanitizer_report(done.stderr)
        assert done.returncode in (code if isinstance(code, tuple) else (code,)), (
            f"{args} exited {done.returncode}: {done.stdout[-500:]} {done.stderr[-500:]}")
        return done

    def run_on_terminal(self, *args, code=0):
        """Run a command on a pseudo-terminal, and return all that it showed."""
        screen, terminal = pty.openpty()
        child = subprocess.Popen(self.command(*args), env={**self.env, "TERM": "xterm"},
                                 cwd=self.work, stdin=terminal, stdout=terminal, stderr=terminal)
        os.close(terminal)
        shown = b""
        with open(screen, "rb", 0) as reader, suppress(OSError):  # EIO once the command has ended
            while chunk := reader.read(4096):
                shown += chunk
        assert_no_sanitizer_report(shown.decode(errors="replace"))
        assert child.wait(PATIENCE) == code, shown
        return shown.decode()

    def json(self, *args, code=0, stdin="", **wanted):
        """Run a command with --json; its result must have the `wanted` keys and values."""
        result = json.loads(self.run(*args, "--json", code=code, stdin=stdin).stdout)
        assert {key: result.get(key) for key in wanted} == wanted, result
        return result

    def harvest(self, target, *options, name="p", code=0, **wanted):
        """Harvest a URL as the new source `name`, or a saved source, and compare the summary."""
        if "://" in target:
            quick = [word for pair in QUICK_RETRIES.items() if pair[0] not in options
                     for word in pair]
            options = ("--name", name, *quick, *options)
        return self.json("harvest", target, *options, code=code, **wanted)

    def records(self, *options):
        lines = self.run("export", "--format", "jsonl", *options).stdout.split("\n")
        return [json.loads(line) for line in lines if line]

    def by_id(self, *options):
        """The exported records, by original id."""
        records = self.records(*options)
        found = {record["original_id"]: record for record in records}
        assert len(records) == len(found), "an original id was exported twice"
        return found

    def assert_mirrors(self, partner):
        """The store must hold exactly the partner's live records."""
        stored = {id: shape(record["xml"]) for id, record in self.by_id().items()}
        assert stored == {id: shape(item.xml) for id, item in partner.items.items() if item.xml}

    # The server

    def serve(self):
        """Start the server, or restart it on the same port."""
        if self.server:
            self.server.stop()
        self.server = self.start("serve", "--listen", self.address)
        self.await_server()

    def await_server(self):
        def answers():
            assert self.server.poll() is None, self.server.log()
            with suppress(OSError):
                return self.http("/healthz")
        eventually(answers, "the server answers")

    def publish(self, partner, page_size=10):
        """Harvest the partner as `p`, and serve it."""
        self.configure(repository={"page_size": page_size})
        self.harvest(partner.url)
        self.serve()
        return self

    def http(self, path, body=None, method=None, headers=None):
        with closing(HTTPConnection(self.address, timeout=PATIENCE)) as connection:
            connection.request(method or ("GET" if body is None else "POST"), path, body,
                               headers or {})
            reply = connection.getresponse()
            return Response(reply.status, reply.headers, reply.read())

    def oai(self, query, post=False, valid=True):
        """Return the parsed response; `valid=False` leaves out validation."""
        query = query if isinstance(query, str) else urlencode(query)
        reply = (self.http("/oai", query.encode(), headers=FORM) if post
                 else self.http(f"/oai?{query}"))
        assert reply.status == 200, query
        if valid:
            validate(reply.body)
        return ET.fromstring(reply.body)

    def get_record(self, id, prefix="oai_dc", valid=True):
        return self.oai({"verb": "GetRecord", "metadataPrefix": prefix, "identifier": id},
                        valid=valid)

    def pages(self, verb, valid=True, **args):
        """Yield each page of a list; write `from` as `from_`."""
        args = {name.rstrip("_"): value for name, value in args.items()}
        if verb != "ListSets" and "resumptionToken" not in args:
            args.setdefault("metadataPrefix", "oai_dc")
        for _ in range(5000):
            page = self.oai({"verb": verb, **args}, valid=valid)
            assert errors(page) in ([], ["noRecordsMatch"]), args
            yield page
            args = {"resumptionToken": text(page, "resumptionToken")}
            if not args["resumptionToken"]:
                return
        raise AssertionError("the list does not end")

    def ids(self, **args):
        return [id for page in self.pages("ListIdentifiers", **args) for id in ids_on(page)]
