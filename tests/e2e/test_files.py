"""Plain XML and tables come in, and exports go out and come back."""
import csv
import gzip
import io

import pytest
from support.partner import item_id

TABLE = ("catalogNumber,scientificName,eventDate,decimalLatitude,Shelf\n"
         '1,"Puma, ""red""",2020-05-03,-12.5,Süd\n2,Lynx lynx,1999-12-31,45.125,\n')


def marc(number, title):
    return ('<record xmlns="http://www.loc.gov/MARC21/slim">'
            f'<controlfield tag="001">{number}</controlfield><datafield tag="245">'
            f'<subfield code="a">{title}</subfield></datafield></record>')


def take(garner, content, *options, source="s", **wanted):
    return garner.json("import", garner.file("in", content), "--source", source, *options, **wanted)


def lasting(garner):
    return {record["id"]: {**record, "datestamp": None, "version": None}
            for record in garner.records()}


@pytest.mark.parametrize("content, count", [
    (marc(1, "A"), 1),
    (gzip.compress(f"<a><b>{marc(1, 'A')}</b><b>{marc(2, 'B')}</b></a>".encode()), 2),
    ("<r><recordData><x>1</x></recordData><recordData>&lt;x>2&lt;/x></recordData></r>", 2),
    ("\n<?xml version='1.0'?><book><title>A</title><title>B</title></book>", 1),
    ("<shelf><book><title>A</title></book><book><title>B</title></book></shelf>", 2),
    ("<collection/>", 0),
], ids=["single", "wrapped", "sru", "unknown", "unknown-list", "empty"])
def test_xml_is_split_and_imported_once(garner, content, count):
    take(garner, content, added=count)
    take(garner, content, added=0, updated=0, unchanged=count)


def test_repeated_id_and_stranger_are_reported(garner):
    content = f"<all>{marc(1, 'A')}\n{marc(1, 'B')}\n<odd/></all>"
    log = garner.run("import", garner.file("in", content), "--source", "s").stderr
    assert "line 2: an earlier record" in log
    assert "line 3: <odd>" in log
    assert [record["fields"]["title"] for record in garner.records()] == [["A"], ["B"]]
    take(garner, content, updated=0, unchanged=2)


@pytest.mark.parametrize("content, cause", [
    (f"<all>{marc(1, 'A')}\n<record></all>", "in: line 2"),
    (TABLE.encode("cp1252"), "in: line 2: the text is not valid UTF-8"),
    (TABLE + '3,"Felis', "in: line 4: a quote is never closed"),
    ("a,b\n1,2\n", "neither XML"),
])
def test_broken_file_gets_name_line_and_cause(garner, content, cause):
    assert cause in take(garner, content, code=1)["error"]


@pytest.mark.parametrize("content, options", [
    (TABLE.replace("\n", "\r\n").encode("utf-16"), []),
    (TABLE.replace("\n", "\r").encode("cp1252"), ["--encoding", "windows-1252"]),
    ("\ufeffsep=;\nOur cats;;\n\nCatalog Number;dwc:scientificName;EVENTDATE;"
     "http://rs.tdwg.org/dwc/terms/decimalLatitude;Shelf\n"
     '1;Puma, "red";03.05.2020;\u221212,5;Süd\n;;;;\n-;-;--;;\n2;Lynx lynx;12/31/1999;45,125;', []),
], ids=["utf-16", "code-page", "spreadsheet"])
def test_saved_table_gives_the_clean_records(garner, content, options):
    take(garner, TABLE, added=2)
    first = garner.records()[0]
    assert first["fields"]["dwc.scientificName"] == ['Puma, "red"']
    assert 'name="Shelf">Süd<' in first["xml"]
    take(garner, content, *options, added=0, unchanged=2)


def test_ragged_row_and_bare_quotes_cost_no_other_row(garner):
    take(garner, 'scientificName\tlocality\nA\t"north\nB\t5"\nC\nD\tx\ty\nE\t"a\nb"\n',
         code=3, added=4, rejected=1)
    assert "line 5" in garner.run("rejected").stdout


def test_row_that_lacks_trailing_cells_is_taken_as_if_they_were_empty(garner):
    header = "catalogNumber,scientificName,locality\n"
    take(garner, header + "1,Puma\n", added=1)
    assert garner.records()[0]["fields"]["dwc.scientificName"] == ["Puma"]
    take(garner, header + "1,Puma,\n", added=0, unchanged=1)


def test_ambiguous_date_is_kept_and_named(garner):
    path = garner.file("in", TABLE.replace("2020-05-03", "03/05/2020"))
    assert "line 2: '03/05/2020'" in garner.run("import", path, "--source", "s").stderr
    assert ">03/05/2020<" in garner.records()[0]["xml"]


def test_xml_export_restores_sources_origin_and_deletions(garner, new_garner, partner):
    garner.harvest(partner.url)
    take(garner, "<book><title>A</title></book>", "--prefix", "books")
    other = new_garner("other")
    other.run("import", "-", stdin=garner.run("export", "--format", "xml").stdout)
    assert lasting(other) == lasting(garner)
    assert f"<baseURL>{partner.url}</baseURL>" in other.run("export", "--format", "xml").stdout
    partner.delete(item_id(2))
    garner.harvest("p", "--full", deleted=1)
    other.run("import", "-", stdin=garner.run("export", "--format", "xml", "--deleted").stdout)
    assert lasting(other) == lasting(garner)
    other.run("check")


def test_equal_ids_of_two_sources_stay_apart(garner):
    take(garner, marc(1, "A"), source="a")
    take(garner, marc(1, "B"), source="b")
    take(garner, garner.run("export", "--format", "xml").stdout, added=2)
    assert garner.by_id("--source", "s").keys() == {"a/1", "b/1"}
    assert "--source" in garner.run("import", garner.file("one", marc(1, "A")), code=2).stderr


def test_export_in_another_format_and_as_csv(garner):
    take(garner, marc(1, '=1+1, "two"'))
    assert garner.records("--prefix", "oai_dc")[0]["xml"].startswith("<oai_dc:dc")
    assert "nothing" in garner.run("export", "--prefix", "nothing", code=2).stderr
    text = garner.run("export", "--format", "csv").stdout
    assert text.startswith("\ufeffid,source,original_id,datestamp,")
    assert [row["title"] for row in csv.DictReader(io.StringIO(text))] == ["'=1+1, \"two\""]
