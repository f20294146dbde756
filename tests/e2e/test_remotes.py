"""Searching remote SRU hosts: mocks, other garners, Zebra and recorded responses."""
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit
from xml.sax.saxutils import escape

import pytest

from bench import pages, zebra
from support.driver import reserve_port
from support.responses import CORPUS
from support.waiting import PATIENCE

DIAGNOSTIC = ('<diagnostic xmlns="http://www.loc.gov/zing/srw/diagnostic/">'
              "<uri>info:srw/diagnostic/1/%d</uri><message>%s</message></diagnostic>")
MARC = ('<record%s><datafield tag="245" ind1="0" ind2="0"><subfield code="a">Tides</subfield>'
        "</datafield></record>")
SLIM = ' xmlns="http://www.loc.gov/MARC21/slim"'


def dc(title):
    return f"{pages.DC}<dc:title>{title}</dc:title></oai_dc:dc>"


def response(records, total=None, start=1, schema="dc", more=""):
    listed = "".join(f"<s:record><s:recordSchema>{schema}</s:recordSchema><s:recordData>{record}"
                     f"</s:recordData><s:recordPosition>{place}</s:recordPosition></s:record>"
                     for place, record in enumerate(records, start))
    return ('<s:searchRetrieveResponse xmlns:s="http://www.loc.gov/zing/srw/"><s:numberOfRecords>'
            f"{len(records) if total is None else total}</s:numberOfRecords>"
            f"<s:records>{listed}</s:records>{more}</s:searchRetrieveResponse>")


def refusal(number, message):
    return response([], more=f"<s:diagnostics>{DIAGNOSTIC % (number, message)}</s:diagnostics>")


def holding(*names, cap=100):
    def answer(args):
        start, count = int(args["startRecord"]), min(int(args["maximumRecords"]), cap)
        return response([dc(name) for name in names[start - 1:][:count]], len(names), start)
    return answer


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        args = dict(parse_qsl(urlsplit(self.path).query))
        self.server.asked.append(args)
        body = self.server.answer(args) if callable(self.server.answer) else self.server.answer
        self.send_response(self.server.status)
        for header in self.server.extra.items():
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def host(garner):
    """host(name, answer) starts a mock and configures it; `answer` is a text or a function."""
    servers = []

    def start(name, answer, status=200, extra=(), **keys):
        server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        server.answer, server.status, server.extra, server.asked = answer, status, dict(extra), []
        server.url = f"http://127.0.0.1:{server.server_port}/sru"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        servers.append(server)
        name_remote(garner, name, server.url, **keys)
        return server
    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


def name_remote(garner, name, url, **keys):
    garner.configure(query_timeout=PATIENCE, remotes={
        **garner.configuration().get("remotes", {}),
        name: {"url": url, "timeout": PATIENCE, **keys}})


def load(garner, *names):
    garner.run("import", *(garner.file(f"{n}.xml", dc(name)) for n, name in enumerate(names)),
               "--source", "own")


def search(garner, remotes, *options, query="sea"):
    return garner.json("search", query, "--remote", remotes, *options)


def titles(result):
    return [record["fields"]["title"][0] for record in result["records"]]


def test_hosts_take_turns_and_every_page_fits_the_whole(garner, host):
    load(garner, "sea 1", "sea 2")
    host("a", holding("a1", "a2", "a3", "a4", cap=3))
    host("b", holding("b1"))
    result = search(garner, "a,b,a")
    assert titles(result) == ["sea 1", "a1", "b1", "sea 2", "a2", "a3", "a4"]
    assert [record.get("host") for record in result["records"][:3]] == [None, "a", "b"]
    assert result["remotes"] == {"a": {"total": 4, "error": None}, "b": {"total": 1, "error": None}}
    for offset in range(9):
        page = search(garner, "a,b", "--offset", offset, "--limit", 2)
        assert (page["total"], titles(page)) == (7, titles(result)[offset:offset + 2])
    assert search(garner, "a,b", "--limit", 0)["total"] == 7


def test_sorted_hits_are_merged_and_the_query_goes_out_unchanged(garner, host):
    load(garner, "b sea", "d sea")
    mock = host("a", holding("E", "C", "A"), version="1.1", schema="x/y")
    query = 'dc.title  ANY "sea & é+"'
    assert titles(search(garner, "a", "--sort", "title:desc", query=query)) == [
        "E", "d sea", "C", "b sea", "A"]
    assert mock.asked == [{"version": "1.1", "operation": "searchRetrieve", "query": query,
                           "sortKeys": "title,,0,,lowValue", "startRecord": "1",
                           "maximumRecords": "10", "recordSchema": "x/y"}]


@pytest.mark.parametrize("version, query, sort, sent, keys", [
    ("1.1", "sea sortby dc.date/missingLow title", (), "sea", "dc.date,,1,,lowValue title,,1"),
    ("1.2", "sea SORTBY date/descending", (), "sea SORTBY date/descending", None),
    ("1.2", "sea", ("--sort", "dc.title:desc"), "sea sortBy dc.title/sort.descending", None),
    ("2.0", "sea sortBy date/missingHigh", ("--sort", "title"),
     "sea sortBy title date/sort.missingHigh", None),
    ("2.0", "sea sortBy relevance", (), "sea", None)])
def test_a_host_is_asked_to_sort_in_its_own_way(garner, host, version, query, sort, sent, keys):
    mock = host("a", holding("A"), version=version)
    search(garner, "a", *sort, query=query)
    assert [(args["query"], args.get("sortKeys")) for args in mock.asked] == [(sent, keys)]


def test_hosts_are_asked_at_once(garner, host):
    both = threading.Barrier(2, timeout=PATIENCE)
    for name in "ab":
        host(name, lambda _: response([dc(both.wait())]))
    assert sorted(titles(search(garner, "a,b"))) == ["0", "1"]


@pytest.mark.parametrize("record, schema, prefix", [
    (escape('<?xml version="1.0" encoding="UTF-16"?>' + dc("Tides")), "dc", "oai_dc"),
    (dc("Ti\x01des"), "dc", "oai_dc"),
    ('<dc xmlns="info:srw/schema/1/dc-schema"><title xmlns="http://purl.org/dc/elements/1.1/">'
     "Tides</title></dc>", "dc", "oai_dc"),
    (f"<collection{SLIM}>{MARC % ''}<record/></collection>", "other", "marcxml"),
    (MARC % "", "info:srw/schema/1/marcxml-v1.1", "marcxml"),
], ids=["string", "mended", "srw_dc", "collection", "no namespace"])
def test_records_are_shredded_however_they_are_packed(garner, host, record, schema, prefix):
    host("a", response([record], schema=schema))
    [hit] = search(garner, "a")["records"]
    assert hit["prefix"] == prefix
    assert "".join(filter(str.isalpha, hit["fields"]["title"][0])) == "Tides"


@pytest.mark.parametrize("body, complaint", [
    (response([DIAGNOSTIC % (67, "Not in this schema"), dc("A")]), "Not in this schema"),
    (response(["plain text", dc("A")]), "not XML"),
    (response([dc("A")], total=50), "only 1 of the 10"),
], ids=["surrogate", "text", "ignores startRecord"])
def test_missing_records_are_a_warning(garner, host, body, complaint):
    host("a", body)
    result = search(garner, "a")
    assert titles(result) == ["A"]
    assert complaint in result["remotes"]["a"]["warning"]


def test_pages_are_bounded(garner, host):
    mock = host("a", holding(*range(30), cap=1))
    assert len(search(garner, "a", "--limit", 30)["records"]) == len(mock.asked) == 20


@pytest.mark.parametrize("body, status, complaint", [
    ("<html>Welcome</html>", 200, "not an SRU"), ("", 200, "not well-formed"),
    (response([dc("A")])[:-9], 200, "not well-formed"), (response([]), 503, "503"),
    (response([], total="many"), 200, "numberOfRecords"),
    (response([dc("A")], total=0), 200, "numberOfRecords"),
    (refusal(16, "Unsupported index"), 200, "Unsupported index"),
    (lambda _: " " * (33 << 20), 200, "32 MiB"),
], ids=["page", "empty", "cut", "status", "no total", "wrong total", "diagnostic", "huge"])
def test_nonsense_is_never_taken_for_no_hits(garner, host, body, status, complaint):
    load(garner, "sea")
    host("a", body, status)
    result = search(garner, "a")
    assert (result["total"], titles(result), result["remotes"]["a"]["total"]) == (1, ["sea"], None)
    assert complaint in result["remotes"]["a"]["error"]


def test_slow_dead_and_redirecting_hosts_leave_the_others(garner, host):
    good = host("good", holding("A"))
    host("moved", "", 302, {"Location": good.url})
    with reserve_port() as dead, reserve_port() as slow:
        slow.listen()
        name_remote(garner, "dead", "http://127.0.0.1:%d/" % dead.getsockname()[1])
        name_remote(garner, "slow", "http://127.0.0.1:%d/" % slow.getsockname()[1], timeout=0.1)
        result = search(garner, "dead,slow,moved,good")
    assert (titles(result), len(good.asked)) == (["A"], 1)
    for name, word in {"dead": "connect", "slow": "timeout", "moved": "another host"}.items():
        assert word in result["remotes"][name]["error"]


def test_an_echoed_secret_is_hidden(garner, host):
    host("a", refusal(3, "bad key s3cret-s3cret"), headers=["X-Key: s3cret-s3cret"])
    error = search(garner, "a")["remotes"]["a"]["error"]
    assert "bad key" in error and "s3cret" not in error


def test_a_refused_search_asks_no_host(garner, host):
    mock = host("a", holding("A"))
    for *words, complaint in [("sea", f"a,{mock.url}", "no remote host"), ("(sea", "a", ""),
                              ("sea", "a", "--offset", 995, "at most 1000")]:
        assert complaint in garner.run("search", words[0], "--remote", *words[1:], code=2).stderr
    assert mock.asked == []


@pytest.mark.parametrize("version", ["1.1", "1.2", "2.0"])
def test_two_garners_that_name_each_other(garner, new_garner, version):
    other = new_garner("other")
    for one, peer, names in [(garner, other, "ac"), (other, garner, "bdef")]:
        load(one, *(f"{name} sea" for name in names))
        name_remote(one, "peer", f"{peer.base}/sru", version=version)
        one.serve()
    for one in (garner, other):
        path = "/api/search?q=sea+sortBy+date&remote=peer&sort=title:desc&limit=3"
        result = json.loads(one.http(path).body)
        assert (result["total"], titles(result)) == (6, ["f sea", "e sea", "d sea"]), result


def test_zebra(garner, tmp_path):
    pages.write(tmp_path, pages.records(20), 20)
    zebra.index(tmp_path / "zebra", tmp_path)
    garner.run("import", tmp_path / "0000000.xml", "--source", "own")
    with zebra.serving(tmp_path / "zebra") as port:
        name_remote(garner, "z", f"http://127.0.0.1:{port}/", schema="oai")
        hits = search(garner, "z", "--limit", 40, query="dc.title = the")["records"]
        assert "diagnostic" in search(garner, "z", query="garner.set = a")["remotes"]["z"]["error"]
    local = {hit["original_id"]: hit["fields"] for hit in hits if "host" not in hit}
    assert local and {hit["id"]: hit["fields"] for hit in hits if "host" in hit} == local


@pytest.mark.skipif(not (CORPUS / "records/sru").is_dir(), reason="the corpus is absent")
@pytest.mark.parametrize("name, total, prefix", [
    ("dnb", 1910, "marcxml"), ("gvi", 1, "marcxml"), ("picaxml", 1, "generic")])
def test_recorded_responses(garner, host, name, total, prefix):
    host("a", (CORPUS / f"records/sru/{name}.xml").read_text())
    result = search(garner, "a", "--limit", 1)
    [hit] = result["records"]
    assert (result["total"], hit["prefix"]) == (total, prefix)
    assert prefix == "generic" or hit["fields"]["title"]
