"""The queries that are measured, and how often a server answers one."""
import re
from urllib.parse import quote

from .measure import BenchError, timed

PAGE = 10
# Zebra's example leaves these out of a search without an index; garner searches all text.
WIDER = "garner also searches publisher and rights"
QUERIES = {"basaing": WIDER, "the": WIDER, "quantum and protein": WIDER,
           'dc.title="analysis of"': "", "bata*": WIDER}


def target(base: str, schema: str, query: str) -> str:
    return (f"{base}?version=1.1&operation=searchRetrieve&maximumRecords={PAGE}"
            f"&recordSchema={schema}&query={quote(query)}")


def rate(port: int, path: str, seconds: int) -> float:
    output = timed(["wrk", "-t1", "-c2", f"-d{seconds}s", "--timeout", "60s",
                    f"http://127.0.0.1:{port}{path}"]).output
    found = re.search(r"Requests/sec:\s*([\d.]+)", output)
    if not found or not float(found[1]) or "Non-2xx" in output or "Socket errors" in output:
        raise BenchError(f"requests failed for {path}: {output}")
    return float(found[1])
