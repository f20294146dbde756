"""History, and taking records, sources and the store back."""
import json

from support.documents import ATLAS, bare, blocked, links_in, live, put, resource
from support.partner import served_id
from support.waiting import next_second


def moment(garner):
    """The second of the last change, once it is over."""
    time = garner.json("history", "--limit", 1)["history"][0]["time"]
    next_second()
    return time


def test_history_shows_fields_and_an_undo_is_a_new_version(garner):
    id = put(garner, resource("a", "First"))["a"]
    garner.run("put", "-", "--id", id, "--if-version", 1, stdin=resource("a", "Second"))
    garner.json("undo", id, "--to-version", 1, restored=1)
    history = garner.json("history", id)["history"]
    assert [(entry["version"], entry["action"]) for entry in history] == [
        (3, "updated"), (2, "updated"), (1, "created")]
    assert history[0]["changes"] == [{"field": "title", "removed": ["Second"], "added": ["First"]}]
    garner.run("undo", id, "--to-version", 9, code=1)


def test_undo_of_a_deletion_brings_back_what_it_cascaded_to(garner):
    ids = put(garner, *ATLAS, resource("shelf", links=[("hasPart", "atlas")]))
    garner.run("blocklist", "add", "https://example.org/spam")
    garner.run("delete", ids["atlas"])
    garner.json("undo", ids["atlas"], "--to-version", 1, restored=2)
    records = live(garner)
    assert set(records) == set(ids.values())
    assert links_in(records[ids["shelf"]]["xml"]) == [("hasPart", bare(ids["atlas"]))]
    assert blocked(garner) == ["https://example.org/spam"]


def test_harvest_after_undoing_a_source_is_full(garner, partner):
    garner.harvest(partner.url)
    before = moment(garner)
    partner.put_titled(1, "Changed")
    partner.put_titled(99, "New")
    garner.harvest("p", "--full")
    garner.run("delete", served_id(2))
    garner.json("undo", "--source", "p", "--to", before, restored=2, deleted=1)
    garner.harvest("p", added=1, updated=1, unchanged=24)
    garner.assert_mirrors(partner)


def test_undo_that_hides_one_target_and_deletes_another_leaves_no_dead_link(garner):
    garner.run("format", "add", garner.file("box.json", json.dumps({
        "prefix": "box", "namespace": "urn:box", "root": ["box"], "fields": {"title": "name"},
        "links": {"holds": {}}})))

    def box(source, *options, holds=()):
        links = "".join(f'<holds ref="{id}"/>' for id in holds)
        xml = f'<box xmlns="urn:box"><name>Box</name>{links}</box>'
        return garner.json("put", "-", "--source", source, *options, stdin=xml)["records"][0]["id"]

    hidden = box("inner", "--set", "published=false")
    before = moment(garner)
    garner.run("put", "--id", hidden, "--if-version", 1, "--set", "published=true")
    outer = box("outer", holds=[hidden, box("inner")])
    garner.json("undo", "--source", "inner", "--to", before, restored=1, deleted=1)
    assert links_in(garner.json("get", outer)["xml"]) == [("{urn:box}holds", hidden)]
    garner.json("check", ok=True)


def test_undo_of_a_creation_cascades_and_can_be_undone(garner):
    ids = put(garner, *ATLAS, resource("shelf", links=[("hasPart", "atlas")]))
    garner.json("undo", ids["atlas"], "--to", "2020-01-01", deleted=2)
    assert ids["verdict"] not in live(garner) and not blocked(garner)
    garner.json("undo", ids["atlas"], "--to-version", 1, restored=2)
    assert links_in(live(garner)[ids["shelf"]]["xml"]) == [("hasPart", bare(ids["atlas"]))]


def test_history_of_the_store_has_changes_of_properties(garner):
    id = put(garner, resource("a"))["a"]
    garner.run("put", "--id", id, "--if-version", 1, "--set", "status=draft")
    history = garner.json("history")["history"]
    assert [entry["action"] for entry in history] == ["annotated", "created"]
    assert history[0]["changes"] == [
        {"field": "property.status", "removed": [], "added": ["draft"]}]
    garner.json("history", "--source", "other", history=[])
    garner.json("history", "--since", "2999-01-01", history=[])
