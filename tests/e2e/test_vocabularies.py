"""`garner vocab` reads the same tree from every kind of file, and counts its records."""
import gzip

import pytest
from support.partner import dc, item_id

TREE = [("N", "Nature", [("N2", "Bäume", [("N21", "Oaks", [])]), ("N1", "Birds", [])]),
        ("A", "Arts", [])]
LEVELS = "level,notation,label\n0,N,Nature\n1,N2,Bäume\n2,N21,Oaks\n1,N1,Birds\n0,A,Arts\n"
PARENTS = ("Our classes;;\r\n\r\nID;Broader;prefLabel@de;prefLabel@en\r\nN21;N2;Eichen;Oaks\r\n"
           "N;;Natur;Nature\r\nN2;N;Bäume;\r\nN1;N;;Birds\r\nA;;;Arts\r\n")
MYCORE = """<mycoreclass ID="c"><label xml:lang="en" text="Ours"/><categories>
<category ID="N"><label xml:lang="de" text="Natur"/><label xml:lang="en" text="Nature"/>
<category ID="N2"><label xml:lang="x-uri" text="urn:n2"/><label xml:lang="de" text="Bäume"/>
<category ID="N21"><label text="Oaks"/></category></category>
<category ID="N1"><label text="Birds"/></category></category>
<category ID="A"><label text="Arts"/></category></categories></mycoreclass>"""
SKOS = """<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#"
 xml:base="http://example.org/v"
 xmlns="http://www.w3.org/2004/02/skos/core#" xmlns:o="urn:own">
<r:Description r:about="urn:scheme"><prefLabel>Ours</prefLabel>
 <r:type r:resource="http://www.w3.org/2004/02/skos/core#ConceptScheme"/></r:Description>
<Concept r:ID="n"><notation>N</notation><prefLabel>Nature</prefLabel>
 <broader r:resource="urn:elsewhere"/><narrower><o:Topic r:about="#n2"><notation>N2</notation>
 <altLabel>Trees</altLabel><prefLabel xml:lang="de">Bäume</prefLabel>
 <narrower r:resource="#n21"/></o:Topic></narrower></Concept>
<r:Description r:about="#n21"><notation>N21</notation><prefLabel>Oaks</prefLabel>
 <broader r:resource="#n2"/></r:Description>
<Concept><notation>N1</notation><prefLabel>Birds</prefLabel>
 <broader r:resource="http://example.org/v#n"/>
 <related><Concept><notation>A</notation><prefLabel>Arts</prefLabel></Concept></related></Concept>
</r:RDF>"""


def marc(*fields):
    """A record for each field 153, which is written as "aNOTATION$jCAPTION"."""
    return '<collection xmlns="http://www.loc.gov/MARC21/slim">' + "".join(
        '<record><datafield tag="153">' + "".join(
            f'<subfield code="{part[0]}">{part[1:]}</subfield>' for part in field.split("$"))
        + "</datafield></record>" for field in fields) + "</collection>"


MARC = marc("aN21$jOaks$eN$hNat.$eN2$hBäume", "aN$jNature", "aN1$jBirds$eN$hNat.", "aA$jArts")


def load(garner, content, **options):
    return garner.run("vocab", "import", garner.file("terms", content), "--name", "v", **options)


def children(garner, *notation):
    return garner.json("vocab", "show", "v", *notation)["children"]


def tree(garner, *notation):
    return [(each["notation"], each["label"], tree(garner, each["notation"]))
            for each in children(garner, *notation)]


@pytest.mark.parametrize("content", [
    LEVELS, PARENTS.encode("utf-8-sig"), MYCORE, MYCORE.encode("utf-16"), SKOS, MARC,
    gzip.compress(MARC.encode())],
    ids=["levels", "parents", "mycore", "utf-16", "skos", "marc", "gzip"])
def test_each_kind_gives_the_same_tree(garner, content):
    load(garner, content)
    assert tree(garner) == TREE


def test_marc_ranges(garner):
    load(garner, marc("aB 10$cB 19$jRange", "aB 12$jOne$eB 10$fB 19$hRange"))
    assert tree(garner) == [("B 10 - B 19", "Range", [("B 12", "One", [])])]


def test_live_records_count_once_in_each_class(garner, partner):
    partner.items.clear()
    for number, subjects in enumerate((["v:N21", "V:n1"], ["v:N2"], ["v:A", "w:N"], ["N"])):
        partner.put(item_id(number), dc(title="A book", subject=subjects))
    garner.harvest(partner.url)
    load(garner, LEVELS)
    assert [each["records"] for each in children(garner)] == [2, 1]
    assert [each["records"] for each in children(garner, "n")] == [2, 1]
    partner.delete(item_id(1))
    garner.harvest("p")
    assert garner.run("vocab", "show", "v", "N2").stdout == (
        "v: 5 terms, depth 3\nwithin N  Nature (1)\nN2  Bäume (1)\n  N21  Oaks (1)\n")


@pytest.mark.parametrize("content, message", [
    ("id,parent\nleaf,a\na,b\nb,a\n", "the class 'b' lies beneath itself"),
    ("id,level\n" + "".join(f"c{n},{n}\n" for n in range(150)), "'c100' lies more than 100 levels"),
    ("id,parent\n" + "".join(f"c{n},c{n + 1}\n" for n in range(150)) + "c150,\n", "'c0' lies more"),
    ("id,parent\na,gone\n", "the parent 'gone' has no row"),
    ("id,level\na,top\n", "line 2: the level must be a number"),
    ("colour,size\nred,1\n", "no row names a column"),
    ("<html/>", "it holds no terms"),
    (MYCORE.replace(' ID="N1"', ""), "line 5: a category has no ID"),
    (marc("jNameless"), "line 1: field 153 has no notation"),
    (MYCORE[:-20], "line 6")], ids=range(10))
def test_refused_file_leaves_the_old_tree(garner, content, message):
    load(garner, "term\nkept\n")
    assert message in load(garner, content, code=1).stderr
    assert tree(garner) == [("kept", "kept", [])]


def test_replace_list_and_remove(garner):
    load(garner, LEVELS)
    load(garner, "label,parent\na,\nb,\nc,a|b\n")
    assert garner.run("vocab", "list").stdout == "v: 3 terms, depth 2\n"
    parents = garner.json("vocab", "show", "v", "c")["parents"]
    assert [each["label"] for each in parents] == ["a", "b"]
    assert "no class 'N'" in garner.run("vocab", "show", "v", "N", code=1).stderr
    garner.json("vocab", "remove", "v", removed="v")
    assert "no vocabulary 'v'" in garner.run("vocab", "remove", "v", code=1).stderr
    assert "--name" in garner.run("vocab", "import", "terms", code=2).stderr


def test_legacy_encoding_must_be_named(garner):
    legacy = garner.file("terms", PARENTS.encode("cp1252"))
    assert "--encoding" in garner.run("vocab", "import", legacy, "--name", "v", code=1).stderr
    garner.run("vocab", "import", legacy, "--name", "v", "--encoding", "windows-1252")
    assert tree(garner) == TREE
