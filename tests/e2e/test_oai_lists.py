"""Paging, tokens, date ranges, and lists that run while the store changes."""
import random
import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from support.partner import item_id, served_id
from support.responses import errors, find, find_all, ids_on, text, texts
from support.waiting import next_second

ALL = sorted(map(served_id, range(25)))


def first_token(garner, verb="ListRecords", **args):
    return text(next(garner.pages(verb, **args)), "resumptionToken")


@pytest.mark.parametrize("verb", ["ListRecords", "ListIdentifiers"])
@pytest.mark.parametrize("page_size", [1, 5, 24])
def test_every_page_has_cursor_and_size(garner, partner, verb, page_size):
    pages = list(garner.publish(partner, page_size).pages(verb))
    assert sorted(id for page in pages for id in ids_on(page)) == ALL
    tokens = [find(page, "resumptionToken") for page in pages]
    assert ([(token.get("cursor"), token.get("completeListSize")) for token in tokens]
            == [(str(cursor), "25") for cursor in range(0, 25, page_size)])
    assert all(re.fullmatch(r"[\w-]+", token.text, re.ASCII) for token in tokens[:-1])
    assert not tokens[-1].text


def test_list_of_one_page_has_no_token(garner, partner):
    page, = garner.publish(partner, page_size=25).pages("ListRecords")
    assert (len(ids_on(page)), find(page, "resumptionToken")) == (25, None)


def test_token_carries_the_set(shared_gateway):
    pages = list(shared_gateway.pages("ListIdentifiers", set="p:odd"))
    assert [find(page, "resumptionToken").get("completeListSize") for page in pages] == ["12"] * 2
    assert {id for page in pages for id in ids_on(page)} == set(map(served_id, range(1, 25, 2)))


def test_token_works_twice_and_after_a_restart(gateway):
    query = {"verb": "ListRecords", "resumptionToken": first_token(gateway)}
    second = ids_on(gateway.oai(query))
    assert len(second) == 10
    assert ids_on(gateway.oai(query, post=True)) == second
    gateway.serve()
    assert ids_on(gateway.oai(query)) == second


def test_damaged_token_is_refused(shared_gateway):
    token = first_token(shared_gateway, set="p:even")
    for damaged in (token[:-1], token[1:], token + "A", token[:len(token) // 2]):
        page = shared_gateway.oai({"verb": "ListRecords", "resumptionToken": damaged})
        assert errors(page) == ["badResumptionToken"], damaged


def test_token_whose_records_have_all_left_the_list_is_refused(gateway, partner):
    token = first_token(gateway, set="p:odd")
    partner.advance()
    for number in 21, 23:
        partner.put_titled(number, "Moved", ["even"])
    gateway.harvest("p", updated=2)
    assert errors(gateway.oai({"verb": "ListRecords", "resumptionToken": token})) == [
        "badResumptionToken"]


def test_set_is_refused_while_there_are_none(garner):
    garner.serve()
    for query in "verb=ListSets", "verb=ListRecords&metadataPrefix=oai_dc&set=p":
        assert errors(garner.oai(query)) == ["noSetHierarchy"]


def test_reserved_prefix_is_not_given_to_a_format(garner):
    garner.run("import", "-", "--source", "own", stdin='<all xmlns="urn:x"><a>1</a></all>')
    assert [record["prefix"] for record in garner.records()] == ["all_2"]


def test_dates_are_inclusive_in_both_granularities(garner, partner):
    garner.publish(partner, page_size=4)
    next_second()
    partner.advance()
    partner.put_titled(99, "Later")
    garner.harvest("p", added=1)
    stamps = {record["id"]: record["datestamp"] for record in garner.records()}
    early, late = max(stamps[id] for id in ALL), stamps[served_id(99)]
    assert sorted(garner.ids(until=early)) == ALL
    assert garner.ids(from_=late) == garner.ids(from_=late, until=late) == [served_id(99)]
    assert len(garner.ids(from_=min(stamps.values())[:10], until=late[:10])) == 26
    assert len(garner.ids(from_="0001-01-01", until="9999-12-31")) == 26


def test_changed_record_is_listed_once_under_its_new_date(gateway, partner):
    before = max(record["datestamp"] for record in gateway.records())
    next_second()
    partner.advance()
    partner.put_titled(3, "Changed", ["even"])
    gateway.harvest("p", updated=1)
    assert sorted(gateway.ids()) == ALL
    assert served_id(3) not in gateway.ids(until=before) + gateway.ids(set="p:odd")
    assert texts(gateway.get_record(served_id(3)), "dc:title") == ["Changed"]


@pytest.mark.parametrize("seed", range(3))
def test_list_misses_nothing_while_records_change(garner, partner, seed):
    chance, seen, changes = random.Random(seed), set(), 4
    for page in garner.publish(partner, page_size=4).pages("ListRecords"):
        seen.update(ids_on(page))
        if changes := max(changes - 1, 0):
            partner.advance()
            for number in chance.sample(range(25), 8):
                partner.put_titled(number, f"Change {changes}")
            partner.delete(item_id(chance.randrange(25)))
            garner.harvest("p")
    assert sorted(seen) == ALL


def test_follower_misses_nothing_while_another_process_commits(garner, partner):
    partner.page_size = 200
    garner.publish(partner, page_size=2000)

    def write():
        for round in range(8):
            partner.advance()
            for number in range(round * 200, round * 200 + 400):
                partner.put_titled(number, f"Round {round}")
            partner.delete(item_id(round))
            garner.harvest("p")

    seen, since, finished = {}, {}, False
    with ThreadPoolExecutor(1) as pool:
        writer = pool.submit(write)
        while not finished:
            finished = writer.done()
            pages = list(garner.pages("ListRecords", valid=False, **since))
            seen.update((text(record, "header/identifier"), texts(record, "dc:title"))
                        for page in pages for record in find_all(page, "record"))
            since = {"from_": text(pages[0], "responseDate")}
        writer.result()
    assert seen == {record["id"]: record.get("fields", {}).get("title", [])
                    for record in garner.records("--deleted")}
    assert len(seen) == 1800
