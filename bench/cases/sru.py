"""Five SRU queries against garner and Zebra, on the same records."""
import re
from http.client import HTTPConnection
from statistics import geometric_mean

from .. import zebra
from ..measure import BenchError, report, require
from ..queries import PAGE, QUERIES, rate, target
from ..rig import Rig

ZEBRA_TEXT = ["title", "creator", "subject", "description", "contributor"]


def hits(port: int, path: str) -> int:
    """The total, from a reply that must hold a full page of records."""
    connection = HTTPConnection("127.0.0.1", port)
    connection.request("GET", path)
    body = connection.getresponse().read().decode()
    connection.close()
    if not (total := re.search(r"numberOfRecords>(\d+)<", body)):
        raise BenchError(f"no total for {path}: {body[:500]}")
    require(body.count("</oai_dc:dc>") == min(PAGE, int(total[1])),
            f"records are missing for {path}: {body[:500]}")
    return int(total[1])


def in_zebras_fields(query: str) -> str:
    return " and ".join("(" + " or ".join(f"dc.{field}={term}" for field in ZEBRA_TEXT) + ")"
                        for term in query.split(" and "))


def compare(ours: int, theirs: int, query: str, difference: str) -> float:
    own_path, peer_path = target("/sru", "oai_dc", query), target("/", "oai", query)
    own_hits, peer_hits = hits(ours, own_path), hits(theirs, peer_path)
    alike = hits(ours, target("/sru", "oai_dc", in_zebras_fields(query) if difference else query))
    own, peer = rate(ours, own_path, 2), rate(theirs, peer_path, 2)
    report(query, f"{own / peer:.2f} times",
           f"{own:,.0f} against {peer:,.0f} requests/s; {own_hits:,} against {peer_hits:,} hits"
           + (f" ({difference})" if own_hits != alike else ""))
    require(alike == peer_hits,
            f"in the same fields, garner finds {alike} hits for {query} and Zebra {peer_hits}")
    return own / peer


def run(rig: Rig) -> None:
    indexed = rig.cached(f"zebra-{rig.records}", lambda folder: zebra.index(folder, rig.pages()))
    with rig.serving(rig.harvested_home()) as (ours, _), zebra.serving(indexed) as theirs:
        ratios = [compare(ours, theirs, query, difference) for query, difference in QUERIES.items()]
    report("geometric mean", f"{geometric_mean(ratios):.2f} times")
