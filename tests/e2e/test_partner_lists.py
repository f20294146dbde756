"""Partners whose lists, tokens and dates misbehave."""
import re
from datetime import timedelta

import pytest

from support.partner import Reply, item_id


def next_from(garner, partner, code=0):
    """Harvest again, and return the date that the list was asked from."""
    partner.advance()
    garner.harvest("p", code=code)
    return partner.lists()[0].get("from")


def test_padded_token_is_trimmed_and_encoded_once(garner, partner):
    partner.token_text = "a+b&c=%41/: {}"
    partner.rewrite(b">a+b", b">\n  a+b", b"</resumptionToken>", b" \n</resumptionToken>")
    garner.harvest(partner.url, added=25, unchanged=0)


def test_need_for_a_prefix_beside_the_token_is_remembered(garner, partner):
    def want_prefix(request, _):
        if "resumptionToken" not in request.args:
            return None
        if "metadataPrefix" not in request.args:
            refusals.append(request)
            return partner.error("badArgument")
        return partner.list_records(request, {"resumptionToken": request.args["resumptionToken"]})
    refusals, partner.fault = [], want_prefix
    garner.harvest(partner.url, added=25)
    garner.harvest("p", "--full", unchanged=25)
    assert len(refusals) == 1


def use_cursor(partner, lost, tells_size):
    """One token for all pages; the page `lost` gets lost once, after the cursor has moved."""
    def answer(request, _):
        nonlocal page, lost
        if request.args["verb"] != "ListRecords":
            return None
        page = page + 1 if "resumptionToken" in request.args else 0
        rest = list(partner.items.values())[page * 10:]
        reply = (partner.page(rest[:10], "same" if rest[10:] else "",
                              tells_size and len(partner.items))
                 if rest else partner.error("noRecordsMatch"))
        reply.cut, lost = page == lost, None if page == lost else lost
        return reply
    page, partner.fault = 0, answer


@pytest.mark.parametrize("tells_size", [True, False])
@pytest.mark.parametrize("count, lost", [(45, None), (45, 1), (45, 3), (45, 4), (25, 1), (15, 1)])
def test_server_cursor_loses_no_page(garner, partner, count, lost, tells_size):
    partner.fill(count)
    use_cursor(partner, lost, tells_size)
    garner.harvest(partner.url, added=count)


@pytest.mark.parametrize("count", [25, 45])
def test_server_cursor_loses_no_page_between_runs(garner, partner, count):
    partner.fill(count)
    use_cursor(partner, 1, tells_size=False)
    garner.harvest(partner.url, "--retries", 0, code=1, added=10)
    garner.harvest("p", added=count - 10)


def test_short_list_with_a_retry_in_it_needs_no_restart(garner, partner):
    def fail_once(request, reply):
        reply.body = re.sub(rb' completeListSize="\d+"', b"", reply.body)
        reply.cut = (request.page, request.attempt) == (1, 1)
    partner.fill(15)
    partner.fault = fail_once
    garner.harvest(partner.url, added=15, unchanged=0)


@pytest.mark.parametrize("token", ["same", "new{}"])
def test_loop_is_no_end(garner, partner, token):
    first = list(partner.items.values())[:10]
    partner.fault = lambda *_: partner.page(first, token.format(len(partner.requests)))
    assert "loops" in garner.harvest(partner.url, code=1, added=10)["error"]


@pytest.mark.parametrize("empty_pages, code, added", [(150, 0, 25), (1001, 1, 0)])
def test_empty_pages_are_followed_up_to_a_bound(garner, partner, empty_pages, code, added):
    partner.fault = lambda *_: (
        partner.page([], f"e{len(partner.requests)}") if len(partner.requests) <= empty_pages
        else partner.page(partner.items.values()))
    garner.harvest(partner.url, code=code, added=added)


def test_refused_token_restarts_the_list(garner, partner):
    partner.fail_page(2, partner.error("badResumptionToken"), times=2)
    garner.harvest(partner.url, added=25)
    assert partner.lists() == [{"verb": "ListRecords", "metadataPrefix": "oai_dc"}] * 3


@pytest.mark.parametrize("days_only", [False, True])
@pytest.mark.parametrize("age", [lambda n: n, lambda n: 90 - n, lambda n: n * 37 % 90],
                         ids=["newest first", "oldest first", "unordered"])
def test_list_that_always_breaks_off_is_split_by_dates(garner, partner, age, days_only):
    partner.days_only = days_only
    for n in range(90):
        partner.put_titled(n, "Spread", stamp=partner.now - timedelta(hours=7 * age(n)))
    partner.fail_page(2, partner.error("badResumptionToken"))
    garner.harvest(partner.url, added=90)
    del partner.items[item_id(40)]
    garner.harvest("p", "--full", deleted=1)
    assert partner.asked_about() == [item_id(40)]
    assert next_from(garner, partner).startswith("2020-05-31")


def test_list_that_cannot_be_split_fails(garner, partner):
    partner.fail_page(2, partner.error("badResumptionToken"))
    assert "badResumptionToken" in garner.harvest(partner.url, code=1, added=20)["error"]


@pytest.mark.parametrize("end", ["empty token", "noRecordsMatch"])
def test_short_list_moves_the_checkpoint_the_second_time(garner, partner, end):
    partner.fail_page(1, partner.page([], "") if end == "empty token" else partner.error(end))
    assert "10 of 25" in garner.run("harvest", partner.url, "--name", "p").stderr
    assert next_from(garner, partner) is None
    assert next_from(garner, partner) == "2020-06-03T12:00:00Z"


def test_seconds_that_are_claimed_and_refused_become_days(garner, partner):
    partner.days_only = True
    partner.rewrite(b"YYYY-MM-DD", b"YYYY-MM-DDThh:mm:ssZ")
    garner.harvest(partner.url)
    partner.put_titled(1, "Changed")
    garner.harvest("p", updated=1)
    assert next_from(garner, partner) == "2020-05-31"


def test_broken_identify_stops_nothing(garner, partner):
    partner.rewrite(b"<Identify>", b"<Identify><")
    garner.harvest(partner.url, added=25)
    assert "from" not in partner.lists()[0]
    assert next_from(garner, partner) == "2020-05-31"


@pytest.mark.parametrize("spelling, wanted", [
    (b"2020-06-01T14:00:00+02:00", "2020-05-31T12:00:00Z"), (b"about noon", None),
    (b"2020-06-01 12:00:00", "2020-05-31T12:00:00Z"),
    (b"2020-06-01T12:00:00.123Z", "2020-05-31T12:00:00Z")])
def test_checkpoint_is_a_response_date_that_could_be_read(garner, partner, spelling, wanted):
    partner.rewrite(b"2020-06-01T12:00:00Z", spelling, b"2020-05-02T12:00:00Z", spelling)
    garner.harvest(partner.url, added=25)
    assert next_from(garner, partner) == wanted


def test_resumed_list_keeps_the_time_of_its_first_page(garner, partner):
    partner.fail_page(2, Reply(b"", 500))
    garner.harvest(partner.url, code=1)
    partner.behave()
    partner.advance()
    garner.harvest("p", added=5, unchanged=0)
    assert next_from(garner, partner) == "2020-05-31T12:00:00Z"


def test_partner_that_ignores_from_and_repeats_records_changes_nothing(garner, partner):
    twice = [*partner.items.values()] * 2
    partner.fault = lambda request, _: partner.page(twice) if request.page == 0 else None
    garner.harvest(partner.url, added=25)
    before = garner.records()
    garner.harvest("p", added=0, updated=0)
    assert garner.records() == before


@pytest.mark.parametrize("option, offered", [("--set", "even, odd"), ("--prefix", "oai_dc")])
def test_missing_offer_lists_what_there_is(garner, partner, option, offered):
    assert offered in garner.harvest(partner.url, option, "other", code=1)["error"]
