"""Definitions change while the server runs."""
import pytest
from support.notes import column, define, definition, note, offer, titles
from support.partner import served_id
from support.responses import text, texts
from support.waiting import eventually


def drop(garner, content):
    garner.file("next", content).replace(garner.home / "formats/note.json")


def served_title(garner):
    return text(garner.get_record(served_id(0)), "dc:title")


@pytest.fixture
def notes(garner, partner):
    offer(partner, "<head>a</head><alt>A</alt>", "<head>b</head><alt>b</alt>")
    define(garner)
    return garner.publish(partner)


def test_dropped_file_moves_only_records_served_otherwise(notes):
    def now():
        return text(notes.oai("verb=Identify"), "responseDate")
    stored = max(column(notes, "datestamp"))
    eventually(lambda: now() > stored, "the next second")
    since = now()
    drop(notes, definition(fields={"title": "alt", "note.head": "head"}))
    eventually(lambda: served_title(notes) == "A", "the new title is served")
    assert notes.ids(from_=since) == [served_id(0)]
    assert [fields["note.head"] for fields in column(notes, "fields")] == [["a"], ["b"]]
    notes.json("reindex", "--all", shredded=2, changed=0)
    notes.json("check", ok=True)


@pytest.mark.parametrize("content", ["{", definition(fields={"title": "alt["}),
                                     definition(namespace="urn:other"), definition(root="memo")],
                         ids=["json", "path", "namespace", "root"])
def test_refused_definition_leaves_the_old_across_a_restart(notes, content):
    notes.run("format", "add", notes.file("bad.json", content), code=2)
    drop(notes, content)
    eventually(lambda: "is refused" in notes.server.log(), "the refusal is logged")
    notes.serve()
    notes.json("reindex", "--all", changed=0)
    assert served_title(notes) == "a"


def test_unreadable_folder_removes_nothing(notes):
    (notes.home / "formats").rename(notes.work / "formats")
    (notes.home / "formats").symlink_to("formats")
    notes.json("reindex", changed=0)
    assert titles(notes) == [["a"], ["b"]]


def test_definition_claims_records_that_had_none_and_can_go_again(garner, partner):
    offer(partner, "<head>a</head>")
    garner.publish(partner)
    define(garner, prefix="memo")
    assert served_title(garner) == "a"
    assert texts(garner.oai("verb=ListMetadataFormats"), "metadataPrefix") == ["oai_dc", "memo"]
    (garner.home / "formats/note.json").unlink()
    eventually(lambda: served_title(garner) is None, "the generic definition is in force")
    garner.assert_mirrors(partner)


def test_reindexing_resumes_after_a_kill(garner):
    count = 40000  # more than one segment, and so more than one step
    define(garner, id="alt")
    notes = "".join(note(f"<head>a</head><alt>b{n}</alt>") for n in range(count))
    garner.json("import", garner.file("all.xml", f"<all>{notes}</all>"), "--source", "p",
                added=count)
    drop(garner, definition(fields={"title": "alt"}))
    server = garner.start("serve", "--listen", garner.address)
    eventually(lambda: "shredded again" in server.log(), "the first step is done")
    server.kill()
    server.wait()
    left = garner.json("status").get("awaiting_reindex", 0)
    assert left < count
    garner.json("reindex", shredded=left, changed=left)
    assert [record["fields"]["title"][0][0] for record in garner.records()] == ["b"] * count
    garner.json("check", ok=True)
