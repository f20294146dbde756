"""What a server does with one home, to set a large store beside a small one."""
import json
import math
import re
import time
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from statistics import median
from urllib.parse import quote

from .client import TOKEN
from .measure import MB, ROUNDS, anonymous_memory, report, require
from .queries import QUERIES, rate, target
from .rig import SOURCE, Rig

REQUESTS_IN_A_ROW = 15
RARE_SET = {"rare": {"name": "A rare phrase", "query": 'dc.title="analysis of"'}}
LISTS = {"all records": "", "a set of 1 in 40": f"{SOURCE}:col_7", "a query, 1 in 350": "rare"}
SEARCHES = {**{query: target("/sru", "oai_dc", query) for query in QUERIES},
            "the, sorted by date": f"/api/search?q={quote('the sortBy dc.date')}&limit=10",
            "the, with two facets": "/api/search?q=the&limit=10&facet=date,language",
            "the, with the facet creator": "/api/search?q=the&limit=10&facet=creator"}


def get(connection: HTTPConnection, path: str) -> bytes:
    connection.request("GET", path)
    reply = connection.getresponse()
    body = reply.read()
    require(reply.status == 200 and b"<error " not in body, f"{path} failed: {body[:500]!r}")
    return body


def page_time(connection: HTTPConnection, query: str) -> float:
    """One page again and again. Only the first request can meet a page that was read ahead."""
    def once() -> float:
        start = time.perf_counter()
        get(connection, f"/oai?verb=ListRecords&{query}")
        return time.perf_counter() - start
    return median(once() for _ in range(51))


def page_queries(connection: HTTPConnection, spec: str) -> list[str]:
    """What asks for each page of a list. The pages must add up to the size that it names."""
    queries, listed = ["metadataPrefix=oai_dc" + (f"&set={spec}" if spec else "")], 0
    while True:
        page = get(connection, f"/oai?verb=ListRecords&{queries[-1]}")
        listed += page.count(b"</header>")
        if not (token := TOKEN.search(page[-1000:])):
            size = re.search(rb'completeListSize="(\d+)"', page[-1000:])
            require(not size or int(size[1]) == listed, f"the list '{spec}' held {listed} records")
            return queries
        queries.append(f"resumptionToken={token[1].decode()}")


def report_pages(rig: Rig, home: Path) -> None:
    configuration = home / "garner.json"
    before = configuration.read_text()
    configuration.write_text(json.dumps(json.loads(before) | {"sets": RARE_SET}))
    with rig.serving(home) as (port, _):
        connection = HTTPConnection("127.0.0.1", port)
        for name, spec in LISTS.items():
            queries = page_queries(connection, spec)
            require(len(queries) > 2, f"the list of {name} is too short; take more records")
            # The very last page may be short, and so too quick.
            first, last = page_time(connection, queries[0]), page_time(connection, queries[-2])
            report(f"last page, {name}", f"{last * 1000:.2f} ms",
                   f"{last / first:.2f} times the first of {len(queries):,}")
        connection.close()
    configuration.write_text(before)


def start_up_time(rig: Rig, home: Path) -> float:
    start = time.perf_counter()
    with rig.serving(home) as (port, _):
        get(HTTPConnection("127.0.0.1", port), "/oai?verb=ListRecords&metadataPrefix=oai_dc")
        return time.perf_counter() - start


def steady_rate(port: int, path: str) -> float:
    """wrk leaves out the requests that are under way at its end, so slow ones need a longer run."""
    with closing(HTTPConnection("127.0.0.1", port)) as connection:
        get(connection, path)  # maps the pages that it reads
        start = time.perf_counter()
        get(connection, path)
        return rate(port, path, math.ceil(REQUESTS_IN_A_ROW * (time.perf_counter() - start)))


def report_serving(rig: Rig, small: Path, large: Path) -> None:
    report("from start to the first page",
           f"{median(start_up_time(rig, large) for _ in range(ROUNDS)):.3f} s")
    report_pages(rig, large)
    with rig.serving(small) as (small_port, _), rig.serving(large) as (large_port, pid):
        for name, path in SEARCHES.items():
            rounds = [(steady_rate(small_port, path), steady_rate(large_port, path))
                      for _ in range(ROUNDS)]
            report(name, f"{median(few / many for few, many in rounds):.1f} times",
                   f"as slow: {median(many for _, many in rounds):,.1f} requests/s")
        report("anonymous memory of the server", f"{anonymous_memory(pid) / MB:.0f} MB")
