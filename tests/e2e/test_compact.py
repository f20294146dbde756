"""purge, compact and compact --shrink."""
import pytest

from support.partner import dc, item_id, served_id
from support.responses import ids_on, text

SECRET = "zqxjkvwpurgeable"
DICTIONARY_MAGIC = bytes.fromhex("37a430ec")


def files_with(garner, word):
    return [path.name for path in garner.home.rglob("*")
            if path.is_file() and word.encode() in path.read_bytes()]


def dictionaries(garner):
    """The start of each zstd dictionary in the file; its samples lie there as plain text."""
    pieces = (garner.home / "store/data.mdb").read_bytes().split(DICTIONARY_MAGIC)
    return [piece[:8192] for piece in pieces[1:]]


def revise(garner, partner, numbers, edition, **wanted):
    partner.advance()
    for number in numbers:
        partner.put_titled(number, f"Record {number} in edition{edition}")
    garner.harvest("p", **wanted)


def put(garner, title):
    path = garner.file("document.xml", dc(title=title))
    return garner.json("put", path)["records"][0]["id"]


def test_a_purged_document_leaves_only_its_tombstone(garner):
    id, other = put(garner, f"About {SECRET}"), put(garner, "A bystander")
    assert "delete it first" in garner.run("purge", id, code=1).stderr
    garner.run("delete", id)
    garner.serve()
    before = text(garner.get_record(id), "datestamp")
    garner.json("purge", id, id=id, erased=1)
    garner.json("purge", id, erased=0)
    assert text(garner.get_record(id), "datestamp") == before
    assert sorted(garner.ids()) == sorted([id, other])
    history = garner.run("history", id, "--json").stdout
    assert "purged" in history and SECRET not in history
    garner.run("check")
    assert "home to itself" in garner.run("compact", "--shrink", code=1).stderr
    garner.server.stop()
    garner.run("compact", "--shrink")
    assert files_with(garner, SECRET) == []
    assert [record["id"] for record in garner.records()] == [other]
    put(garner, "After the swap")
    garner.run("check")


def test_shrinking_clears_a_purged_record_from_dictionary_and_saved_page(garner, partner):
    partner.page_size = 500
    partner.fill(1000)
    partner.put_titled(0, f"About {SECRET}")
    garner.harvest(partner.url)
    assert any(SECRET.encode() in dictionary for dictionary in dictionaries(garner))
    garner.file("home/unreadable/p.xml", f"<cut>{SECRET}")
    garner.file("home/store/data.new", f"left by a killed run: {SECRET}")
    garner.run("delete", served_id(0))
    garner.json("purge", served_id(0), erased=1)
    garner.run("compact", "--shrink")
    assert files_with(garner, SECRET) == []
    assert len(dictionaries(garner)) == 1
    garner.harvest("p", "--full")
    assert files_with(garner, SECRET) == []
    del partner.items[item_id(0)]
    garner.assert_mirrors(partner)
    garner.run("check")


@pytest.mark.parametrize("general, own, freed", [(None, None, 2), (1, None, 6), (1, 3, 4),
                                                 (None, 0, 7)])
def test_only_the_oldest_versions_go(garner, partner, general, own, freed):
    garner.configure(keep_versions=general)
    garner.harvest(partner.url, *(() if own is None else ("--keep-versions", own)))
    for edition in range(2, 9):
        revise(garner, partner, [3], edition, updated=1)
    garner.json("compact", versions_freed=freed)
    garner.json("compact", versions_freed=0, segments_rewritten=0)
    history = garner.run("history", served_id(3), "--json").stdout
    assert [n for n in range(2, 9) if f"edition{n}" in history] == list(range(freed + 1, 9))
    assert "created" not in history
    garner.assert_mirrors(partner)
    garner.run("check")


def test_what_editors_may_want_back_is_kept(garner, partner):
    garner.configure(keep_versions=0)
    garner.harvest(partner.url)
    revise(garner, partner, [3], 2)
    garner.run("delete", served_id(3))
    id = put(garner, "First")
    garner.run("put", garner.file("second.xml", dc(title="Second")), "--id", id, "--if-version", 1)
    garner.json("compact", versions_freed=1)
    garner.json("undo", served_id(3), "--to-version", 2, restored=1)
    garner.json("undo", id, "--to-version", 1, restored=1)
    assert "edition2" in garner.run("get", served_id(3)).stdout
    assert "First" in garner.run("get", id).stdout


def test_updates_do_not_make_the_store_grow(garner, partner):
    garner.configure(keep_versions=0)
    partner.page_size = 500
    partner.items.clear()
    for number in range(1000):
        partner.put_titled(number, f"Record {number} in edition0")
    garner.harvest(partner.url)
    at_first = garner.json("status")["store_bytes_used"]
    for edition in range(1, 11):
        revise(garner, partner, range(1000), edition, updated=1000)
        garner.json("compact", versions_freed=1000)
    assert garner.json("status")["store_bytes_used"] <= 1.5 * at_first
    loose = garner.json("compact")["store_bytes"]
    assert garner.json("compact", "--shrink")["store_bytes"] < loose
    garner.assert_mirrors(partner)
    garner.run("check")


def test_a_token_outlives_the_versions_that_it_pointed_at(gateway, partner):
    gateway.configure(keep_versions=0)
    first = next(gateway.pages("ListIdentifiers"))
    revise(gateway, partner, range(5, 20), 2, updated=15)
    gateway.json("compact", versions_freed=15)
    everything = sorted(served_id(number) for number in range(25))
    rest = gateway.ids(resumptionToken=text(first, "resumptionToken"))
    assert sorted({*ids_on(first), *rest}) == everything
    gateway.server.stop()
    gateway.run("compact", "--shrink")
    gateway.serve()
    assert gateway.ids(resumptionToken=text(first, "resumptionToken")) == rest
    assert sorted(gateway.ids()) == everything
