"""200 slow sources, a tenth of them dead, against the time that the concurrency allows"""
import asyncio
import json
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from http.client import HTTPConnection
from pathlib import Path
from statistics import median
from urllib.parse import parse_qs, urlsplit

from ..measure import MB, anonymous_memory, report, require, timed
from ..rig import Rig

SOURCES, RECORDS_EACH, CONCURRENCY, LATENCY, LONGEST_RUN = 200, 10, 8, 0.2, 60
OAI = "http://www.openarchives.org/OAI/2.0/"
RECORDS = "".join(
    f"<record><header><identifier>oai:example.org:{n}</identifier><datestamp>2020-01-01</datestamp>"
    f'</header><metadata><dc xmlns="{OAI}oai_dc/"><title xmlns="http://purl.org/dc/elements/1.1/">'
    f"Title {n}</title></dc></metadata></record>" for n in range(RECORDS_EACH))
ANSWERS = {"Identify": "<Identify><granularity>YYYY-MM-DD</granularity></Identify>",
           "ListRecords": f"<ListRecords>{RECORDS}</ListRecords>",
           "ListSets": '<error code="noSetHierarchy"/>'}


class Partners:
    """Answers on many ports from one thread, and notes when."""

    def __init__(self) -> None:
        self.answered: list[float] = []
        self.ended = threading.Event()

    async def answer(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with closing(writer), suppress(asyncio.IncompleteReadError, OSError):
            while True:
                target = (await reader.readuntil(b"\r\n\r\n")).split()[1].decode()
                inner = ANSWERS.get(parse_qs(urlsplit(target).query)["verb"][0],
                                    '<error code="badVerb"/>')
                body = (f'<OAI-PMH xmlns="{OAI}"><responseDate>2020-06-01T00:00:00Z</responseDate>'
                        f"<request/>{inner}</OAI-PMH>")
                await asyncio.sleep(LATENCY)
                writer.write("HTTP/1.1 200 OK\r\nContent-Type: text/xml\r\n"
                             f"Content-Length: {len(body)}\r\n\r\n{body}".encode())
                self.answered.append(time.perf_counter())

    async def serve(self, sockets: list[socket.socket]) -> None:
        servers = [await asyncio.start_server(self.answer, sock=each) for each in sockets]
        await asyncio.to_thread(self.ended.wait)
        for server in servers:
            server.close()


@contextmanager
def partners_on_loopback() -> Iterator[tuple[Partners, list[int], int]]:
    """Yields them, all ports and how many live. Half of the dead refuse, half never answer."""
    with ExitStack() as stack:
        sockets = [stack.enter_context(socket.socket()) for _ in range(SOURCES)]
        for number, each in enumerate(sockets):
            each.bind(("127.0.0.1", 0))
            if number % 20:
                each.listen()
        ports = [each.getsockname()[1] for each in sockets]
        live = [each for number, each in enumerate(sockets) if number % 10]
        partners = Partners()
        thread = threading.Thread(target=asyncio.run, args=(partners.serve(live),))
        thread.start()
        stack.callback(thread.join)
        stack.callback(partners.ended.set)
        yield partners, ports, len(live)


def time_a_list_request(connection: HTTPConnection) -> float:
    start = time.perf_counter()
    connection.request("GET", "/oai?verb=ListRecords&metadataPrefix=oai_dc")
    reply = connection.getresponse()
    body = reply.read()
    require(reply.status == 200 and b"</OAI-PMH>" in body, f"/oai answered {reply.status}")
    return time.perf_counter() - start


def count_complete(rig: Rig, home: Path) -> int:
    sources = json.loads(timed(rig.command(home, "status", "--json")).output)["sources"]
    return sum(each["health"] == "ok" and each["records"] == RECORDS_EACH for each in sources)


def run(rig: Rig) -> None:
    home = rig.scratch / "sources"
    home.mkdir()
    waits, memory = [], 0
    with partners_on_loopback() as (partners, ports, live):
        (home / "garner.json").write_text(json.dumps({"concurrency": CONCURRENCY, "sources": {
            f"s{number:03}": {"url": f"http://127.0.0.1:{port}/oai", "every": "1d"}
            for number, port in enumerate(ports)}}))
        start = time.perf_counter()
        with rig.serving(home) as (port, pid), closing(HTTPConnection("127.0.0.1", port)) as client:
            # `status` is asked only near the end, so that it takes no time from the harvests.
            while len(partners.answered) < live or count_complete(rig, home) < live:
                require(time.perf_counter() - start < LONGEST_RUN, "live sources are incomplete")
                waits.append(time_a_list_request(client))
                memory = max(memory, anonymous_memory(pid))
                time.sleep(0.1)
            seconds = time.perf_counter() - start
    floor = len(partners.answered) * LATENCY / CONCURRENCY
    report(f"{len(partners.answered)} answers, {CONCURRENCY} at once", f"{floor:.1f} s",
           "the floor")
    report(f"garner, until {live} are complete", f"{seconds:.1f} s",
           f"{seconds / floor:.2f} times the floor")
    report("a page of /oai meanwhile", f"{median(waits) * 1000:.1f} ms",
           f"the slowest of {len(waits)} took {max(waits) * 1000:.0f} ms")
    report("anonymous memory of the server", f"{memory / MB:.0f} MB")
