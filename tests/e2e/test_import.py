"""`garner import` reads saved OAI-PMH responses as a harvest would."""
from support.partner import item_id


def saved(partner, numbers=range(25)):
    return partner.page([partner.items[item_id(number)] for number in numbers]).body


def test_import_gives_what_a_harvest_gives(garner, new_garner, partner):
    garner.json("import", garner.file("page.xml", saved(partner)), "--source", "p",
                source="p", status="complete", added=25, error=None)
    other = new_garner("other")
    other.harvest(partner.url)
    imported, harvested = ([{**record, "datestamp": None} for record in each.records()]
                           for each in (garner, other))
    assert imported == harvested
    garner.run("check")


def test_importing_again_changes_nothing(garner, partner):
    page = garner.file("page.xml", saved(partner))
    garner.json("import", page, "--source", "p")
    before = garner.records()
    garner.json("import", page, "--source", "p", added=0, updated=0, unchanged=25)
    assert garner.records() == before


def test_files_apply_in_order(garner, partner):
    first = garner.file("z.xml", saved(partner))
    partner.put_titled(1, "Changed")
    partner.delete(item_id(2))
    second = garner.file("a.xml", saved(partner, [1, 2]))
    garner.json("import", first, second, "--source", "p", added=25, updated=1, deleted=1)
    garner.assert_mirrors(partner)
    garner.run("check")


def test_folder(garner, partner):
    garner.file("pages/1.xml", saved(partner, range(10)))
    garner.file("pages/2.xml", saved(partner, range(10, 25)))
    garner.json("import", "pages", "--source", "p", added=25)


def test_standard_input(garner, partner):
    garner.json("import", "-", "--source", "p", stdin=saved(partner).decode(), added=25)


def test_get_record_response(garner, partner):
    record = partner.record(partner.items[item_id(7)])
    page = garner.file("one.xml", partner.document(f"<GetRecord>{record}</GetRecord>").body)
    garner.json("import", page, "--source", "p", added=1)
    assert garner.by_id()[item_id(7)]["fields"]["title"] == ["Title 7"]


def test_missing_file_is_named(garner):
    done = garner.run("import", "absent.xml", "--source", "p", code=(1, 2))
    assert "absent.xml" in done.stderr


def test_file_cut_short_fails_and_keeps_the_files_before(garner, partner):
    good = garner.file("good.xml", saved(partner, range(10)))
    cut = garner.file("cut.xml", saved(partner, range(10, 25))[:900])
    summary = garner.json("import", good, cut, "--source", "p", code=1, status="failed")
    assert "cut.xml" in summary["error"]
    assert garner.by_id().keys() >= {item_id(number) for number in range(10)}


def test_streamed_response_loses_no_record_to_an_open_section(garner, partner):
    sound = saved(partner).replace(b"</record>", b"</record>" + b" " * (3 << 20))
    sound = sound.replace(b"Title 5<", b"<![CDATA[y]]><")
    broken = garner.file("page.xml", sound.replace(b"Title 3<", b"<![CDATA[x<"))
    done = garner.run("import", broken, "--source", "p", code=1)
    assert "runs from one record into another" in done.stdout + done.stderr
    assert item_id(3) not in garner.by_id()
    garner.json("import", garner.file("page.xml", sound), "--source", "q", added=25)
