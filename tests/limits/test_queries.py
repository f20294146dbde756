"""The limits of a query, through the API and SRU."""
from urllib.parse import urlencode

import pytest

from capped import MIB, Capped, numbered
from support.driver import FORM
from support.partner import dc
from support.searching import ask, refusal

RECORDS = 20_000


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """Record N has the words wN and xN."""
    with Capped(tmp_path_factory.mktemp("served")) as garner:
        records = numbered(dc(title="tide w{0}", subject="x{0}", date="2000"), RECORDS)
        extra = dc(description=["sea " * 300, "near " + "gap " * 999 + "far", "a" * 190, "xx"])
        garner.run("import", "-", "--source", "p", stdin=f"<all>{records}{extra}</all>")
        garner.serve()
        yield garner
        garner.assert_is_sound()


QUERIES = {
    "length": (lambda n: "w1".ljust(n), 16_384, 1, 60_000, "16384 bytes"),
    "parentheses": (lambda n: "(" * n + "w1" + ")" * n, 64, 1, 8000, "limit of 64"),
    "booleans": (lambda n: numbered("w{}", n + 1, " or "), 500, 501, 1700, "500 booleans"),
    "words": (lambda n: f'"{"sea " * n}"', 256, 1, 4000, "256 words"),
    "distance": (lambda n: f"near prox/distance<={n} far", 1000, 1, 10 ** 30, "1000"),
    "sort keys": (lambda n: "tide sortBy" + " title" * n, 8, RECORDS, 2500, "8 sort keys"),
    "mask": (lambda word: word, "w*", RECORDS, "x*", "20000 words"),
}


@pytest.mark.parametrize("what", QUERIES)
def test_query(served, what):
    query, below, total, above, naming = QUERIES[what]
    assert ask(served, query(below))["total"] == total
    assert naming in refusal(served, query(above))
    reply = served.http("/sru", urlencode({"query": query(above)}), headers=FORM)
    assert b"info:srw/diagnostic/1/" in reply.body and naming.encode() in reply.body


@pytest.mark.parametrize("query, total", [
    ("*a" * 90 + "*b", 0), ("*a" * 90 + "*", 1), ("*" * 8000 + "w19999", 1),
    (">a=b " * 3000 + "w1", 1), ("title =" + "/ignoreCase" * 1400 + " w1", 1),
    (" and ".join(["tide"] * 501), RECORDS), (" or ".join(["date > 1999"] * 501), RECORDS)],
    ids=["stars that fail", "stars that fit", "stars in a row", "prefixes", "modifiers",
         "one word again", "ranges"])
def test_shape(served, query, total):
    assert ask(served, query)["total"] == total


def test_time(served):
    served.configure(query_timeout=0.3)
    costly = " or ".join([f'"{"w* " * 250}"'] * 20)
    served.serve()
    try:
        assert "time limit of 0.3 seconds" in refusal(served, costly)
    finally:
        served.configure(query_timeout=10)
        served.serve()


def test_facets(served):
    facets = ask(served, "tide", facet=["subject"] * 32, facet_limit=10_000)["facets"]
    assert len(facets["subject"]) == 10_000
    assert "32 facets" in refusal(served, "tide", facet=",".join(["subject"] * 5000))
    assert "to 10000" in refusal(served, "tide", facet="subject", facet_limit=10 ** 30)


def test_hits(served):
    assert len(ask(served, "tide", limit=1000, offset=RECORDS - 1000)["records"]) == 1000
    assert "to 1000" in refusal(served, "tide", limit=10 ** 9)
    assert ask(served, "tide", offset=4 * 10 ** 9)["records"] == []
    for path, element in [("query=tide&maximumRecords", b"<sru:recordPosition>"),
                          ("scanClause=title%3Da&maximumTerms", b"value>w")]:
        assert served.http(f"/sru?{path}=1000").body.count(element) >= 999
        assert served.http(f"/sru?{path}=1000000000").body.count(element) <= 1000


def test_download(served):
    half = urlencode({"q": "title = w1* not title = w1??? not title = w1?? not w1? not w1",
                      "format": "jsonl"})
    assert served.http(f"/download?{half}").body.count(b"\n") == 10_000
    assert b"at most 10,000 records" in served.http("/download?q=tide&format=jsonl").body


def test_virtual_sets(garner):
    def chain(depth):
        return {f"s{n}": {"query": f"garner.set = s{n - 1}" if n else "tide"} for n in range(depth)}
    garner.run("import", "-", "--source", "p", stdin=dc(title="tide"))
    garner.configure(sets=chain(5000))
    garner.refuses("search", "tide", code=2, naming="over 4 others in a row")
    garner.configure(sets=chain(4))
    assert garner.total("garner.set = s3") == 1


def test_pages_of_large_records(garner):
    records = numbered(dc(title="{}", description="x" * (4 * MIB)), 20)
    garner.run("import", "-", "--source", "p", stdin=f"<all>{records}</all>")
    garner.serve()
    assert [len(page[2].findall("{*}record"))
            for page in garner.pages("ListRecords", valid=False)] == [8, 8, 4]
    assert b"limit of 64 MiB" in garner.http("/download?q=cql.allRecords%3D1&format=xml").body
