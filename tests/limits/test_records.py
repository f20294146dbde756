"""The limits of one record, and shapes of XML below them that could take quadratic time."""
import pytest

from capped import KIB, MIB, bomb, dc_with, declare, nested, numbered, rejects, takes
from support.partner import dc, item_id, served_id

LAST = "<dc:title>last</dc:title>"
DIDL = ('<DIDL xmlns="urn:mpeg:mpeg21:2002:02-DIDL-NS" xmlns:dc="http://purl.org/dc/elements/1.1/">'
        "{}</DIDL>")
METS = '<mets xmlns="http://www.loc.gov/METS/">{}</mets>'
MARC = '<record xmlns="http://www.loc.gov/MARC21/slim">{}</record>'


def test_size_below(garner, partner):
    xml = dc(description="tide " * (63 * MIB // 5), title="last")
    takes(garner, partner, xml)
    garner.serve()
    reply = garner.http(f"/oai?verb=GetRecord&metadataPrefix=oai_dc&identifier={served_id(3)}")
    assert reply.body.count(b"tide ") == 63 * MIB // 5


def test_size_above(garner, partner):
    rejects(garner, partner, dc(description="x" * (200 * MIB)), "limit of 64 MiB")


def test_size_above_in_a_gzip_bomb(garner):
    start, end = dc(title="|").split("|")
    file = garner.file("bomb.gz", bomb(f"<all>{start}", "x", 1100 * MIB,
                                       f"{end}{dc(title='last')}</all>"))
    garner.json("import", file, "--source", "p", code=3, added=1, rejected=1)
    assert "limit of 64 MiB" in garner.rejections()


def test_elements_below(garner, partner):
    takes(garner, partner, dc_with(numbered("<dc:type>{}</dc:type>", 1_999_000) + LAST))


def test_elements_above(garner, partner):
    rejects(garner, partner, dc_with("<a/>" * 15_000_000), "limit of 2 million elements")


def test_depth_below(garner, partner):
    takes(garner, partner, f'<r xmlns="urn:r">{nested(249)}</r>')


def test_depth_above(garner, partner):
    rejects(garner, partner, nested(3_000_000), "limit of 250")


def test_depth_above_in_a_gzip_bomb(garner):
    file = garner.file("bomb.gz", bomb("<all>", "<a>", 8000 * MIB))
    garner.refuses("import", file, "--source", "p", naming="limit of 250")


def test_namespaces_below(garner, partner):
    uses = '<p0:a p0:b="c:d"/>' * 100_000
    takes(garner, partner, dc_with(uses + LAST, numbered(' xmlns:p{0}="urn:{0}"', 1020)))


def test_namespaces_above(garner, partner):
    opened = f'<a{numbered(" xmlns:p{0}=~urn:{0}~", 1000)}>'.replace("~", '"')
    rejects(garner, partner, opened * 200 + "</a>" * 200, "1024 namespace declarations")


def test_attributes_below(garner, partner):
    element = f'<a{numbered(" b{}=~c~", 1024)}/>'.replace("~", '"')
    takes(garner, partner, dc_with(element * 1000 + LAST))


def test_sets_below(garner, partner):
    takes(garner, partner, dc(title="last"), sets=[f"s{n}:t" for n in range(10_000)])
    assert garner.total('garner.set = "p:s9999"') == 1
    garner.serve()
    assert garner.ids(set="p:s9999:t") == [served_id(3)]
    assert len(garner.ids(set="p")) == 25


def test_sets_above(garner, partner):
    rejects(garner, partner, dc(title="last"), "10,000 sets", sets=["s"] * 1_000_000)


def test_header_value_below(garner, partner):
    partner.put("x" * (64 * KIB), dc(title="Long"), sets=["s:" * (32 * KIB - 1) + "s"])
    garner.harvest(partner.url, added=26)
    garner.assert_mirrors(partner)


def test_header_value_above(garner, partner):
    rejects(garner, partner, dc(title="last"), "64 KiB for a value", sets=["s" * (10 * MIB)])


def test_entities_below(garner, partner):
    declare(partner, numbered('<!ENTITY e{} "x">', 4095) + f'<!ENTITY e "{"tide" * 255} ab ">')
    takes(garner, partner, dc_with(f"<dc:type>{'&e;' * 16_000}</dc:type>{LAST}"))
    assert garner.by_id()[item_id(3)]["xml"].count("tide") == 255 * 16_000


@pytest.mark.parametrize("use", ["<dc:type>{}</dc:type>", '<a b="{}"/>'])
def test_entities_above(garner, partner, use):
    declare(partner, f'<!ENTITY e "{"x" * KIB}">')
    rejects(garner, partner, dc_with(use.format("&e;" * 3_000_000)), "limit of 16 MiB")


@pytest.mark.parametrize("subset", [
    '<!ENTITY e0 "lol">' + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(30)),
    '<!ENTITY e30 "&e29;"><!ENTITY e29 "&e30;">', f'<!ENTITY e30 "{"x" * 100_000}">'],
    ids=["nested", "circular", "long"])
def test_entity_that_is_too_long_is_not_expanded(garner, subset):
    xml = dc_with(f"<dc:title>{'&e30;' * 100_000}</dc:title>")
    file = garner.file("a.xml", f"<!DOCTYPE all [{subset}]><all>{dc(title='last')}{xml}</all>")
    garner.refuses("import", file, "--source", "p", naming="e30")
    assert garner.total() == garner.total("last") == 1


SHAPES = {
    "distinct words": lambda: dc(description=numbered("w{} ", 2_000_000) + "last"),
    "one value again": lambda: dc(subject=["last"] * 300_000),
    "one long word": lambda: dc(description="\u00e4" * (15 * MIB) + " last"),
    "combining marks": lambda: dc(description="a" + "\u0301\u0323" * MIB + " last"),
    "long dates and codes": lambda: dc(date="1" * MIB, language="-" * MIB, title="last",
                                       identifier="doi:" * MIB, subject="a:" * MIB),
    "references": lambda: dc_with(f'<a b="{"&amp;" * MIB}">{"&#228;" * MIB}</a>{LAST}'),
    "comments": lambda: dc_with("<!--a--><?b?><![CDATA[c]]>" * 500_000 + LAST),
    "one long comment": lambda: dc_with(f"<!--{'x ' * (15 * MIB)}-->{LAST}"),
    "one long CDATA": lambda: dc_with(f"<a><![CDATA[{'x ' * (15 * MIB)}]]></a>{LAST}"),
    "one long attribute": lambda: dc_with(f'<a b="{"x " * (15 * MIB)}"/>{LAST}'),
    "deep and wide": lambda: f'<r xmlns="urn:r">{nested(245, "<b>c</b>" * 500_000, "author")}'
                             " last</r>",
    "nested repeats": lambda: DIDL.format(nested(120, nested(60, "<a/>" * 200_000, "mods") +
                                                 LAST, "Resource")),
    "first of many": lambda: METS.format(
        "<dmdSec/>" * 200_000 + "<dmdSec><mdWrap><xmlData><mods><note>last</note><abstract>last"
        "</abstract></mods></xmlData></mdWrap></dmdSec>" * 50_000),
    "many groups": lambda: MARC.format(numbered(
        '<datafield tag="700" ind1="1" ind2=" "><subfield code="a">last {}</subfield></datafield>',
        200_000)),
    "many subfields": lambda: MARC.format(
        '<datafield tag="084" ind1=" " ind2=" ">' + '<subfield code="a">1</subfield>' * 200_000
        + '<subfield code="2">s</subfield></datafield><datafield tag="245" ind1="0" ind2="0">'
        + '<subfield code="a">last</subfield>' * 200_000 + "</datafield>"),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_shape(garner, partner, shape):
    takes(garner, partner, SHAPES[shape]())
    garner.serve()
    for path in [f"/oai?verb=GetRecord&metadataPrefix=oai_dc&identifier={served_id(3)}",
                 "/search?q=last", f"/record?id={served_id(3)}"]:
        reply = garner.http(path)
        assert reply.status == 200 and b"partner.example.org" in reply.body, path
