"""Putting, linking, updating and deleting curated documents."""
import json
import re
import xml.etree.ElementTree as ET

import pytest
from support.documents import (ATLAS, ATLAS_URI, bare, blocked, bundle, found, links_in, live, put,
                               resource, review)
from support.partner import served_id


def test_put_mints_ids_and_rewrites_references(garner):
    ids = put(garner, *ATLAS)
    assert all(re.fullmatch(r"LR\d{10}", bare(ids[name])) for name in ("atlas", "maps", "legend"))
    assert re.fullmatch(r"PR\d{10}", bare(ids["verdict"]))
    assert links_in(live(garner)[ids["atlas"]]["xml"]) == [
        ("hasPart", bare(ids["maps"])), ("hasReview", bare(ids["verdict"]))]


@pytest.mark.parametrize("bad, cause", [
    (resource("bad", links=[("hasPart", "nowhere")]), "nowhere"),
    (resource("bad", links=[("hasReview", "good")]), "peerReview"),
    ('<learningresource guID="bad"/>', "title-is-required")])
def test_one_bad_document_stores_nothing(garner, bad, cause):
    error = garner.run("put", "-", stdin=bundle(resource("good"), bad), code=1).stderr
    assert "'bad'" in error and "line 3" in error and cause in error
    assert not live(garner)


def test_links_are_followed_both_ways_and_through_cycles(garner):
    ids = put(garner, *ATLAS)
    garner.json("link", ids["legend"], "hasVersion", ids["atlas"], changed=True, version=2)
    for options, names in [(("--depth", 1), ["atlas", "maps"]),
                           (("--depth", -1, "--reviews"), ["atlas", "maps", "verdict", "legend"])]:
        root = ET.fromstring(garner.run("get", ids["atlas"], *options).stdout)
        assert [child.get("guID") for child in root] == [bare(ids[name]) for name in names]
    assert found(garner, f'link.hasPart = "{ids["maps"]}"') == {ids["atlas"]}
    assert found(garner, f'backlink.hasPart = "{ids["maps"]}"') == {ids["legend"]}
    garner.run("unlink", ids["atlas"], "hasPart", ids["maps"])
    assert not found(garner, f'link.hasPart = "{ids["maps"]}"')


def test_update_keeps_the_id_and_names_its_version(garner):
    id = put(garner, resource("a"), options=("--set", "status=draft"))["a"]
    changed = resource("other", "Second")
    garner.run("put", "-", "--id", id, stdin=changed, code=2)
    garner.run("put", "-", "--id", id, "--if-version", 2**32 + 1, stdin=changed, code=2)
    garner.run("put", "-", "--id", id, "--if-version", 1, stdin=changed)
    garner.run("put", "-", "--id", id, "--if-version", 1, stdin=resource("a"), code=1)
    record = garner.json("get", id, version=2)
    assert record["fields"]["title"] == ["Second"] and bare(id) in record["xml"]
    assert found(garner, "property.status = draft") == {id}


def test_deletion_takes_reviews_and_references_but_not_parts(garner):
    ids = put(garner, *ATLAS, resource("shelf", links=[("hasPart", "atlas")]))
    garner.json("delete", ids["atlas"], deleted=[ids["atlas"], ids["verdict"]], blocked=[ATLAS_URI])
    records = live(garner)
    assert set(records) == {ids["maps"], ids["legend"], ids["shelf"]}
    assert not links_in(records[ids["shelf"]]["xml"])
    again = resource("again", uri=ATLAS_URI)
    assert "blocklist" in garner.run("put", "-", stdin=again, code=1).stderr
    garner.json("import", garner.file("again.xml", again), "--source", "in", code=3, rejected=1)
    garner.run("blocklist", "remove", ATLAS_URI)
    assert put(garner, again) and not blocked(garner)


def test_a_definition_chooses_the_field_that_blocks(garner):
    garner.run("format", "add", garner.file("sheet.json", json.dumps({
        "prefix": "sheet", "root": ["sheet"], "fields": {"title": "name", "source": "scan"},
        "documents": {"types": {"sheet": "SH"}, "blocks": "source"}})))
    sheet = "<sheet><name>Fern</name><scan>https://example.org/fern</scan></sheet>"
    id = garner.json("put", "-", stdin=sheet)["records"][0]["id"]
    garner.json("delete", id, blocked=["https://example.org/fern"])
    assert "blocklist" in garner.run("put", "-", stdin=sheet, code=1).stderr
    garner.json("import", garner.file("s.xml", sheet), "--source", "in", code=3, rejected=1)


def test_editors_changes_outlive_a_harvest(garner, partner):
    garner.harvest(partner.url)
    verdict = put(garner, review("r"), options=("--attach-to", served_id(1)))["r"]
    garner.run("delete", served_id(2))
    partner.put_titled(1, "Changed")
    partner.put_titled(2, "Changed")
    garner.harvest("p", "--full", updated=1, skipped=1)
    record = garner.json("get", served_id(1), "--reviews")
    assert [other["id"] for other in record["linked"]] == [verdict]
    assert "hasReview" not in record["xml"]
    garner.json("delete", served_id(1), deleted=[served_id(1), verdict], blocked=[])
    garner.json("check", ok=True)


def test_removing_a_source_takes_out_the_links_to_its_documents(garner):
    shelf = put(garner, *ATLAS, options=("--source", "shelf"))
    holder = put(garner, resource("holder"))["holder"]
    garner.run("link", holder, "hasPart", shelf["maps"])
    garner.json("source", "remove", "shelf", deleted=4)
    assert {id: links_in(record["xml"]) for id, record in live(garner).items()} == {holder: []}
    assert not blocked(garner)
    garner.run("check")
