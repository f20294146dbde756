"""A harvest that cannot finish says why, keeps what came, and skips nothing the next time."""
import json
import signal

import pytest

from support.driver import reserve_port
from support.partner import Reply, item_id
from support.waiting import PATIENCE


@pytest.mark.parametrize("status", [500, 502, 503])
def test_passing_failure_is_retried(garner, partner, status):
    partner.fail_page(1, Reply(b"oops", status), times=2)
    garner.harvest(partner.url, "--retries", 2, status="complete", added=25)
    assert partner.attempts == {0: 1, 1: 3, 2: 1}


@pytest.mark.parametrize("retries", [0, 3])
def test_retries_are_bounded(garner, partner, retries):
    partner.fail_page(0, Reply(b"oops", 500))
    garner.harvest(partner.url, "--retries", retries, code=1, status="failed")
    assert partner.attempts[0] == retries + 1


def test_failure_keeps_the_pages_that_came(garner, partner):
    partner.fail_page(2, Reply(b"oops", 500))
    assert "500" in garner.harvest(partner.url, code=1, status="failed", added=20)["error"]
    assert garner.by_id().keys() == {item_id(number) for number in range(20)}
    garner.run("check")
    partner.behave()
    garner.harvest("p", status="complete", added=5)
    garner.assert_mirrors(partner)


def test_failure_leaves_the_checkpoint(garner, partner):
    garner.harvest(partner.url)
    partner.advance()
    for number in range(25):
        partner.put_titled(number, "Changed")
    partner.advance(30)
    partner.fail_page(1, Reply(b"oops", 500))
    garner.harvest("p", code=1, updated=10)
    partner.behave()
    partner.advance(30)
    garner.harvest("p", status="complete", updated=15)
    garner.assert_mirrors(partner)


@pytest.mark.parametrize("body", [b"", b"<html><body>Down for maintenance</body></html>"])
def test_page_that_is_no_response_does_not_end_the_list(garner, partner, body):
    partner.fail_page(1, Reply(body))
    assert garner.harvest(partner.url, code=1, status="failed", added=10)["error"]


def test_page_cut_short_does_not_end_the_list(garner, partner):
    def cut(request, reply):
        if request.page == 1:
            reply.body = reply.body[:reply.body.index(b"<resumptionToken")]
    partner.fault = cut
    garner.harvest(partner.url, code=1, status="failed")


def test_nobody_listens(garner):
    with reserve_port() as closed:
        url = f"http://127.0.0.1:{closed.getsockname()[1]}/oai"
        done = garner.run("harvest", url, "--name", "p", "--retries", 0, code=1)
    assert "connect" in (done.stdout + done.stderr).lower()


def test_format_that_is_not_offered_is_named(garner, partner):
    assert "mods" in garner.harvest(partner.url, "--prefix", "mods", code=(1, 2))["error"]


def test_record_without_identifier_is_rejected_alone(garner, partner):
    def drop_identifier(request, reply):
        reply.body = reply.body.replace(f"<identifier>{item_id(3)}</identifier>".encode(), b"")
    partner.fault = drop_identifier
    garner.harvest(partner.url, code=3, status="complete", added=24, rejected=1)


def test_failing_source_does_not_stop_the_next(garner, partner):
    garner.configure(sources={"a": {"url": partner.url, "prefix": "mods"},
                              "b": {"url": partner.url}})
    lines = map(json.loads, garner.run("harvest", "a", "b", "--json", code=1).stdout.splitlines())
    assert {line["source"]: line["status"] for line in lines} == {"a": "failed", "b": "complete"}


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_stopped_harvest_is_finished_by_the_next(garner, partner, stop):
    asked, released = partner.hold_page(2)
    child = garner.start("harvest", partner.url, "--name", "p", "--json")
    assert asked.wait(PATIENCE)
    child.send_signal(stop)
    code = child.wait(PATIENCE)
    released.set()
    if stop != signal.SIGKILL:
        summary = json.loads(child.output())
        assert (code, summary["status"]) == (1, "interrupted")
        assert len(garner.records()) == summary["added"] >= 10
    garner.run("check")
    garner.harvest("p", status="complete")
    garner.assert_mirrors(partner)
