"""OAI-PMH clients that do next to nothing, so that a walk's time is the server's.

Each keeps one connection, and looks at nothing but the length and the token.
"""
import re
import socket
from collections.abc import Iterator
from contextlib import closing
from http.client import HTTPConnection

from .measure import BenchError, require

LENGTH = re.compile(rb"HTTP/1\.1 200 .*?\r\ncontent-length: *(\d+)\r\n", re.IGNORECASE | re.DOTALL)
TOKEN = re.compile(rb"<resumptionToken[^>]*>([^<\s]+)</resumptionToken>")
BUFFER = bytearray(16 << 20)


def fetch(connection: socket.socket, query: bytes) -> memoryview:
    """Return the body, which lasts until the next call."""
    connection.sendall(b"GET /oai?%s HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n" % query)
    view, received, start, end = memoryview(BUFFER), 0, -1, len(BUFFER)
    while received < end:
        count = connection.recv_into(view[received:])
        require(count > 0, "the server closed the connection")
        received += count
        if start < 0 and (start := BUFFER.find(b"\r\n\r\n", 0, received)) >= 0:
            start += 4
            if not (length := LENGTH.match(BUFFER, 0, start)):
                raise BenchError(f"unexpected reply: {bytes(view[:start])!r}")
            end = start + int(length[1])
    return view[start:end]


def list_records(port: int, prefix: str = "oai_dc") -> Iterator[memoryview]:
    """Yield each page of the whole list, read from a bare socket into one buffer."""
    with socket.create_connection(("127.0.0.1", port)) as connection:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        query = b"verb=ListRecords&metadataPrefix=" + prefix.encode()
        while True:
            page = fetch(connection, query)
            yield page
            if not (token := TOKEN.search(page[-1000:])):
                return
            query = b"verb=ListRecords&resumptionToken=" + token[1]


def list_records_by_library(port: int, prefix: str = "oai_dc") -> Iterator[memoryview]:
    """The same through Python's HTTP client, as a harvester would."""
    with closing(HTTPConnection("127.0.0.1", port)) as connection:
        query = f"verb=ListRecords&metadataPrefix={prefix}"
        while True:
            connection.request("GET", f"/oai?{query}", headers={"Host": "127.0.0.1"})
            page = connection.getresponse().read()
            yield memoryview(page)
            if not (token := TOKEN.search(page[-1000:])):
                return
            query = f"verb=ListRecords&resumptionToken={token[1].decode()}"
