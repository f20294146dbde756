"""`garner harvest` against a partner that behaves: lists, increments, sets, dates, checkpoints."""
import json
from datetime import datetime

import pytest

from support.partner import item_id, served_id
from support.waiting import next_second


def test_first_harvest_takes_the_whole_list(garner, partner):
    assert garner.harvest(partner.url) == {
        "source": "p", "status": "complete", "added": 25, "updated": 0, "unchanged": 0,
        "deleted": 0, "repaired": 0, "rejected": 0, "error": None}
    assert partner.lists() == [{"verb": "ListRecords", "metadataPrefix": "oai_dc"}]
    assert partner.attempts == {0: 1, 1: 1, 2: 1}
    garner.assert_mirrors(partner)
    garner.run("check")


def test_source_is_saved_without_the_options_of_one_run(garner, partner):
    garner.harvest(partner.url, "--set", "odd", "--set", "even", "--from", "2001-01-01")
    source = garner.configuration()["sources"]["p"]
    assert (source["url"], sorted(source["sets"])) == (partner.url, ["even", "odd"])
    assert "from" not in source


def test_saving_a_source_keeps_the_rest_of_the_configuration(garner, partner):
    garner.configure(repository={"name": "Größe"}, sources={"old": {"url": partner.url}})
    garner.harvest(partner.url)
    saved = garner.configuration()
    assert saved["repository"] == {"name": "Größe"}
    assert saved["sources"]["old"] == {"url": partner.url}


def test_second_harvest_takes_only_what_changed(garner, partner):
    garner.harvest(partner.url)
    before = garner.by_id()
    partner.advance()
    partner.put_titled(1, "Changed", ["odd"])
    partner.put_titled(99, "New")
    partner.delete(item_id(2))
    next_second()
    garner.harvest("p", added=1, updated=1, deleted=1, unchanged=0)
    assert "2020-05-03" < partner.lists()[0]["from"] <= "2020-06-01T12:00:00Z"
    garner.assert_mirrors(partner)
    after = garner.by_id("--deleted")
    assert after[item_id(0)] == before[item_id(0)]
    assert after[item_id(1)]["version"] == 2
    assert after[item_id(1)]["datestamp"] > before[item_id(1)]["datestamp"]
    assert after[item_id(2)]["deleted"]
    assert sorted(after[item_id(2)]["sets"]) == ["p", "p:even"]
    garner.run("check")


def test_checkpoint_moves_with_each_complete_list(garner, partner):
    garner.harvest(partner.url)
    partner.advance(10)
    garner.harvest("p", status="complete", added=0)
    partner.advance(10)
    garner.harvest("p")
    assert "2020-06-09" < partner.lists()[0]["from"] <= "2020-06-11T12:00:00Z"


def test_partner_with_day_granularity_is_sent_days(garner, partner):
    partner.days_only = True
    garner.harvest(partner.url)
    partner.advance()
    partner.put_titled(99, "New")
    garner.harvest("p", status="complete", added=1)
    assert len(partner.lists()[-1]["from"]) == len("2020-06-01")


def test_same_content_and_sets_are_unchanged(garner, partner):
    partner.put_titled(0, "In two sets", ["a", "b"])
    garner.harvest(partner.url)
    before = garner.by_id()
    partner.advance()
    partner.put_titled(0, "In two sets", ["b", "a"])
    for item in partner.items.values():
        item.stamp = partner.now
    next_second()
    garner.harvest("p", added=0, updated=0, unchanged=25)
    assert garner.by_id() == before


def test_other_sets_are_an_update(garner, partner):
    garner.harvest(partner.url)
    partner.advance()
    partner.put(item_id(1), partner.items[item_id(1)].xml, ["even"])
    garner.harvest("p", updated=1)
    assert sorted(garner.by_id()[item_id(1)]["sets"]) == ["p", "p:even"]


def test_deletion_counts_once_and_can_be_revoked(garner, partner):
    garner.harvest(partner.url)
    for deleted in (1, 0):
        partner.advance()
        partner.delete(item_id(3))
        garner.harvest("p", deleted=deleted)
    partner.advance()
    partner.put_titled(3, "Back again")
    garner.harvest("p", deleted=0)
    garner.assert_mirrors(partner)
    garner.run("check")


def test_deletion_of_an_unknown_record_deletes_nothing(garner, partner):
    partner.delete(item_id(3))
    garner.harvest(partner.url, added=24, deleted=0)
    garner.assert_mirrors(partner)


def test_tombstone_keeps_sets_that_the_partner_no_longer_names(garner, partner):
    garner.harvest(partner.url)
    partner.advance()
    partner.put(item_id(3), None)
    garner.harvest("p", deleted=1)
    assert sorted(garner.by_id("--deleted")[item_id(3)]["sets"]) == ["p", "p:odd"]


def test_empty_partner_is_a_complete_harvest(garner, partner):
    partner.items.clear()
    garner.harvest(partner.url, status="complete", added=0, error=None)


def test_each_set_is_a_list_of_its_own(garner, partner):
    partner.put_titled(0, "In both", ["odd", "extra"])
    partner.put_titled(2, "In one", ["extra"])
    garner.harvest(partner.url, "--set", "odd", "--set", "extra", added=14, updated=0)
    assert sorted(args["set"] for args in partner.lists()) == ["extra", "odd"]
    assert sorted(garner.by_id()[item_id(0)]["sets"]) == ["p", "p:extra", "p:odd"]


def test_set_given_for_one_run_does_not_move_the_checkpoint_of_the_rest(garner, partner):
    garner.harvest(partner.url)
    partner.advance()
    partner.put_titled(2, "Changed", ["even"])
    partner.advance(10)
    garner.harvest("p", "--set", "odd", updated=0)
    garner.harvest("p", updated=1)


@pytest.mark.parametrize("option, date, added", [
    ("--from", "2020-05-20", 1), ("--from", "2020-05-20T08:00:01Z", 0),
    ("--until", "2020-05-19", 25), ("--until", "2020-05-20", 26)])
def test_dates_narrow_one_run_and_leave_the_checkpoint(garner, partner, option, date, added):
    partner.put_titled(50, "Later", stamp=datetime(2020, 5, 20, 8))
    partner.put_titled(51, "Later still", stamp=datetime(2020, 5, 25))
    garner.harvest(partner.url, option, date, added=added + (option == "--from"))
    partner.advance()
    garner.harvest("p")
    assert partner.lists() == [{"verb": "ListRecords", "metadataPrefix": "oai_dc"}]
    garner.assert_mirrors(partner)


def test_new_url_resets_the_checkpoint(garner, partner):
    garner.harvest(partner.url)
    partner.advance()
    garner.harvest(partner.url + "2", unchanged=25)
    assert "from" not in partner.lists()[0]


def test_two_sources_may_share_original_ids(garner, partner):
    garner.harvest(partner.url, name="a", added=25)
    garner.harvest(partner.url, name="b", added=25)
    partner.advance()
    partner.delete(item_id(1))
    garner.harvest("a", deleted=1)
    assert ({record["id"] for record in garner.records("--source", "b")}
            == {served_id(number, "b") for number in range(25)})
    assert len(garner.records()) == 49


@pytest.mark.parametrize("arguments", [("a", "b"), ("--all",)])
def test_several_sources_print_a_line_each(garner, partner, arguments):
    garner.configure(sources={name: {"url": partner.url} for name in "ab"})
    lines = map(json.loads, garner.run("harvest", *arguments, "--json").stdout.splitlines())
    assert sorted((line["source"], line["added"]) for line in lines) == [("a", 25), ("b", 25)]


def test_token_goes_back_as_it_came(garner, partner):
    partner.token_text = "a+b&c=%2F /:{}"
    garner.harvest(partner.url, status="complete", added=25)


def test_list_larger_than_one_batch(garner, partner):
    partner.fill(9000)
    partner.page_size = 1000
    garner.harvest(partner.url, added=9000)
    assert garner.by_id().keys() == partner.items.keys()
    garner.run("check")
