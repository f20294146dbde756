"""A named query is an OAI-PMH set."""
import pytest
from support.partner import item_id, served_id
from support.responses import OAI, errors
from support.searching import ask, refusal


def headers(garner, **args):
    """{id: (status, sets)}"""
    return {header.findtext(f"{{{OAI}}}identifier"):
            (header.get("status"), [spec.text for spec in header.iter(f"{{{OAI}}}setSpec")])
            for page in garner.pages("ListIdentifiers", **args)
            for header in page.iter(f"{{{OAI}}}header")}


def define(garner, **queries):
    garner.configure(sets={spec: {"name": spec.title(), "query": query}
                           for spec, query in queries.items()})


@pytest.fixture
def portal(garner, partner):
    """Serves the set `teens`: the records 10 to 19, four to a page."""
    define(garner, teens="title = 1?", few="garner.set = teens and title = ?1")
    return garner.publish(partner, page_size=4)


def test_set_is_listed_paged_and_named_in_headers(portal):
    names = [name.text for page in portal.pages("ListSets")
             for name in page.iter(f"{{{OAI}}}setName")]
    assert names.count("Teens") == 1
    members = headers(portal, set="teens")
    assert members.keys() == {served_id(n) for n in range(10, 20)}
    assert members == {id: found for id, found in headers(portal).items() if "teens" in found[1]}
    assert portal.ids(set="few") == [served_id(11)]


def test_set_can_be_searched(portal):
    assert ask(portal, "garner.set = teens")["total"] == 10
    assert "not garner.set" in refusal(portal, "garner.set <> teens")


def test_facet_counts_the_hits_in_each_set(portal):
    def counts(query):
        facet = ask(portal, query, facet="garner.set")["facets"]["garner.set"]
        return {entry["value"]: entry["count"] for entry in facet}
    assert counts("garner.set = p:odd") == {"p": 12, "p:odd": 12, "teens": 5, "few": 1}
    assert counts("title = 2") == {"p": 1, "p:even": 1}


def test_deleted_member_shows_as_deleted_in_its_sets_only(portal, partner):
    partner.advance()
    partner.delete(item_id(12))
    partner.delete(item_id(3))
    portal.harvest("p", deleted=2)
    members = headers(portal, set="teens")
    status, sets = members[served_id(12)]
    assert status == "deleted" and "teens" in sets and served_id(3) not in members
    assert ask(portal, "garner.set = teens")["total"] == 9


def test_removed_source_leaves_tombstones_in_the_set(portal):
    portal.run("source", "remove", "p")
    assert [status for status, _ in headers(portal, set="teens").values()] == ["deleted"] * 10


def test_record_that_stops_matching_leaves_without_a_tombstone(portal, partner):
    partner.advance()
    partner.put_titled(12, "Other")
    portal.harvest("p", updated=1)
    assert served_id(12) not in portal.ids(set="teens")
    assert headers(portal)[served_id(12)] == (None, ["p"])


def test_edited_query_changes_members_but_no_datestamp(portal):
    before = [record["datestamp"] for record in portal.records()]
    define(portal, teens="title = 7", none="title = absent")
    portal.serve()
    assert portal.ids(set="teens") == [served_id(7)]
    assert [record["datestamp"] for record in portal.records()] == before
    assert errors(portal.oai("verb=ListRecords&metadataPrefix=oai_dc&set=none")) == [
        "noRecordsMatch"]


@pytest.mark.parametrize("sets, reason", [
    ({"p": "sea"}, "source"), ({"x": "titel = a"}, "sets.x.query"),
    ({"x": "garner.set = x"}, "itself")])
def test_bad_set_keeps_the_server_from_starting(garner, partner, sets, reason):
    garner.harvest(partner.url)
    define(garner, **sets)
    assert reason in garner.run("serve", "--listen", garner.address, code=2).stderr


def test_source_cannot_take_the_name_of_a_set(garner, partner):
    define(garner, teens="sea")
    garner.run("source", "add", "teens", partner.url, code=2)
    garner.run("import", "-", "--source", "teens", "--prefix", "b", stdin="<b>1</b>", code=2)
