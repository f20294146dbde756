"""The limits of imported tables and vocabularies, of documents, definitions and settings."""
import json

import pytest

from capped import KIB, MIB, bomb, numbered
from support import notes
from support.documents import bundle, resource
from support.partner import dc

HEADER = "catalogNumber,scientificName"
SKOS = ('<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" '
        'xmlns="http://www.w3.org/2004/02/skos/core#">')


def importing(garner, content):
    return "import", garner.file("input", content), "--source", "p"


def test_row_below(garner):
    garner.json(*importing(garner, f'{HEADER}\n1,"{"a, " * (4 * MIB // 3 - 10)}last"\n'), added=1)
    assert garner.total("last") == 1


@pytest.mark.parametrize("filler", ["a", ",", '"', '""', ',"a'])
def test_row_above(garner, filler):
    table = bomb(f"{HEADER}\n1,Abies\n2,", filler, 8000 * MIB)
    garner.refuses(*importing(garner, table), naming="line 3: the row is over the limit of 4 MiB")
    assert garner.total("abies") == 1


def test_columns_below(garner):
    preface = (numbered("{}" + "x" * 20, 16_384, ",") + "\n") * 49
    rows = numbered("{},Abies" + ",v" * 16_382 + "\n", 20)
    garner.json(*importing(garner, f"{preface}{HEADER}{numbered(',c{}', 16_382)}\n{rows}"),
                added=20)
    assert garner.records()[19]["xml"].count("<column") == 16_382


def test_rows_before_the_header_above(garner):
    garner.refuses(*importing(garner, bomb("", "a,b\n", 8000 * MIB)), naming="first 50 rows")


def test_heading_below(garner):
    garner.json(*importing(garner, f"{HEADER},{'h' * 4096}\n" + numbered("{},A,v\n", 20_000)),
                added=20_000)


def test_heading_above(garner):
    table = f"{HEADER},{'h' * (3 * MIB)}\n" + numbered("{},A,v\n", 100_000)
    garner.refuses(*importing(garner, table), naming="limit of 4 KiB")


def test_rows_with_one_id(garner):
    garner.json(*importing(garner, f"{HEADER}\n" + numbered("1,A{}\n", 100_000)), added=100_000)


def test_rows_that_are_all_rejected(garner):
    garner.json(*importing(garner, f"{HEADER}\n" + "1,2,3\n" * 100_000), code=3, rejected=100_000)


def test_one_record_again_and_again(garner):
    garner.json(*importing(garner, "<all>" + dc(title="a") * 200_000 + "</all>"), added=1)


def test_first_known_element_below(garner):
    content = bomb("<all><a/><b>", "x", 63 * MIB, f"</b>{dc(title='last')}</all>")
    garner.json(*importing(garner, content), added=1)
    assert garner.records()[0]["fields"] == {"title": ["last"]}


def test_first_known_element_above(garner):
    content = bomb("<all><a/><b>", "x", 500 * MIB, f"</b>{dc(title='last')}</all>")
    garner.json(*importing(garner, content), code=3, added=0, rejected=1)
    assert "limit of 64 MiB" in garner.rejections()


def test_folders(garner):
    garner.file("in/" + "d/" * 31 + "a.xml", dc(title="a"))
    garner.json("import", "in", "--source", "p", added=1)
    (garner.work / "in/d/loop").symlink_to(".")
    garner.refuses("import", "in", "--source", "p", naming="deeper than 32")


def test_formats_without_a_definition(garner):
    records = numbered('<recordData><a xmlns="urn:{0}">{0}</a></recordData>', 20_000)
    garner.json(*importing(garner, f"<all>{records}</all>"), code=3, added=1000, rejected=19_000)
    assert "limit of 1000 such formats" in garner.rejections()


def test_documents_below(garner):
    chain = [resource(f"d{n}", links=[("hasPart", f"d{n + 1}")]) for n in range(19_999)]
    file = garner.file("a.xml", bundle(*chain, resource("d19999")))
    first = garner.json("put", file)["records"][0]["id"]
    assert garner.run("get", first, "--depth", -1).stdout.count("<main>") == 20_000


def test_links_of_one_document(garner):
    whole = resource("whole", links=[("hasPart", f"d{n}") for n in range(19_999)])
    file = garner.file("a.xml", bundle(whole, *(resource(f"d{n}") for n in range(19_999))))
    first = garner.json("put", file)["records"][0]["id"]
    assert garner.total(f'backlink.hasPart = "{first}"') == 19_999
    garner.run("delete", first)
    assert garner.total() == 19_999


def test_documents_above(garner):
    file = garner.file("a.xml", bundle(*(resource(f"d{n}") for n in range(400_000))))
    garner.refuses("put", file, naming="limit of 20000 documents")
    assert garner.total() == 0


def test_file_to_put_below_and_above(garner):
    garner.run("put", garner.file("a.xml", bundle(resource("a")) + " " * (63 * MIB)))
    garner.refuses("put", "/dev/zero", code=(1, 2), naming="limit of 64 MiB")
    assert garner.total() == 1


def vocabulary(garner, content):
    return "vocab", "import", garner.file("terms", content), "--name", "v"


def refuses_vocabulary(garner, content, naming):
    garner.json(*vocabulary(garner, "notation\nold\n"), terms=1)
    garner.refuses(*vocabulary(garner, content), naming=naming)
    assert garner.json("vocab", "list") == [{"name": "v", "terms": 1, "depth": 1}]


def chain_of_classes(depth):
    return "notation,parent\n0,\n" + "".join(f"{n + 1},{n}\n" for n in range(depth - 1))


def test_levels_of_classes(garner):
    refuses_vocabulary(garner, chain_of_classes(500_000), "more than 100 levels")
    garner.json(*vocabulary(garner, chain_of_classes(100)), terms=100, depth=100)


def test_classes_with_many_paths_to_the_top(garner):
    rows = "".join(f"{side}{n + 1},a{n}|b{n}\n" for n in range(99) for side in "ab")
    garner.json(*vocabulary(garner, f"notation,parent\na0,\nb0,\n{rows}"), depth=100)
    garner.run(*importing(garner, dc(subject="v:a99")))
    assert garner.total("class.v = b0") == 1


def with_parents(children, parents):
    rows = numbered("c{}," + numbered("{}", parents, "|") + "\n", children)
    return "notation,parent\n" + rows + numbered("{},\n", parents)


def test_parents_of_a_class(garner):
    refuses_vocabulary(garner, with_parents(1, 500_000), "limit of 1000 parents")
    garner.json(*vocabulary(garner, with_parents(1000, 1000)), terms=2000, depth=2)


def test_label_below(garner):
    garner.json(*vocabulary(garner, f"notation,label\na,{'x' * (64 * KIB)}\n"), terms=1)
    assert garner.json("vocab", "show", "v")["children"][0]["label"] == "x" * (64 * KIB)


@pytest.mark.parametrize("start", [f"{SKOS}<Concept><prefLabel>",
                                   '<record><datafield tag="153"><subfield code="a">'],
                         ids=["skos", "marc"])
def test_label_above(garner, start):
    refuses_vocabulary(garner, bomb(start, "x", 8000 * MIB), "limit of 64 KiB")


def test_vocabulary_below(garner):
    rows = numbered("c{0},Class number {0},top\n", 1_000_000)
    garner.json(*vocabulary(garner, f"notation,label,parent\ntop,,\n{rows}"), terms=1_000_001)


@pytest.mark.parametrize("start, filler", [
    ("notation,synonyms\n", "a," + "b|" * 1000 + "\n"),
    (SKOS, f"<Concept><prefLabel>{'x' * 1000}</prefLabel></Concept>"),
    (SKOS, f'<a xml:base="{"x" * 1000}"/>'), (SKOS, "<a/>")],
    ids=["synonyms", "labels", "bases", "nodes"])
def test_vocabulary_above(garner, start, filler):
    refuses_vocabulary(garner, bomb(start, filler, 8000 * MIB), "limit of 512 MiB")


def fields(count):
    return {f"note.f{n}": f"e{n}" for n in range(count)}


def groups(count):
    return {f"g{n}": {"paths": f"e{n}", "fields": {"title": "."}} for n in range(count)}


def nested_groups(depth, paths):
    inner = {"groups": nested_groups(depth - 1, paths)} if depth > 1 else {"fields": {"title": "."}}
    return {"g": {"paths": paths, **inner}}


DEFINITIONS = {
    "fields": (lambda n: {"fields": fields(n)}, 4096, 300_000, "at most 4096 fields"),
    "groups": (lambda n: {"groups": groups(n)}, 4096, 200_000, "at most 4096 groups"),
    "paths": (lambda n: {"fields": {"title": [f"e{k}" for k in range(n)]}}, 9999, 1_000_000,
              "10,000 paths"),
    "nested groups": (lambda n: {"groups": nested_groups(n, ["e0", "e1"])}, 11, 100,
                      "10,000 paths"),
    "path": (lambda n: {"fields": {"title": ["e0", "a/" * (n // 2 - 1) + "bb"]}}, 2048, 10 * MIB,
             "limit of 2048 bytes"),
    "conditions": (lambda n: {"fields": {"title": "e0[" + "(" * (n - 1) + "e0" + ")" * (n - 1)
                                         + "]"}}, 16, 1000, "16 deep"),
    "name": (lambda n: {"fields": {"n." + "x" * (n - 2): "e0"}}, 64, MIB, "up to 64"),
    "prefix": (lambda n: {"prefix": "x" * n, "fields": {"title": "e0"}}, 64, MIB, "up to 64"),
    "size": (lambda n: {"title": "x" * n, "fields": {"title": "e0"}}, 16 * MIB - KIB, 100 * MIB,
             "limit of 16 MiB"),
}


@pytest.mark.parametrize("what", DEFINITIONS)
def test_definition(garner, what):
    keys, below, above, naming = DEFINITIONS[what]
    assert naming in notes.define(garner, code=(1, 2), **keys(above))
    notes.define(garner, **keys(below))
    garner.run(*importing(garner, notes.note("<e0>" * 11 + "last" + "</e0>" * 11)))
    assert ["last"] in garner.records()[0]["fields"].values()


def test_path_with_many_descendant_steps(garner):
    notes.define(garner, fields={"title": {"paths": {"join": "//a//a//a//a//a//a//a//b"}}})
    garner.run(*importing(garner, notes.note("<a>" * 240 + "<b>last</b>" + "</a>" * 240)))
    assert garner.records()[0]["fields"] == {"title": ["last"]}


def transform(garner, partner, calls, depth):
    """A template that calls itself `calls` times, to this depth."""
    call = ('<xsl:call-template name="t"><xsl:with-param name="n" select="{}"/>'
            "</xsl:call-template>")
    sheet = notes.stylesheet(
        '<xsl:template name="t"><xsl:param name="n"/><xsl:if test="$n">'
        f'{call.format("$n - 1") * calls}</xsl:if></xsl:template>'
        f'<xsl:template match="n:head">{call.format(depth)}last</xsl:template>')
    notes.offer(partner, "<head/>", "other")
    return partner.url, "--transform", garner.file("t.xsl", sheet)


@pytest.mark.parametrize("calls, depth", [(1, 490), (2, 18)])
def test_stylesheet_below(garner, partner, calls, depth):
    garner.harvest(*transform(garner, partner, calls, depth), added=2)
    assert garner.total("last") == 1


@pytest.mark.parametrize("calls, depth, naming", [(1, 10 ** 9, "recursion"), (2, 100, "limit")])
def test_stylesheet_above(garner, partner, calls, depth, naming):
    garner.harvest(*transform(garner, partner, calls, depth), code=3, added=1, rejected=1)
    assert naming in garner.rejections()


@pytest.mark.parametrize("text, naming", [
    (lambda: " " * (100 * MIB), "limit of 16 MiB"), (lambda: "[" * MIB, "limit of 1000"),
    (lambda: json.dumps(dict.fromkeys(range(1_000_000))), "unknown key")],
    ids=["size", "depth", "members"])
def test_configuration_above(garner, text, naming):
    garner.file("home/garner.json", text())
    garner.refuses("status", code=2, naming=naming)


def test_configuration_below(garner):
    garner.file("home/garner.json", '{"sources": {"a": {}}}' + " " * (16 * MIB - KIB))
    garner.run("source", "show", "a")
