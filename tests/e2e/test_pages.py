"""The public pages, over plain HTTP."""
import csv
import io
import json
import re
import xml.etree.ElementTree as ET

import pytest

from support.driver import Garner
from support.partner import Partner, dc, item_id, served_id
from support.responses import validate
from support.visitor import Visitor

CLASSES = "notation,label,parent\n5,Science,\n53,Physics,5\n55,Earth,5\n9,History,\n"
SECRET = 47


@pytest.fixture(scope="module")
def catalogue(tmp_path_factory):
    """45 numbered reports, two works on the sea, and one that is unpublished."""
    with Partner() as partner, Garner(tmp_path_factory.mktemp("pages")) as garner:
        for n in range(45):
            partner.put(item_id(n), dc(title=f"Report {n:02}", date=str(1950 + n), type="Report"),
                        ["old:fifties" if n < 10 else "old" if n < 15 else "new"])
        partner.put(item_id(45), dc(title="War and peace in the North Sea", subject="ddc:55",
                                    creator="Müller, A.", type="Thesis"), ["new"])
        partner.put(item_id(46), dc(title="Sea ice, north of Norway", subject="ddc:53"), ["new"])
        partner.put(item_id(SECRET), dc(title="Secret sea", subject="ddc:9", type="Secret"),
                    ["secret"])
        garner.configure(sets={"marine": {"name": "Marine works", "query": "title = sea"}})
        garner.run("vocab", "import", "-", "--name", "ddc", stdin=CLASSES)
        garner.publish(partner)
        garner.run("put", "--id", served_id(SECRET), "--if-version", 1, "--set", "published=false")
        yield garner


@pytest.fixture
def visitor(catalogue):
    return Visitor(catalogue.base)


@pytest.mark.parametrize("typed, total", [
    ("", 47), ("north sea", 2), ('"north sea"', 1), ("nor*", 2), ("muller", 1), ("sea ice?", 1),
    ("war and peace", 1), ("ice (north", 1), ('"sea', 2), ("peace and", 1), ("&", 0),
    ("ice or peace", 2), ("title = report and date < 1960", 10), ("sea not type = thesis", 1)])
def test_the_box_takes_plain_words_and_cql(visitor, typed, total):
    assert visitor.get("search", q=typed).total == total


def test_a_mistake_in_cql_is_named(visitor):
    page = visitor.get("search", q="colour = red")
    assert page.status == 400
    assert re.search("cannot be run: .*colour", page.text)


def test_hits_are_highlighted_as_they_are_spelled(visitor):
    assert visitor.get("search", q="muller SEA").texts("mark") == ["Sea", "Müller"]
    assert visitor.get("search", q="title = ice not title = war").texts("mark") == ["ice"]


def test_paging_keeps_query_facet_and_order(visitor):
    page = visitor.follow(visitor.get("search", q="report or sea"), "Oldest first")
    page = visitor.open(re.search(r'href="([^"]*f=type%3AReport)"', page.html)[1]
                        .replace("&amp;", "&"))
    titles = page.texts("h3")
    while page.link("Next"):
        page = visitor.follow(page, "Next")
        titles += page.texts("h3")
    assert titles == [f"Report {n:02}" for n in range(45)]
    assert "Page 3 of 3" in page.text
    assert visitor.follow(page, "Type: Report").total == 47


def test_a_page_past_the_end_leads_to_the_last_one(visitor):
    page = visitor.get("search", q="report", page=9)
    assert "Page 3 of 3" in page.text and len(page.texts("h3")) == 5


def test_a_filter_narrows_all_of_a_query_with_or_and_sortby(visitor):
    page = visitor.get("search", q="title = ice or title = war sortBy title", f="type:Thesis")
    assert page.texts("h3") == ["War and peace in the North Sea"]


@pytest.mark.parametrize("kind, count", [
    ("csv", lambda body: len(list(csv.DictReader(io.StringIO(body))))),
    ("jsonl", lambda body: len(list(map(json.loads, body.splitlines())))),
    ("xml", lambda body: len(ET.fromstring(body).findall(".//{*}title")))])
def test_a_download_holds_the_whole_result(visitor, kind, count):
    download = visitor.get("download", q="report", f="garner.set:p:new", format=kind)
    assert download.headers["Content-Disposition"] == f'attachment; filename="records.{kind}"'
    assert count(download.html) == 30


def test_browsing_by_set_counts_what_its_links_find(visitor):
    top = visitor.get("browse")
    assert visitor.follow(top, "Marine works").total == 2
    source = visitor.get("browse", set="p")
    assert visitor.follow(source, "Show its 47 records").total == 47
    assert visitor.follow(source, "15 records in Name of old").total == 15
    assert visitor.follow(visitor.follow(source, "Name of old"), "10 records").total == 10


def test_browsing_by_class_counts_what_its_links_find(visitor):
    scheme = visitor.follow(visitor.get("browse"), "DDC")
    assert visitor.follow(scheme, "2 records in Science").total == 2
    physics = visitor.follow(visitor.follow(scheme, "Science"), "1 record")
    assert physics.texts("h3") == ["Sea ice, north of Norway"]


def test_an_unpublished_record_is_on_no_public_page(visitor):
    for path in ("", "search", "search?q=sea", "browse", "browse?set=p", "download?format=xml",
                 "oai?verb=GetRecord&metadataPrefix=oai_dc&identifier=" + served_id(SECRET)):
        page = visitor.get(path)
        assert page.status == 200 and "Secret" not in page.html, path
    assert not visitor.get("browse", scheme="ddc").link("1 record")
    assert visitor.get("browse", set="p:secret").status == 404
    for path in ("record", "record.xml"):
        page = visitor.get(path, id=served_id(SECRET))
        assert page.status in (404, 410) and "Secret" not in page.html


def test_an_empty_gateway_says_what_to_do_first(garner):
    garner.serve()
    visitor = Visitor(garner.base)
    assert "garner user add NAME --role admin" in visitor.get("").text
    assert visitor.get("search").total == 0
    assert "no records yet" in visitor.get("browse").text


@pytest.mark.parametrize("path", ["", "search", "signin", "oai", "nowhere",
                                  "record?id=" + served_id(1)])
def test_pages_load_and_run_nothing_but_garners_own_files(visitor, path):
    page = visitor.get(path)
    policy = page.headers["Content-Security-Policy"]
    assert page.headers.get_content_type() == "text/html"
    assert "default-src 'none'" in policy and not re.search(r"unsafe|\*|data:|http", policy)
    assert page.headers["X-Content-Type-Options"] == "nosniff"


def test_raw_xml_is_plain_text_in_a_sandbox(visitor):
    raw = visitor.follow(visitor.get("record", id=served_id(45)), "oai_dc")
    assert ET.fromstring(raw.html).findtext("{*}creator") == "Müller, A."
    assert raw.headers.get_content_type() == "text/plain"
    assert "sandbox" in raw.headers["Content-Security-Policy"]


@pytest.mark.parametrize("accepted", ["*/*", "text/xml", "text/html, text/xml",
                                      "text/html, image/gif, image/jpeg, *; q=.2, */*; q=.2"])
def test_harvesters_get_the_same_bytes_whatever_they_accept(catalogue, accepted):
    def fetch(headers):
        reply = catalogue.http("/oai?verb=GetRecord&metadataPrefix=oai_dc&identifier="
                               + served_id(45), headers=headers)
        validate(reply.body)
        return reply.headers["Content-Type"], re.sub(b"<responseDate>[^<]*", b"", reply.body)
    assert fetch({"Accept": accepted}) == fetch({})


def test_a_person_can_click_through_oai(visitor):
    first = visitor.follow(visitor.get("oai"), "ListRecords")
    second = visitor.follow(first, "Next page")
    assert [first.texts("h2")[0], second.texts("h2")[0]] == ["Report 00", "Report 10"]
    assert visitor.follow(second, "In the catalogue").texts("h1") == ["Report 10"]


def test_sets_are_browsed_in_the_order_of_their_specs(garner, partner):
    for number, spec in enumerate(["odd:z", "Zoo:a", "even-b"]):
        partner.put_titled(number, "Title", [spec])
    garner.publish(partner)
    page = garner.http("/browse?set=p").body.decode()
    assert re.findall(r">Name of ([\w-]+)<", page) == ["even", "even-b", "odd"]
    assert re.findall(r'browse\?set=p%3A([\w-]+)"', page) == ["Zoo", "odd"]
