"""A garner under caps, and input that is cheap to make however large it is."""
import gzip
import shutil
import socket
import threading
from contextlib import suppress
from socketserver import StreamRequestHandler, ThreadingTCPServer

from support.driver import Garner
from support.partner import DC_NAMESPACES, item_id

KIB, MIB = 1 << 10, 1 << 20
OK = b"HTTP/1.1 200 OK\r\nContent-Type: text/xml\r\nConnection: close\r\n\r\n"


class Capped(Garner):
    """`memory` is in MiB, and leaves out the mapped store; `seconds` are of CPU time."""

    def __init__(self, work, memory=1024, seconds=20):
        super().__init__(work)
        self.caps = ["prlimit", f"--data={memory * MIB}", f"--cpu={seconds}", "--core=0"]

    def __exit__(self, *details):
        super().__exit__(*details)
        shutil.rmtree(self.work)

    def command(self, *args):
        return self.caps + super().command(*args)

    def run(self, *args, **options):
        done = super().run(*args, **options)
        assert "out of memory" not in done.stderr
        return done

    def refuses(self, *args, naming, code=1, stdin=""):
        done = self.run(*args, code=code, stdin=stdin)
        assert naming in done.stdout + done.stderr

    def total(self, query="cql.allRecords = 1"):
        return self.json("search", query, "--limit", 0)["total"]

    def rejections(self, source="p"):
        return self.run("rejected", source).stdout

    def connect(self):
        return socket.create_connection(self.reservation.getsockname(), timeout=300)

    def assert_is_sound(self):
        if self.server:
            assert self.http("/healthz").status == 200
            assert self.server.stop() == 0, self.server.log()
        if (self.home / "store").exists():
            self.json("check", ok=True)


class Host(ThreadingTCPServer):
    """Sends the pieces of `answer(request line)` as they are, until the client hangs up."""
    daemon_threads = True

    class Handler(StreamRequestHandler):
        def handle(self):
            line = self.rfile.readline().decode()
            while self.rfile.readline().strip():
                pass
            with suppress(OSError):
                for piece in self.server.answer(line):
                    self.wfile.write(piece)

    def __init__(self):
        super().__init__(("127.0.0.1", 0), self.Handler)
        self.url = f"http://127.0.0.1:{self.server_address[1]}/"
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


def bomb(start, filler, size, end=""):
    """Gzip that expands to `start`, about `size` bytes of `filler`, and `end`."""
    member = gzip.compress((filler * (MIB // len(filler))).encode())
    return gzip.compress(start.encode()) + member * (size // MIB) + gzip.compress(end.encode())


def numbered(pattern, count, between=""):
    return between.join(map(pattern.format, range(count)))


def dc_with(content, attributes=""):
    return f"<oai_dc:dc {DC_NAMESPACES}{attributes}>{content}</oai_dc:dc>"


def nested(depth, content="last", name="a"):
    return f"<{name}>" * depth + content + f"</{name}>" * depth


def declare(partner, subset):
    partner.rewrite(b"<OAI-PMH", f"<!DOCTYPE OAI-PMH [{subset}]><OAI-PMH".encode())


def offer_sets(partner, pages, per_page, name="n"):
    def answer(request, _):
        if request.args["verb"] == "ListSets":
            n = int(request.args.get("resumptionToken", 0))
            sets = numbered(f"<set><setSpec>s{n}-{{}}</setSpec><setName>{name}</setName></set>",
                            per_page)
            token = n + 1 if n + 1 < pages else ""
            return partner.document(
                f"<ListSets>{sets}<resumptionToken>{token}</resumptionToken></ListSets>")
    partner.fault = answer


def tiny_records(partner, count, xml):
    record = f"<record><header><identifier>i:{{0}}</identifier></header><metadata>{xml}</metadata>"
    return partner.document(f"<ListRecords>{numbered(record + '</record>', count)}</ListRecords>")


def takes(garner, partner, xml, **item):
    """Harvests `xml` among 24 plain records, and checks that it is found by the word `last`."""
    partner.put(item_id(3), xml, **item)
    garner.harvest(partner.url, added=25, rejected=0)
    assert garner.total("last") == 1


def rejects(garner, partner, xml, naming, **item):
    """Harvests `xml` among 24 plain records, which must all arrive without it."""
    partner.put(item_id(3), xml, **item)
    garner.harvest(partner.url, code=3, added=24, rejected=1)
    assert naming in garner.rejections()
    del partner.items[item_id(3)]
    garner.assert_mirrors(partner)
