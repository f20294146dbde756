"""The pages in real Chromium: a new user's way through them, hostile records, and axe-core."""
from collections import namedtuple
from urllib.parse import urlencode
from xml.sax.saxutils import escape

import pytest

from support.browser import Browser
from support.documents import bare, put, resource, review
from support.driver import Garner
from support.partner import Partner, dc, item_id, served_id

pytestmark = pytest.mark.xdist_group("browser")

PASSWORD = "a long password"
FIELDS = ("title creator subject description publisher contributor date type format identifier "
          "source language relation coverage rights").split()
# Leaves any attribute or element that it is written into, and marks what it then makes.
MARKUP = ("""x" data-evil="1"' data-evil='1'></textarea></title></pre></option><img data-evil """
          "src=x onerror=evil=1><script data-evil>evil=1</script>")
XHTML = '<script xmlns="http://www.w3.org/1999/xhtml" data-evil="1">evil=1</script>'
SIGNS_OF_LIFE = """
    const isAllowed = link => /^https?:$/.test(link.protocol);
    return [window.evil, ...document.querySelectorAll("[data-evil]"),
            ...[...document.links].filter(link => !isAllowed(link))]
        .filter(Boolean).map(sign => sign.outerHTML ?? "script has run");"""


@pytest.fixture(scope="module")
def browser():
    chromium = Browser()
    yield chromium
    chromium.close()


def add_admin(garner):
    garner.run("user", "add", "root", "--role", "admin")
    garner.run("user", "passwd", "root", stdin=PASSWORD + "\n")


def sign_in(browser):
    browser.fill("Name", "root")
    browser.fill("Password", PASSWORD)
    browser.click("Sign in")
    assert "Sign out root" in browser.text("header")


def add_source_and_watch(browser, partner):
    browser.click("Add a source")
    browser.fill("URL", partner.url)
    browser.click("Probe")
    assert "Name of odd" in browser.text("fieldset")
    assert browser.accessibility_faults() == []
    browser.fill("Name", "harbour")
    _, released = partner.hold_page(2)
    browser.click("Add and harvest")
    browser.await_text("of 27 received")
    assert browser.accessibility_faults() == []
    released.set()
    browser.await_text("Healthy")


def search_and_open(browser):
    browser.click("Search", within="//header")
    browser.fill("Words", "tide")
    browser.click("Search")
    assert (browser.text("#total"), browser.text("mark")) == ("2 records", "Tide")
    browser.click("Map", within="//aside")
    assert browser.text("#total") == "1 record"
    browser.click("Tide chart")
    assert browser.text("h1") == "Tide chart"
    assert browser.find("//a[.='Open the resource']").get_attribute("href") == (
        "https://example.org/chart")


def upload_edit_and_undo(browser, garner):
    browser.click("Upload", within="//header")
    document = garner.file("atlas.xml", resource("atlas", "Atlas of dunes"))
    browser.field("File").send_keys(str(document))
    browser.click("Upload")
    assert browser.accessibility_faults() == []
    browser.click("Atlas of dunes")
    browser.click("Edit")
    browser.fill("XML", browser.field("XML").get_property("value").replace("dunes", "reefs"))
    browser.click("Save")
    assert browser.text("h1") == "Atlas of reefs"
    browser.click("History")
    assert "dunes" in browser.text("del") and "reefs" in browser.text("ins")
    browser.click("Undo to version 1")
    [stored] = garner.records("--source", "local")
    assert (stored["fields"]["title"], stored["version"]) == (["Atlas of dunes"], 3)


def test_a_new_user_gets_from_an_empty_gateway_to_an_undo(browser, garner, partner):
    partner.put(item_id(25), dc(title="Tide tables", type="Book"))
    partner.put(item_id(26), dc(title="Tide chart", type="Map",
                                identifier="https://example.org/chart"))
    add_admin(garner)
    garner.serve()
    browser.open(garner.base)
    assert browser.accessibility_faults() == []
    browser.click("Sign in")
    sign_in(browser)
    add_source_and_watch(browser, partner)
    search_and_open(browser)
    upload_edit_and_undo(browser, garner)
    assert browser.policy_violations() == []


def fill_with_markup(partner):
    partner.fill(22)
    fields = {name: MARKUP for name in FIELDS}
    fields["identifier"] = ["javascript:evil=1", "data:text/html,evil", MARKUP,
                            "https://example.org/" + MARKUP.replace(" ", "/")]
    fields["subject"] = [MARKUP, "ddc:1"]
    partner.put(MARKUP, dc(**fields).replace("</oai_dc:dc>", XHTML + "</oai_dc:dc>"),
                [MARKUP, "even"])
    partner.put("broken" + MARKUP, dc(title="Broken").replace("Broken", MARKUP))
    partner.set_names = {MARKUP: MARKUP, "even": MARKUP}
    partner.rewrite(b">Partner<", f">{escape(MARKUP)}<".encode())


def retitle(garner, id, title):
    garner.run("put", "-", "--id", id, "--if-version", 1, stdin=resource(bare(id), escape(title)))


Hostile = namedtuple("Hostile", "garner partner visit")


@pytest.fixture(scope="module")
def hostile(browser, tmp_path_factory):
    """A gateway with markup wherever others can put it, and its admin signed in."""
    with Partner() as partner, Garner(tmp_path_factory.mktemp("hostile")) as garner:
        fill_with_markup(partner)
        quoted = MARKUP.replace('"', '""')
        garner.run("vocab", "import", "-", "--name", "ddc", stdin=f'notation,label\n1,"{quoted}"\n')
        garner.harvest(partner.url, code=(0, 3), rejected=1)
        record = garner.by_id()[MARKUP]["id"]
        put(garner, review("r", escape(MARKUP)), options=("--attach-to", record))
        document = put(garner, resource("a", escape(MARKUP), links=[("hasPart", "b")]),
                       resource("b", escape(MARKUP)), options=("--set", f"remarks={MARKUP}"))["a"]
        retitle(garner, document, "New " + MARKUP)
        garner.run("delete", served_id(0))
        add_admin(garner)
        garner.serve()
        browser.open(garner.base + "/signin")
        sign_in(browser)
        values = {"record": record, "document": document, "markup": MARKUP, "deleted": served_id(0)}
        quoted = {name: urlencode({"": value})[1:] for name, value in values.items()}
        yield Hostile(garner, partner,
                      lambda path: browser.open(f"{garner.base}/{path.format(**quoted)}"))


def assert_inert(browser):
    assert browser.script(SIGNS_OF_LIFE) == []
    assert browser.policy_violations() == []


GET_RECORD = "verb=GetRecord&metadataPrefix=oai_dc&identifier={record}"
# One address for each kind of page, and a text that shows that it is the page that was meant.
PAGES = {
    "": MARKUP, "search?sort=date:desc": "Next", "search?q=onerror&f=type:{markup}": MARKUP,
    "search?q={markup}": "cannot be run", "record?id={record}": MARKUP,
    "record?id={document}": MARKUP, "record?id={deleted}": "was deleted",
    "record?id={markup}": "Not Found", "browse": "Classifications", "browse?set=p": MARKUP,
    "browse?scheme=ddc": MARKUP, "oai": "Base URL", "oai?verb=ListSets": MARKUP,
    "oai?" + GET_RECORD: MARKUP, "signin?name={markup}": "Password", "dashboard": "1 rejected",
    "source?name=p": MARKUP, "upload": "Upload", "edit?id={document}": escape(MARKUP),
    "history?id={document}": MARKUP, "review?id={record}": MARKUP, "users": "root",
    "delete?id={record}": MARKUP, "user?name=root": "root", "password": "New password",
}


@pytest.mark.parametrize("path", PAGES)
def test_each_page_is_accessible_and_shows_markup_as_text(browser, hostile, path):
    hostile.visit(path)
    assert PAGES[path] in browser.text()
    assert_inert(browser)
    assert browser.accessibility_faults() == []


@pytest.mark.parametrize("path, shown", [("record.xml?id={record}", XHTML),
                                         ("oai.xml?" + GET_RECORD, "onerror=evil")])
def test_raw_xml_runs_no_script(browser, hostile, path, shown):
    hostile.visit(path)
    assert shown in browser.text("body")
    assert_inert(browser)


def test_a_probe_shows_markup_as_text(browser, hostile):
    hostile.visit("add-source")
    browser.fill("URL", hostile.partner.url)
    browser.click("Probe")
    assert browser.text("h2") == MARKUP and MARKUP in browser.text("fieldset")
    assert_inert(browser)


def test_a_conflict_keeps_what_was_typed_and_shows_it_as_text(browser, hostile):
    document = put(hostile.garner, resource("c"))["c"]
    hostile.visit("edit?" + urlencode({"id": document}))
    retitle(hostile.garner, document, "Theirs " + MARKUP)
    browser.fill("XML", MARKUP)
    browser.click("Save")
    assert "Theirs " + MARKUP in browser.text("ins")
    assert browser.field("XML").get_property("value") == MARKUP
    assert_inert(browser)
    assert browser.accessibility_faults() == []


def test_the_checks_notice_markup_that_is_not_escaped(browser, hostile):
    hostile.visit("browse")
    browser.script("document.querySelector('main').innerHTML = arguments[0]", MARKUP)
    assert len(browser.script(SIGNS_OF_LIFE)) == 2
    assert any("image-alt" in fault for fault in browser.accessibility_faults())
    assert browser.policy_violations()
