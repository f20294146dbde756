"""The definition language, as an operator uses it."""
import json

import pytest
from support.notes import NAMESPACE, column, define, definition, offer, titles
from support.partner import served_id
from support.responses import CHECKOUT, text, texts

EXAMPLE = CHECKOUT / "examples/formats"
XSD = f"""<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="{NAMESPACE}"
    elementFormDefault="qualified"><element name="note"><complexType><sequence>
    <element name="head" type="%s"/></sequence></complexType></element></schema>"""


def test_the_manuals_example(garner):
    manual = (CHECKOUT / "docs/formats.md").read_text()
    assert (EXAMPLE / "herbarium.json").read_text() in manual
    garner.serve()
    shown = garner.run("format", "check", EXAMPLE / "herbarium.json", EXAMPLE / "sheets.xml")
    assert shown.stdout in manual
    garner.run("format", "add", EXAMPLE / "herbarium.json")
    garner.json("import", EXAMPLE / "sheets.xml", "--source", "plants", added=2)
    id = "oai:garner.localhost:plants/H-1"
    assert text(garner.get_record(id), "dc:coverage") == "Italy"
    assert text(garner.get_record(id, "mods", valid=False), "{*}title") == "Abies alba"
    assert text(garner.get_record(id, "herbarium", valid=False), "{*}genus") == "Abies"
    assert texts(garner.oai("verb=ListMetadataFormats"), "metadataPrefix") == [
        "oai_dc", "herbarium", "mods"]


def test_check_shows_nested_groups_and_what_nothing_maps(garner, partner):
    offer(partner, "<part><h>A</h><p><w>x</w></p><p><w>y</w></p></part><part><h>B</h></part>"
                   "<odd><one>z</one></odd>")
    sample = garner.file("page.xml", partner.page(list(partner.items.values())).body)
    result = garner.json("format", "check", garner.file("n.json", definition(
        fields={"date": {"paths": "when", "required": True}},
        groups={"part": {"paths": "part", "fields": {"title": "h"},
                         "groups": {"p": {"paths": "p", "fields": {"note.word": "w"}}}}})),
        sample, unmapped=["odd/one"])
    assert [(found["group"], found["value"]) for found in result["records"][0]["tuples"]] == [
        ("1.1", "A"), ("1.1/2.1", "x"), ("1.1/2.2", "y"), ("1.2", "B")]
    assert "required field date" in result["problems"][0]


@pytest.mark.parametrize("keys, message", [
    ({"feilds": {}}, 'unknown key "feilds"'),
    ({"fields": {"title": ["a", "b[@c="]}}, "fields.title[1]: at character 6"),
    ({"fields": {"title": {"paths": {"xpath": "count("}}}}, "fields.title.paths: the XPath"),
    ({"fields": {"colour": "c"}}, '"note.colour"'),
    ({"extends": "note"}, "circle"),
    ({"xsd": "gone.xsd"}, "xsd: there is no file 'gone.xsd'"),
    ({"crosswalks": {"mods": "gone.xsl"}}, "crosswalks.mods: there is no file"),
    ({"crosswalks": {"mods": "empty.xsl"}}, "crosswalks.mods: the file 'empty.xsl' is empty"),
])
def test_mistake_is_named_with_its_place(garner, keys, message):
    garner.file("empty.xsl", "")
    assert message in define(garner, code=2, **keys)
    assert not (garner.home / "formats/note.json").exists()


def test_definition_extends_the_shipped_one_of_its_prefix(garner, partner):
    garner.harvest(partner.url)
    garner.json("format", "add", garner.file("mine.json", json.dumps({
        "prefix": "oai_dc", "extends": "oai_dc", "fields": {"my.first": "creator[1]"}})),
        shredded=25, changed=0)
    assert garner.json("get", served_id(3))["fields"] == {
        "title": ["Title 3"], "creator": ["Ash, B.", "Cole, D."], "my.first": ["Ash, B."]}


def test_flags_follow_the_xsd(garner, partner):
    offer(partner, "<head>1</head>", "<head>one</head>")
    garner.file("note.xsd", XSD % "integer")
    define(garner, xsd="note.xsd")
    garner.harvest(partner.url, added=2)
    assert column(garner, "flags") == [None, ["invalid"]]
    garner.file("note.xsd", XSD % "string")
    assert define(garner, xsd="note.xsd")["changed"] == 0
    assert column(garner, "flags") == [None, None]


def bind(garner, partner, closed):
    offer(partner, "<head>MAP</head>", "<head>chart</head>", "<head>globe</head>", "<x>y</x>")
    garner.run("vocab", "import", garner.file("v.csv", "term,synonyms\nmap,chart\n"), "--name", "v")
    define(garner, fields={"title": {"paths": "head", "vocabulary": "v", "closed": closed,
                                     "required": True}})


def test_closed_vocabulary_flags_until_it_has_the_term(garner, partner):
    bind(garner, partner, closed=True)
    garner.harvest(partner.url, added=4)
    assert titles(garner) == [["map"], ["map"], ["globe"], None]
    assert column(garner, "flags") == [None, None, ["unknown-term:title"], ["missing:title"]]
    assert "<head>chart</head>" in garner.run("get", served_id(1)).stdout
    garner.run("vocab", "import", garner.file("v.csv", "term,synonyms\nmap,chart\nglobe,\n"),
               "--name", "v")
    garner.json("reindex", shredded=4, changed=0)
    assert column(garner, "flags") == [None, None, None, ["missing:title"]]


def test_strict_source_rejects_naming_field_and_value(garner, partner):
    bind(garner, partner, closed=True)
    garner.harvest(partner.url, "--strict", "true", code=3, added=2, rejected=2)
    reasons = garner.run("rejected").stdout
    assert "title cannot be 'globe'" in reasons and "required field title" in reasons


def test_open_vocabulary_takes_new_values(garner, partner):
    bind(garner, partner, closed=False)
    garner.harvest(partner.url, added=4)
    assert column(garner, "flags")[:3] == [None] * 3
    assert "globe" in garner.run("vocab", "show", "v").stdout
