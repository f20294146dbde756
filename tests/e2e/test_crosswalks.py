"""XSLT: crosswalks to further formats, and the transforms of sources."""
import pytest
from support.notes import define, moved_by, note, offer, stylesheet, titles
from support.partner import DC_NAMESPACES, served_id
from support.responses import find, find_all, text, texts

STOP = """<xsl:template match="n:note[n:head='bad']" priority="9">
    <xsl:message terminate="yes">no good</xsl:message></xsl:template>"""
DROP = """<xsl:template match="n:note[n:head='drop']"/>"""


def to_mods(title):
    return stylesheet(f"""{STOP}<xsl:template match="n:note">
        <mods xmlns="http://www.loc.gov/mods/v3"><titleInfo><title>{title}</title></titleInfo>
        </mods></xsl:template>""")


def value_of(expression):
    return f'<xsl:value-of select="{expression}"/>'


def add_crosswalk(garner, title):
    garner.file("mods.xsl", to_mods(title))
    return define(garner, crosswalks={"mods": "mods.xsl"})


def renaming(old, new):
    return f"""<xsl:template match="n:head/text()[.='{old}']">{new}</xsl:template>"""


def heads(partner, *names):
    offer(partner, *(f"<head>{name}</head>" for name in names))


def test_failing_crosswalk_costs_one_record(garner, partner):
    heads(partner, "Öl b", "bad", "c d")
    add_crosswalk(garner, value_of("str:tokenize(n:head)[1]"))
    garner.publish(partner)
    (page,) = garner.pages("ListRecords", valid=False, metadataPrefix="mods")
    assert [header.get("status") for header in find_all(page, "header")] == [None, "deleted", None]
    assert texts(page, "{*}title") == ["Öl", "c"]
    assert find(garner.get_record(served_id(1), "mods"), "header").get("status") == "deleted"
    assert text(garner.get_record(served_id(1)), "dc:title") == "bad"
    for number, prefixes in enumerate((["oai_dc", "note", "mods"], ["oai_dc", "note"])):
        listed = garner.oai({"verb": "ListMetadataFormats", "identifier": served_id(number)})
        assert texts(listed, "metadataPrefix") == prefixes
    assert "no good" in garner.server.log()
    assert "<title>c</title>" in garner.run("get", served_id(2), "--prefix", "mods").stdout
    garner.run("get", served_id(1), "--prefix", "mods", code=1)


def test_changed_crosswalk_moves_only_what_it_changes(garner, partner):
    heads(partner, "a", "b")
    add_crosswalk(garner, value_of("n:head"))
    garner.harvest(partner.url)
    title = value_of("translate(n:head, 'b', 'B')")
    assert moved_by(garner, lambda: add_crosswalk(garner, title)) == [False, True]


def test_record_that_fails_its_oai_dc_crosswalk_follows_its_fields(garner, partner):
    heads(partner, "a", "bad")
    garner.file("dc.xsl", stylesheet(f"""{STOP}<xsl:template match="n:note">
        <oai_dc:dc {DC_NAMESPACES}><dc:title>Note</dc:title></oai_dc:dc></xsl:template>"""))
    define(garner, crosswalks={"oai_dc": "dc.xsl"})
    garner.harvest(partner.url)
    assert moved_by(garner, lambda: define(
        garner, crosswalks={"oai_dc": "dc.xsl"}, fields={"subject": "head"})) == [False, True]


@pytest.mark.parametrize("reach", ["file", "url", "write"])
def test_stylesheet_touches_no_file_or_url(garner, partner, reach):
    heads(partner, "a")
    private, written = garner.file("private.xml", "<p>private</p>"), garner.work / "written"
    add_crosswalk(garner, {"file": value_of(f"document('{private}')"),
                           "url": value_of(f"document('{partner.url}?verb=Identify')"),
                           "write": f'<exsl:document href="{written}"><a/></exsl:document>'}[reach])
    garner.harvest(partner.url)
    partner.advance()
    done = garner.run("get", served_id(0), "--prefix", "mods", code=(0, 1))
    assert "private" not in done.stdout and not partner.requests and not written.exists()


def test_transform_tidies_leaves_out_and_fails(garner, partner):
    heads(partner, "teh", "drop", "bad", "fine")
    define(garner)
    garner.file("home/tidy.xsl", stylesheet(STOP + DROP + renaming("teh", "the")))
    garner.harvest(partner.url, "--transform", "tidy.xsl", code=3, added=2, skipped=1, rejected=1)
    assert titles(garner) == [["the"], ["fine"]]
    assert garner.run("get", served_id(0), "--original").stdout.strip() == note("<head>teh</head>")
    assert "no good" in garner.run("rejected").stdout
    garner.harvest("p", "--full", code=3, added=0, updated=0, unchanged=2)


def test_changed_transform_starts_from_the_originals(garner, partner):
    heads(partner, "teh", "drop", "bad", "fine")
    define(garner)
    garner.file("home/tidy.xsl", stylesheet(renaming("teh", "the")))
    garner.harvest(partner.url, "--transform", "tidy.xsl", added=4)
    garner.file("home/tidy.xsl", stylesheet(STOP + DROP + renaming("teh", "THE")))
    garner.json("reindex", changed=2)
    assert titles(garner) == [["THE"], None, ["bad"], ["fine"]]
    garner.run("source", "set", "p", "--transform", "")
    garner.json("reindex", changed=1)
    garner.harvest("p", "--full", unchanged=3)
    garner.assert_mirrors(partner)
    garner.json("check", ok=True)


def test_broken_transform_stops_the_harvest(garner, partner):
    garner.file("home/tidy.xsl", "<xsl:stylesheet")
    done = garner.run("harvest", partner.url, "--transform", "tidy.xsl", code=(1, 2))
    assert "tidy.xsl" in done.stdout + done.stderr and not garner.records()
