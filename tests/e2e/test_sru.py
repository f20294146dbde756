"""/sru in its three versions; every response is held to the schemas."""
import json
import subprocess
import xml.etree.ElementTree as ET
from urllib.parse import urlencode

import pytest

from support.driver import ENV, FORM, Garner
from support.partner import Partner, dc, item_id, served_id
from support.responses import OAI, shape, validate
from support.waiting import PATIENCE

OLD = {"version": "1.2", "operation": "searchRetrieve"}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Three records about the sea from two harvests, a deleted one, and one in no namespace."""
    with Partner() as partner, Garner(tmp_path_factory.mktemp("sru")) as garner:
        partner.fill(0)
        partner.put(item_id(1), dc(title="Sea & <Air>", subject=["Sea", "Wind"], date="2001",
                                   creator=["ash", "Cole"]))
        partner.put(item_id(2), dc(title="Baltic sea", subject="Sea", date="1999-05"))
        partner.put(item_id(4), dc(title="Deleted sea", subject="Gone"))
        garner.publish(partner)
        partner.advance()
        partner.delete(item_id(4))
        partner.put(item_id(3), dc(title="Cold sea", language="en").replace(
            "<dc:title>", '<dc:title xml:lang="en">'))
        garner.harvest("p", added=1, deleted=1)
        garner.run("import", garner.file("n.xml", "<memo><x>plain</x></memo>"), "--source", "n")
        yield garner


def sru(garner, post=False, **args):
    query = urlencode(args, doseq=True)
    response = garner.http("/sru", query) if post else garner.http("/sru?" + query)
    assert response.status == 200
    is_old = args.get("version", "").startswith("1.")
    validate(response.body, f"sru-{'1.2' if is_old else '2.0'}-response.xsd")
    return ET.fromstring(response.body)


def texts(page, name):
    return [element.text for element in page.iterfind(f".//{{*}}{name}")]


@pytest.mark.parametrize("args", [{}, OLD, {**OLD, "version": "1.1"}, {"post": True, "x-a": "b"}])
def test_paging_reaches_the_last_hit(site, args):
    first = sru(site, query="sea sortBy title", maximumRecords=2, **args)
    assert texts(first, "title") == ["Baltic sea", "Cold sea"]
    assert texts(first, "numberOfRecords") == texts(first, "nextRecordPosition") == ["3"]
    assert texts(first, "recordIdentifier") == ([served_id(2), served_id(3)] if args == OLD else [])
    last = sru(site, query="sea sortBy title", startRecord=3, maximumRecords=10**30, **args)
    assert (texts(last, "title"), texts(last, "recordPosition")) == (["Sea & <Air>"], ["3"])
    assert not texts(last, "nextRecordPosition")


@pytest.mark.parametrize("keys, initials", [
    ("date", "BSC"), ("date,,0", "CSB"), ("date,,0,0,highValue", "CSB"),
    ("date,,0,,lowValue", "SBC"), ('"title","a, b",0', "SCB"), ("garner.source\ntitle", "BCS"),
    ("dc.date,,1,,lowValue", "CBS"), ("garner.source title,,0", "SCB")])
def test_sort_keys(site, keys, initials):
    page = sru(site, query="sea", sortKeys=keys)
    assert "".join(title[0] for title in texts(page, "title")) == initials


@pytest.mark.parametrize("args", [{"recordXMLEscaping": "string", "recordSchema": "dc"},
                                  {**OLD, "recordPacking": "string"},
                                  {**OLD, "recordPacking": "String"}])
def test_string_packing(site, args):
    [data] = texts(sru(site, query="air", **args), "recordData")
    assert texts(ET.fromstring(data), "title") == ["Sea & <Air>"]


OAI_DC = (f"{OAI}oai_dc/", f"{{{OAI}oai_dc/}}dc")
SRU_DC = ("info:srw/schema/1/dc-v1.1", "{info:srw/schema/1/dc-schema}dc")


@pytest.mark.parametrize("name, schema", [("", OAI_DC), ("oai_dc", OAI_DC), (OAI_DC[0], OAI_DC),
                                          ("dc", SRU_DC), (SRU_DC[0], SRU_DC)])
def test_a_record_is_in_the_schema_that_is_named(site, name, schema):
    page = sru(site, query="cold", recordSchema=name)
    [record] = page.find(".//{*}recordData")
    assert (page.findtext(".//{*}recordSchema"), record.tag) == schema
    assert [shape(child) for child in record] == [
        shape(child) for child in ET.fromstring(site.by_id()[item_id(3)]["xml"])]
    assert list(record.find("{*}title").attrib.values()) == ["en"]


@pytest.mark.parametrize("name", ["memo", "info:garner/schema/memo"])
def test_a_format_without_a_namespace_and_surrogates(site, name):
    page = sru(site, query="cold or garner.source = n", recordSchema=name)
    assert page.findtext(".//{*}recordData/memo/x") == "plain"
    assert texts(page, "recordData/{*}diagnostic/{*}uri") == ["info:srw/diagnostic/1/67"]
    assert set(texts(page, "recordSchema")) == {"info:garner/schema/memo",
                                                "info:srw/schema/1/diagnostics-v1.1"}


@pytest.mark.parametrize("asked, given", [("1.1", ["1.1"]), ("1.10", ["1.2"]), ("2.0", []),
                                          ("3.1", [])])
def test_the_version_is_the_highest_that_the_client_takes(site, asked, given):
    page = sru(site, query="cold", version=asked, operation="searchRetrieve")
    assert (texts(page, "version"), texts(page, "title")) == (given, ["Cold sea"])


@pytest.mark.parametrize("query, accept, status, media_type", [
    ("", "", 200, "application/sru+xml"), ("version=1.2", "*/*", 200, "text/xml"),
    ("", "text/html,application/xml;q=0.9,*/*;q=0.8", 200, "application/xml"),
    ("httpAccept=application/sru+xml", "text/xml", 200, "application/sru+xml"),
    ("httpAccept=text/xml", "", 200, "text/xml"),
    ("httpAccept=application/json", "", 406, "text/plain")])
def test_media_type(site, query, accept, status, media_type):
    reply = site.http(f"/sru?{query}", headers={"Accept": accept} if accept else {})
    assert (reply.status, reply.headers.get_content_type()) == (status, media_type)


def test_a_form_may_be_in_latin_1(site):
    headers = {"Content-Type": FORM["Content-Type"] + "; charset=ISO-8859-1"}
    reply = site.http("/sru", b"query=c%F6ld", headers=headers)
    assert texts(ET.fromstring(reply.body), "title") == ["Cold sea"]


@pytest.mark.parametrize("args, wanted", [
    ({"facetLimit:dc.subject": 5}, [("Sea", "2"), ("Wind", "1")]),
    ({"facetLimit": "1:subject", "facetStart": 2}, [("Wind", "1")]),
    ({"facetLimit:date": -1, "facetSort": "alphanumeric"}, [("1999", "1"), ("2001", "1")]),
    ({"facetLimit:creator": 5, "facetSort": "alphanumeric"}, [("ash", "1"), ("Cole", "1")]),
    ({"facetLimit:creator": 1, "facetSort": "alphanumeric,,caseSensitive"}, [("Cole", "1")]),
    ({"facetLimit:date": 1, "facetSort:date": "alphanumeric,descending"}, [("2001", "1")]),
    ({"facetLimit:subject": 1, "facetSort": "recordCount,ascending"}, [("Wind", "1")]),
    ({"facetLimit:publisher": 5}, []), ({}, [])])
def test_facets(site, args, wanted):
    page = sru(site, query="sea", **args)
    assert list(zip(texts(page, "actualTerm"), texts(page, "count"))) == wanted


def test_each_facet_query_finds_what_it_counted(site):
    page = sru(site, query="sea", facetLimit=1, **{"facetLimit:date": 0})
    assert "subject" in texts(page, "index") and "date" not in texts(page, "index")
    for query, count in zip(texts(page, "query"), texts(page, "count")):
        assert texts(sru(site, query=f"sea and {query}"), "numberOfRecords") == [count]


@pytest.mark.parametrize("clause, position, most, wanted", [
    ("title scr sea", 1, 1, "sea:3:last"),
    ('title = ""', 1, 9, "air:1:first baltic:1:inner cold:1:inner sea:3:last"),
    ("title = CÖLD", 0, 9, "sea:3:last"),
    ("title = cold", 2, 2, "baltic:1:inner cold:1:inner"),
    ("title = zz", 3, 2, "cold:1:inner sea:3:last"),
    ("title = baltic", 3, 3, "air:1:first baltic:1:inner"),
    ("sea", 1, 1, "sea:3:inner"),
    ("date = 1990", 1, 9, "1999-05:1:first 2001:1:last"),
    ('garner.source == ""', 1, 9, "n:1:first p:3:last"),
    ("publisher = a", 1, 9, "")])
def test_scan(site, clause, position, most, wanted):
    for args in {}, {**OLD, "operation": "scan"}:
        page = sru(site, scanClause=clause, responsePosition=position, maximumTerms=most, **args)
        assert not texts(page, "uri")
        assert [":".join(part.text for part in term)
                for term in page.iterfind(".//{*}term")] == wanted.split()


@pytest.mark.parametrize("args", [{}, {"version": "1.1", "operation": "explain"}])
def test_explain(site, args):
    page = sru(site, **args)
    assert texts(page, "host") + texts(page, "port") == site.address.split(":")
    assert {"title", "garner.source", "rec.identifier"} <= set(texts(page, "index/{*}title"))
    assert {schema.get("name"): schema.get("identifier")
            for schema in page.iterfind(".//{*}schema")} == {
        "oai_dc": OAI_DC[0], "memo": "info:garner/schema/memo", "dc": SRU_DC[0]}


@pytest.mark.parametrize("number, args", [
    (4, {"operation": b"\xff<"}), (5, {"version": "1.0"}), (5, {"version": "3"}),
    (6, {"query": b"a\0\xff"}), (6, {"query": ["a", "b"]}), (6, {"query": "a", "startRecord": 0}),
    (6, {"query": "sea", "facetLimit": "x"}), (7, OLD), (7, {"version": "1.2", "query": "a"}),
    (8, {"query": "a", "\x01<": ""}), (8, {**OLD, "query": "a", "facetLimit": 1}),
    (10, {"scanClause": "a and b"}), (16, {"query": "titel = a"}),
    (16, {"query": "sea", "facetLimit:title": 1}), (16, {"scanClause": "rec.identifier = a"}),
    (19, {"scanClause": "title < a"}), (36, {"scanClause": "date = soon"}),
    (6, {"query": "a", "sortKeys": "date,,,,,title"}),
    (6, {"query": "sea", "facetLimit": 1, "facetSort": "alphanumeric,up"}),
    (48, {"query": "date = 2001 prox sea"}), (50, {"query": "cql.resultSetId = 1"}),
    (88, {"query": "a", "sortKeys": '"/record/title",dc'}),
    (61, {"query": "sea", "startRecord": 4}), (66, {"query": "a", "recordSchema": "x" * 999}),
    (71, {"recordPacking": "zip"}), (72, {**OLD, "query": "a", "recordXPath": "/a"}),
    (90, {"query": "a", "sortKeys": "date,,up"}), (92, {"query": "a", "sortKeys": "date,,,,omit"}),
    (96, {"query": "a sortBy date", "sortKeys": "date"}), (110, {"stylesheet": "a.xsl"}),
    (120, {"scanClause": "a", "responsePosition": 22}),
    (121, {"scanClause": "a", "maximumTerms": 1001})])
def test_diagnostics(site, number, args):
    assert texts(sru(site, **args), "uri") == [f"info:srw/diagnostic/1/{number}"]


@pytest.mark.parametrize("query, number, details", [
    ("a or (b", 13, "6"), ('a or "b', 14, "6"), ("foo.title = a", 15, "foo"),
    ("title < a", 22, "title <"), ('"' + "a " * 257 + '"', 23, "256"), ("a\\é", 26, "é"),
    ("title = a^b", 32, "9")], ids=lambda value: str(value)[:20])
def test_details_have_the_form_of_the_list_of_diagnostics(site, query, number, details):
    page = sru(site, query=query)
    assert texts(page, "uri") + texts(page, "details") == [f"info:srw/diagnostic/1/{number}",
                                                           details]


def output_of(*command, stdin=""):
    return subprocess.run(command, env=ENV, input=stdin, stdout=subprocess.PIPE, text=True,
                          check=True, timeout=PATIENCE).stdout


@pytest.mark.parametrize("way", ["get 1.1", "post 1.2", "get 2.0"])
def test_yaz_client(site, way):
    output = output_of("yaz-client", stdin=f"sru {way}\nopen {site.base}/sru\nquerytype cql\n"
                       "find sea sortBy title\nshow 2\nscan title = b\nquit\n")
    assert "Number of hits: 3" in output and ">Cold sea<" in output and "baltic: 1" in output


def test_catmandu(site):
    output = output_of("catmandu", "convert", "SRU", "--base", site.base + "/sru", "--query", "sea",
                       "--limit", "2", "--parser", "simple", "to", "JSON")
    assert [int(record["recordPosition"]) for record in json.loads(output)] == [1, 2, 3]
    assert "Baltic sea" in output
