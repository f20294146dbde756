"""CQL as garner maps it: relations, refusals, order and limits."""
import itertools
from concurrent.futures import ThreadPoolExecutor

import pytest
from support.driver import Garner
from support.partner import Partner
from support.searching import ask, hits, offer_records, refusal

RECORDS = {
    "a": dict(title="North Sea tides", creator=["Müller, Jörg", "Ash, B."], date="2020-05-03",
              language="ger", identifier="https://doi.org/10.1000/ABC", subject="tree:11"),
    "b": dict(title=["The far north", "Sea of Straße"], date="2019", language="en-GB",
              identifier="ISBN 0-306-40615-2", subject="tree:1", rights="q" * 230 + "xyz"),
    "c": dict(title="東京大学の歴史", description="Tides, and what? 5*3", subject="tree:2"),
}
NAME = "<name><namePart>{}</namePart><role><roleTerm>{}</roleTerm></role></name>"
MODS = ('<mods xmlns="http://www.loc.gov/mods/v3"><recordInfo><recordIdentifier>m'
        f'</recordIdentifier></recordInfo>{NAME.format("Cole", "aut")}{NAME.format("Dunn", "edt")}'
        "</mods>")


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    with Partner() as partner, Garner(tmp_path_factory.mktemp("library")) as garner:
        offer_records(partner, RECORDS)
        garner.publish(partner)
        garner.run("import", "-", "--source", "mods", stdin=MODS)
        garner.run("vocab", "import", "-", "--name", "tree",
                   stdin="notation,label,parent\n1,Water,\n11,Tides,1\n2,Land,\n")
        yield garner


@pytest.mark.parametrize("query, wanted", {
    'title = "north sea"': "a", 'dc.title ALL "sea north"': "ab", 'title any "far tides"': "ab",
    'title == "the FAR north"': "b", "title == north": "", 'title = "^north"': "a",
    'title = "north^"': "b", "title = t?d*": "a", 'description == "*what\\? 5\\*3"': "c",
    'description ==/unmasked "tides, and what? 5*3"': "c", "dC.tiTlE Any/cQl.WoRd far": "b",
    'description ==/unmasked "tides, and what\\? 5*3"': "", "MODS.NAME = dunn": "m",
    '> dc = "info:srw/context-sets/1/dc-v1.1" dc.title any far': "b",
    "north soRtbY date/isoDate title/string": "ab", 'date == "2020-05-03 12:00:00"': "a",
    "title =/unmasked tid*": "", "title =/string north": "", "title = *": "abc",
    "far or tides and date = 2020": "a", "far or (tides and date = 2020)": "ab",
    "cql.allRecords = 1 not north": "cm", "and": "c",
    "MULLER": "a", "mu\u0308ller": "a", "strasse": "b", "大学": "c", "京": "c", "学大": "",
    "date = 2020": "a", "date < 2020": "b", 'date within "2019 2020-05"': "ab",
    "date encloses 2019-07": "b", "rec.lastModificationDate > 2001": "abcm",
    "language = de": "a", "language = deu": "a", "language = eng": "b",
    'identifier = "doi:10.1000/abc"': "a", "identifier = 9780306406157": "b",
    'rec.identifier = "oai:garner.localhost:p/b"': "b", "garner.prefix = mods": "m",
    "garner.source = p": "abc", "garner.source <> p": "m",
    "north prox tides": "", "tides prox/distance<=2 north": "a",
    "tides prox/distance<=2/ordered north": "", "far prox/distance<=9 sea": "",
    "mods.name = dunn prox/unit=element mods.role = edt": "m",
    "mods.name = cole prox/unit=element mods.role = edt": "",
    "class.tree = 1": "ab", "class.tree == 1": "b", 'class.tree any "11 2"': "ac",
    '> x = "info:srw/cql-context-set/1/dc-v1.1" x.title = tides': "a",
    '> "info:srw/cql-context-set/1/dc-v1.1" title = tides': "a",
    'title any "^north ^sea"': "ab", 'title all "^north tides^"': "a",
    'title any "north^ ^tides"': "b", "*qxyz": "b", "*qxyw": "", "q" * 230 + "x*": "b",
}.items())
def test_query_finds(library, query, wanted):
    assert "".join(sorted(hits(library, query))) == wanted


@pytest.mark.parametrize("query, place, reason", [
    ("", 1, "expected a search term"), ("é and", 6, "found the end"),
    ('title = "sea', 9, "never closed"), ("a or (b", 6, "never closed"), ("a)", 2, "')'"),
    ("north sea", 7, "quotation marks"), ("a and titel = b", 7, "title"),
    ("title near b", 7, "no relation"), ("title < b", 7, "does not go with"),
    ("title =/fuzzy b", 9, "modifier"), ("date > soon", 8, "no date"), ("date = 20*", 8, "mask"),
    ('title = ""', 9, "empty"), ("title = a^b", 9, "^"), ('title = "a ^b"', 9, "^"),
    ('title == "^a"', 10, "^"), ("a sortBy title/number", 16, "a sort key takes"),
    ("a and/x b", 7, "no modifier"), ("a prox/unit=sentence b", 13, "word and element"),
    ('> x = "urn:x" x.title = a', 15, "context set"),
    ("a sortBy title/respectCase", 16, "letter case"),
])
def test_bad_query_is_told_where_and_why(library, query, place, reason):
    detail = refusal(library, query)
    assert detail.startswith(f"at character {place} ") and reason in detail


@pytest.mark.parametrize("make, most", [
    (lambda n: "a" * n, 16384), (lambda n: "(" * n + "a" + ")" * n, 64),
    (lambda n: "a" + " or a" * n, 500), (lambda n: '"' + "a " * n + '"', 256),
    (lambda n: 'title any "' + "a " * n + '"', 256), (lambda n: "a sortBy" + " title" * n, 8),
])
def test_limit_is_reached_but_not_passed(library, make, most):
    library.run("search", make(most))
    assert f" {most} " in library.run("search", make(most + 1), code=2).stderr.replace("\n", " ")


def test_titles_and_rare_words_rank_first(library):
    assert hits(library, "tides") == ["a", "c"]
    assert hits(library, 'title any "north 京"')[0] == "c"


def test_missing_values_sort_last_unless_asked(library):
    query = "garner.source = p sortBy date"
    assert hits(library, query) == ["b", "a", "c"]
    assert hits(library, query + "/sort.descending") == ["a", "b", "c"]
    assert hits(library, query + "/missingLow") == ["c", "b", "a"]


def test_class_facet_counts_descendants(library):
    facet = ask(library, "north", facet="class.tree")["facets"]["class.tree"]
    assert facet == [{"value": "1", "count": 2, "label": "Water"},
                     {"value": "11", "count": 1, "label": "Tides"}]
    assert "no facet" in refusal(library, "north", facet="title")


def test_chosen_fields_come_alone(library):
    [record] = library.json("search", "far", "--fields", "dc.date")["records"]
    assert record["fields"] == {"date": ["2019"]} and "xml" not in record
    assert "title" in refusal(library, "far", fields="titel")


def test_list_is_readable_and_names_the_next_page(library):
    shown = library.run_on_terminal("search", "tides", "--limit", 1)
    assert all(part in shown for part in ("2 records", "North Sea tides", "Müller", "--offset 1"))


def test_export_takes_a_query(library):
    assert library.by_id("--query", "north").keys() == {"a", "b"}
    assert not library.run("export", "--query", "titel = a", code=2).stdout


@pytest.fixture
def wordy(garner, partner):
    """A server with 27,000 different words."""
    letters = "abcdefghijklmnopqrst0123456789"
    words = ["w" + "".join(ending) for ending in itertools.product(letters, repeat=3)]
    offer_records(partner, {f"r{n}": dict(title=" ".join(words[n::3])) for n in range(3)})
    return garner.publish(partner)


def test_mask_that_stands_for_too_many_words_is_refused(wordy):
    assert "20000 words" in refusal(wordy, "w*")
    assert ask(wordy, "wa*", limit=0)["total"] == 3


# Each word of a title is held against every other, and no two are as close as this asks.
HEAVY = " or ".join(['("* *" prox/distance<1 "* *")'] * 200)


def test_query_past_its_time_is_refused(wordy):
    wordy.configure(query_timeout=0.001)
    assert "time limit" in wordy.run("search", HEAVY, code=2).stderr


def test_heavy_query_stalls_nobody(wordy):
    wordy.configure(query_timeout=3600)
    wordy.serve()
    with ThreadPoolExecutor() as pool:
        heavy = pool.submit(ask, wordy, HEAVY)
        try:
            for _ in range(30):
                assert ask(wordy, "waaa", limit=0)["total"] == 1
            assert not heavy.done()
        finally:
            assert wordy.server.stop() == 0
