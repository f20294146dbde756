"""Partners and remote hosts that send too much, too slowly or without end."""
import gzip
import itertools
import time

import pytest

from capped import KIB, MIB, OK, bomb, dc_with, offer_sets, tiny_records
from support.partner import Reply, dc, item_id

ONCE = ("--retries", 0)
PAGE_CAPS = pytest.mark.caps(memory=1536)
SRU = ('<searchRetrieveResponse xmlns="http://www.loc.gov/zing/srw/"><numberOfRecords>{}'
       "</numberOfRecords><records><record><recordData>{}</recordData></record></records>"
       "</searchRetrieveResponse>")


def trickle(start=OK, piece=b" "):
    yield start
    while True:
        time.sleep(0.01)
        yield piece


def padded(partner, size):
    start, end = partner.page(partner.items.values()).body.decode().split("</ListRecords>")
    return bomb(start, " " * 1000 + "<a/>", size, "</ListRecords>" + end)


def fails(garner, url, naming, *options):
    assert naming in garner.harvest(url, *ONCE, *options, code=1, deleted=0)["error"]


@PAGE_CAPS
def test_page_below(garner, partner):
    partner.fail_page(0, Reply(padded(partner, 639 * MIB)))
    garner.harvest(partner.url, added=25)
    garner.assert_mirrors(partner)


@PAGE_CAPS
@pytest.mark.parametrize("layers", [1, 2])
def test_page_above_in_a_gzip_bomb(garner, partner, layers):
    garner.harvest(partner.url)
    body = padded(partner, 20_000 * MIB)
    partner.fail_page(0, Reply(gzip.compress(body, 1) if layers == 2 else body))
    fails(garner, "p", "limit of 640 MiB", "--full")
    garner.assert_mirrors(partner)


@PAGE_CAPS
def test_page_above_in_each_layer_of_gzip(garner, partner):
    empty_members = gzip.compress(gzip.compress(b"", 0) + gzip.compress(b" " * MIB, 0))
    partner.fail_page(0, Reply(empty_members * 620))
    fails(garner, partner.url, "instead of OAI-PMH")


@PAGE_CAPS
def test_page_without_end(garner, host):
    host.answer = lambda _: itertools.chain([OK], itertools.repeat(b"<a/>" * MIB))
    fails(garner, host.url, "limit of 640 MiB")


@pytest.mark.parametrize("start, piece", [
    (b"HTTP/1.1 200 OK\r\n", b"A: b\r\n"), (b"HTTP/1.1 200 OK\r\nA: ", b"b"),
    (b"", b"HTTP/1.1 100 Continue\r\n\r\n"),
    (b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n", b"A: b\r\n")],
    ids=["headers", "one header", "interim responses", "trailers"])
def test_headers_without_end(garner, host, start, piece):
    host.answer = lambda _: itertools.chain([start], itertools.repeat(piece * KIB))
    fails(garner, host.url, "headers are over the limit")


def test_headers_below(garner, partner):
    partner.fault = lambda _, reply: reply.headers.update({f"A{n}": "b" * 90 for n in range(600)})
    garner.harvest(partner.url, added=25)


def test_silence_below_and_above(garner, partner):
    partner.fault = lambda request, _: time.sleep(0.5 * (request.page == 0))
    fails(garner, partner.url, "nothing came for 0.2 seconds", "--timeout", 0.2)
    garner.harvest("p", "--timeout", 30, added=25)


def test_probe_of_a_trickle(garner, host):
    host.answer = lambda _: trickle()
    garner.refuses("probe", host.url, "--timeout", 1, naming="limit of 3 seconds")


@pytest.mark.parametrize("count, code", [(10, 0), (10 ** 9, 1)])
def test_redirects(garner, partner, count, code):
    def redirect(request, _):
        done = int(request.path[len("/oai"):] or 0)
        if done < count:
            return Reply(b"", 302, {"Location": f"{partner.url}{done + 1}?{request.query}"})
    partner.fault = redirect
    result = garner.harvest(partner.url, *ONCE, code=code, added=0 if code else 25)
    assert not code or "more than 10 times" in result["error"]


def test_token_below(garner, partner, host):
    items = list(partner.items.values())
    pages = [partner.page(items[:10], "t" * (64 * KIB)), partner.page(items[10:], "")]
    host.answer = lambda line: [OK, pages["t" * (64 * KIB) in line].body]
    garner.harvest(host.url, added=25)


def test_token_above(garner, partner):
    partner.page_size, partner.token_text = 10, "t" * (20 * MIB) + "{}"
    fails(garner, partner.url, "limit of 64 KiB")


@pytest.mark.parametrize("count, code", [(1000, 0), (10 ** 9, 1)])
def test_empty_pages(garner, partner, count, code):
    def answer(request, _):
        if request.args["verb"] == "ListRecords":
            n = int(request.args.get("resumptionToken", 0))
            return partner.page([], str(n + 1)) if n < count else partner.page(
                partner.items.values(), "")
    partner.fault = answer
    result = garner.harvest(partner.url, code=code, added=0 if code else 25)
    assert not code or "1001 pages in a row" in result["error"]


@pytest.mark.parametrize("pages, per_page", [(20, 10_000), (5000, 1)])
def test_list_of_sets_below(garner, partner, pages, per_page):
    offer_sets(partner, pages, per_page)
    assert len(garner.json("probe", partner.url, failures=[])["sets"]) == pages * per_page


@pytest.mark.parametrize("per_page", [10_000, 1])
def test_list_of_sets_without_end(garner, partner, per_page):
    offer_sets(partner, 10 ** 9, per_page)
    garner.harvest(partner.url, added=25)
    [failure] = garner.json("probe", partner.url, records=25)["failures"]
    assert "list of sets" in failure["error"]


@pytest.mark.parametrize("xml, count, added", [
    ("<a>b</a>", 200_000, 200_000), ("<a>b&nbsp;\a</a>", 50_000, 50_000), ("<a>", 20_000, 0),
    ("<a><![CDATA[</metadata><about>", 5000, 0)], ids=["sound", "mended", "broken", "open"])
def test_page_of_tiny_records(garner, partner, xml, count, added):
    partner.fail_page(0, tiny_records(partner, count, xml))
    garner.harvest(partner.url, code=0 if added else 3, added=added, rejected=count - added)
    assert garner.total() == added


@pytest.mark.parametrize("filler", [
    "&", "\a", "&#0", "<record>", "<record ", "</record>", "<!--", "<?xml ", "<record><!---->",
    "</record>" + " " * 1000, "<record><header>", "record"])
def test_record_that_is_hard_to_mend(garner, partner, filler):
    text = filler * ((200 * KIB if "header" in filler else 4 * MIB) // len(filler))
    partner.put(item_id(24), dc_with(f"<dc:title>{text}\a</dc:title>"))
    result = garner.harvest(partner.url, code=(0, 3))
    assert result["added"] + min(result["rejected"], 1) == 25
    assert garner.total("title = title") == 24


def test_many_sources(garner):
    sources = {f"s{n}": {"url": f"http://127.0.0.1:1/{n}"} for n in range(20_000)}
    garner.configure(sources=sources)
    garner.run("source", "set", "s19999", "--prefix", "mods")
    assert garner.configuration()["sources"]["s19999"]["prefix"] == "mods"
    garner.serve()
    assert garner.http("/api/sources").body.count(b'"name"') == 20_000


def ask_remote(garner, host, answer, *options, timeout=60):
    host.answer = answer
    garner.configure(remotes={"far": {"url": host.url, "timeout": timeout}}, query_timeout=60)
    garner.run("import", "-", "--source", "p", stdin=dc(title="tide"))
    result = garner.json("search", "tide", "--remote", "far", "--fields", "title", *options)
    assert result["records"][0]["fields"] == {"title": ["tide"]}
    return result["records"][1:], result["remotes"]["far"]


def test_remote_answer_below(garner, host):
    body = SRU.format(1, dc(title="far", description="tide " * (31 * MIB // 5))).encode()
    [record], remote = ask_remote(garner, host, lambda _: [OK, body])
    assert (record["fields"], remote) == ({"title": ["far"]}, {"total": 1, "error": None})


@pytest.mark.parametrize("pieces", [lambda: itertools.repeat(b" " * MIB),
                                    lambda: [bomb("<a>", " ", 8000 * MIB)]],
                         ids=["endless", "bomb"])
def test_remote_answer_above(garner, host, pieces):
    records, remote = ask_remote(garner, host, lambda _: itertools.chain([OK], pieces()))
    assert not records and "limit of 32 MiB" in remote["error"]


def test_remote_that_trickles(garner, host):
    records, remote = ask_remote(garner, host, lambda _: trickle(), timeout=1)
    assert not records and "timeout" in remote["error"]


def test_remote_pages_and_hits(garner, host):
    numbers = itertools.count()
    records, remote = ask_remote(
        garner, host, lambda _: [OK, SRU.format(10 ** 9, dc(title=f"{next(numbers)}")).encode()],
        "--limit", 1000)
    assert len(records) == next(numbers) == 20 and remote["warning"]
    garner.refuses("search", "tide", "--remote", "far", "--offset", 10 ** 9, code=2,
                   naming="at most 1000")
