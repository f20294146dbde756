"""The shipped definitions of MARCXML, MODS and the formats that wrap MODS."""
import random
import xml.etree.ElementTree as ET
from xml.sax.saxutils import escape

import pytest
from support.responses import OAI, validate

MODS = "http://www.loc.gov/mods/v3"


def field(tag, *subfields, ind2=" "):
    """Each subfield is its code, followed by its text."""
    body = "".join(f'<subfield code="{each[0]}">{escape(each[1:])}</subfield>'
                   for each in subfields)
    return f'<datafield tag="{tag}" ind1=" " ind2="{ind2}">{body}</datafield>'


def marc(*parts):
    return f'<record xmlns="http://www.loc.gov/MARC21/slim">{"".join(parts)}</record>'


def mods(body):
    return f'<mods xmlns="{MODS}">{body}</mods>'


def titled(title):
    return mods(f"<titleInfo><title>{title}</title></titleInfo>")


def didl(description):
    return f"""<DIDL xmlns="urn:mpeg:mpeg21:2002:02-DIDL-NS"><Item>
      <Descriptor><Statement><Identifier xmlns="urn:mpeg:mpeg21:2002:01-DII-NS">urn:x:7</Identifier>
      </Statement></Descriptor>
      <Item><Component><Resource mimeType="application/xml">{description}</Resource></Component>
      </Item><Item><Component><Resource mimeType="application/pdf" ref="https://example.org/7"/>
      </Component></Item></Item></DIDL>"""


FIXED = '<controlfield tag="008">990101s1998    xx            000 0 ger d</controlfield>'
BOOK = marc(
    '<leader>00000nam a2200000 i 4500</leader><controlfield tag="001">17</controlfield>',
    '<controlfield tag="003">XX-1</controlfield>', FIXED,
    field("020", "a9780306406157 :"), field("041", "ager", "aeng"),
    field("072", "aPHD", "2thema"), field("082", "a551.46", "223"),
    field("084", "aUT 4000", "aRZ 600", "2rvk"), field("100", "aAsh, B.,", "d1950-", "4aut"),
    field("245", "aOn tides :", "ba primer /", "cB. Ash."),
    field("264", "aKiel :", "bHarbour Press,", "c1999.", ind2="1"),
    field("264", "c2001", ind2="4"), field("650", "aTides", "zBaltic Sea.", ind2="0"),
    field("700", "aCole, D.,", "eeditor."), field("700", "aDunn, E."),
    field("700", "aFinn, G.", "tAnother work"), field("856", "uhttps://example.org/17"))
ARTICLE = mods("""
  <titleInfo><nonSort>The </nonSort><title>tides</title><subTitle>a primer</subTitle></titleInfo>
  <name><namePart type="given">Bo</namePart><namePart type="family">Ash</namePart>
    <role><roleTerm>aut</roleTerm></role></name>
  <name><displayForm>D. Cole</displayForm><role><roleTerm>edt</roleTerm></role></name>
  <originInfo><dateCreated>1990</dateCreated><dateIssued>1999</dateIssued></originInfo>
  <language><languageTerm type="text">German</languageTerm>
    <languageTerm type="code">ger</languageTerm></language>
  <classification authority="ddc">551</classification>
  <classification valueURI="https://example.org/classifications/diniPublType#article"/>
  <identifier type="doi">10.1000/7</identifier><identifier invalid="yes">old</identifier>
  <relatedItem type="host"><titleInfo><title>Sea Letters</title></titleInfo></relatedItem>
  <recordInfo><recordIdentifier>m7</recordIdentifier></recordInfo>""")
METS = f"""<mets xmlns="http://www.loc.gov/METS/" OBJID="v1">
  <dmdSec ID="a"><mdWrap><xmlData>{titled("Atlas")}</xmlData></mdWrap></dmdSec>
  <dmdSec ID="b"><mdWrap><xmlData>{titled("Preface")}</xmlData></mdWrap></dmdSec>
  <structMap TYPE="LOGICAL"><div TYPE="monograph"/></structMap></mets>"""
MYCORE = f"""<mycoreobject xmlns="" ID="site_mods_00000001"><metadata>
  <def.modsContainer><modsContainer>{titled("Atlas")}</modsContainer></def.modsContainer>
  <subjects><subject classid="ddc" categid="912"/></subjects></metadata>
  <service><servstates><servstate classid="state" categid="published"/></servstates></service>
  </mycoreobject>"""
DIDL_FIELDS = {"identifier": ["urn:x:7"], "title": ["Atlas"], "didl.mimeType": ["application/pdf"],
               "didl.resource": ["https://example.org/7"]}
CASES = {
    "marc": ("marcxml", BOOK, "XX-1:17", {
        "title": ["On tides : a primer"], "creator": ["Ash, B.", "Dunn, E."],
        "contributor": ["Cole, D."], "subject": ["Tides -- Baltic Sea"],
        "publisher": ["Harbour Press"], "date": ["1999"], "language": ["ger", "eng"],
        "identifier": ["9780306406157", "https://example.org/17"],
        "class": ["thema:PHD", "ddc:551.46", "rvk:UT 4000", "rvk:RZ 600"],
        "marc.controlNumber": ["17"], "marc.recordType": ["a"], "marc.level": ["m"],
        "marc.isbn": ["9780306406157"], "marc.place": ["Kiel"],
        "marc.name": ["Ash, B.", "Cole, D.", "Dunn, E."], "marc.role": ["aut", "editor"]}),
    "sparse marc": ("marcxml", marc('<controlfield tag="001">5</controlfield>', FIXED), "5", {
        "marc.controlNumber": ["5"], "date": ["1998"], "language": ["ger"]}),
    "marc meeting": ("marcxml", marc(field("035", "a(X)9"), field("111", "aTide Days", "eBoard")),
                     "(X)9", {"title": ["Tide Days"], "creator": ["Tide Days Board"],
                              "marc.name": ["Tide Days Board"], "marc.systemNumber": ["(X)9"]}),
    "mods": ("mods", ARTICLE, "m7", {
        "title": ["The tides a primer"], "creator": ["Ash, Bo"], "contributor": ["D. Cole"],
        "date": ["1999"], "language": ["ger"], "class": ["ddc:551", "diniPublType:article"],
        "identifier": ["10.1000/7"], "source": ["Sea Letters"], "mods.doi": ["10.1000/7"],
        "mods.name": ["Ash, Bo", "D. Cole"], "mods.role": ["aut", "edt"], "mods.recordId": ["m7"]}),
    "mets": ("mets", METS, "v1", {
        "title": ["Atlas"], "mets.sectionTitle": ["Atlas", "Preface"], "mets.type": ["monograph"]}),
    "didl with mods": ("didl", didl(titled("Atlas")), "urn:x:7", DIDL_FIELDS),
    "didl with dc": ("didl", didl('<title xmlns="http://purl.org/dc/elements/1.1/">Atlas</title>'),
                     "urn:x:7", DIDL_FIELDS),
    "mycore": ("mycore", MYCORE, "site_mods_00000001", {
        "title": ["Atlas"], "class": ["ddc:912"], "mycore.id": ["site_mods_00000001"],
        "mycore.state": ["published"]}),
}


def load(garner, fragments):
    records = "".join(f"<record><header><identifier>oai:x:{number}</identifier><datestamp>"
                      f"2020-01-01</datestamp></header><metadata>{fragment}</metadata></record>"
                      for number, fragment in enumerate(fragments))
    page = f'<OAI-PMH xmlns="{OAI}"><ListRecords>{records}</ListRecords></OAI-PMH>'
    garner.json("import", garner.file("page.xml", page), "--source", "s", added=len(fragments))


def as_mods(garner, fragments):
    load(garner, fragments)
    garner.serve()
    return [record for page in garner.pages("ListRecords", metadataPrefix="mods")
            for record in page.iter(f"{{{MODS}}}mods")]


@pytest.mark.parametrize("case", CASES)
def test_fields(garner, case):
    prefix, fragment, _, fields = CASES[case]
    load(garner, [fragment])
    [record] = garner.records()
    assert (record["prefix"], record["fields"]) == (prefix, fields)


@pytest.mark.parametrize("case", CASES)
def test_a_record_in_a_plain_file_gives_its_own_id(garner, case):
    _, fragment, original_id, _ = CASES[case]
    garner.json("import", garner.file("record.xml", fragment), "--source", "s", added=1)
    assert list(garner.by_id()) == [original_id]


def test_marc_is_served_as_mods(garner):
    [record] = as_mods(garner, [BOOK])
    wanted = {
        "titleInfo/*": ["On tides", "a primer"], "typeOfResource": ["text"],
        "name/namePart": ["Ash, B.", "1950-", "Cole, D.", "Dunn, E."],
        "name/role/roleTerm": ["aut", "editor."], "originInfo/publisher": ["Harbour Press"],
        "originInfo/copyrightDate": ["2001"], "language/languageTerm": ["ger", "eng"],
        "classification[@authority='rvk']": ["UT 4000", "RZ 600"],
        "identifier[@type='isbn']": ["9780306406157"], "location/url": ["https://example.org/17"],
        "relatedItem/titleInfo/title": ["Another work"], "recordInfo/recordIdentifier": ["17"]}
    assert {path: [each.text for each in record.findall(path, {"": MODS})]
            for path in wanted} == wanted


def odd_records(count):
    rng = random.Random(21)
    tags = ("010 020 024 040 041 050 072 082 084 100 110 111 130 245 246 250 260 264 300 336 500 "
            "505 506 520 540 490 600 648 650 651 700 720 773 787 856 856 856 x").split()
    values = ["", " ", ":", " / ", ", ;", "word", "<&>", "http://[", "http://a:b/%", "http://a/#b#",
              "https://example.org/a?b=c", "http://", "\u00fc ,"]
    return [marc(*(field(rng.choice(tags),
                         *(rng.choice("aaabcdeguutxz024") + rng.choice(values)
                           for _ in range(rng.randrange(4))), ind2=rng.choice(" 01234"))
                   for _ in range(rng.randrange(25)))) for _ in range(count)]


def test_any_marc_record_gives_valid_mods(garner):
    fragments = [marc(), marc("<leader/><datafield/>"), *odd_records(200)]
    served = as_mods(garner, fragments)
    assert len(served) == len(fragments)
    for name in ("mods", "originInfo", "place", "role", "language", "physicalDescription",
                 "location", "recordInfo"):
        assert all(len(each) for record in served for each in record.iter(f"{{{MODS}}}{name}"))
    collection = ET.Element(f"{{{MODS}}}modsCollection")
    collection.extend(served)
    validate(ET.tostring(collection), "mods-3-8.xsd")
