"""Unattended harvesting: the scheduler, reloading, health, logs and on_failure."""
import json
import re
import signal
import threading
import time
from contextlib import ExitStack
from datetime import datetime

import pytest

from support.driver import reserve_port
from support.partner import Partner, Reply
from support.responses import text
from support.waiting import PATIENCE, eventually


@pytest.fixture
def new_partner():
    with ExitStack() as stack:
        yield lambda: stack.enter_context(Partner())


@pytest.fixture
def dead_url():
    with reserve_port() as port:
        yield f"http://127.0.0.1:{port.getsockname()[1]}/oai"


def hourly(url, **settings):
    return {"url": url, "every": "1h", "retries": 0, **settings}


def show(garner, name="p"):
    return garner.json("source", "show", name)


def await_health(garner, health, name="p"):
    return eventually(lambda: (s := show(garner, name))["health"] == health and s, health)


def await_log(garner, words, times=1):
    eventually(lambda: garner.server.log().count(words) >= times, f"the log has {words}")


def pause_before_next_run(source):
    return (datetime.fromisoformat(source["next_run"])
            - datetime.fromisoformat(source["last_run"]["ended"])).total_seconds()


class Gauge:
    """A fault hook that counts the requests under way; the first `crowd` wait for each other."""

    def __init__(self, crowd):
        self.now, self.peak, self.crowd = 0, 0, crowd
        self.changed = threading.Condition()

    def __call__(self, *_):
        with self.changed:
            self.now += 1
            self.peak = max(self.peak, self.now)
            self.changed.notify_all()
            self.changed.wait_for(lambda: self.peak >= self.crowd, PATIENCE)
        time.sleep(0.02)
        with self.changed:
            self.now -= 1


def test_every_takes_changes_and_full_every_takes_silent_deletions(garner, partner):
    garner.configure(sources={"p": hourly(partner.url, every=1, full_every="1h")})
    garner.serve()
    await_health(garner, "ok")
    del partner.items[next(iter(partner.items))]
    partner.put_titled(99, "New")
    eventually(lambda: show(garner)["records"] == 26, "the new record has come")
    runs = show(garner)["runs"]
    assert (runs[-1]["kind"], runs[0]["kind"]) == ("full", "increment")
    garner.run("source", "set", "p", "--full-every", "1s")
    eventually(lambda: show(garner)["deleted"] == 1, "a sweep has deleted")
    garner.assert_mirrors(partner)


@pytest.mark.parametrize("way", ["serve", "harvest --all"])
@pytest.mark.parametrize("hosts, at_once", [(6, 3), (1, 1)])
def test_concurrency_and_one_request_for_each_host(garner, new_partner, way, hosts, at_once):
    gauge, partners = Gauge(at_once), [new_partner() for _ in range(hosts)]
    for each in partners:
        each.fault = gauge
    garner.configure(concurrency=3,
                     sources={f"s{n}": hourly(partners[n % hosts].url) for n in range(6)})
    if way == "serve":
        garner.serve()
        await_log(garner, "harvest-end", 6)
    else:
        garner.run("harvest", "--all")
    garner.json("status", records=150)
    assert gauge.peak == at_once


def test_dead_and_stalled_partners_hold_up_no_other(garner, partner, new_partner, dead_url):
    stalled = new_partner()
    _, released = stalled.hold_page(0)
    garner.configure(concurrency=1, sources={
        "a": hourly(dead_url, retries=5, retry_delay="1h"), "b": hourly(stalled.url),
        "p": hourly(partner.url)})
    garner.serve()
    await_health(garner, "ok")
    assert [show(garner, name)["running"] for name in "ab"] == [True, True]
    assert len(garner.ids()) == 25
    assert garner.server.stop() == 0
    released.set()


def test_slow_on_failure_command_holds_up_no_other(garner, partner, dead_url):
    gate = garner.file("gate", "")
    linger = 'while [ -e "$0" ]; do sleep 0.05; done'
    garner.configure(concurrency=1, on_failure=["sh", "-c", linger, str(gate)],
                     sources={"a": hourly(dead_url), "p": hourly(partner.url)})
    garner.serve()
    try:
        await_health(garner, "ok")
        assert show(garner, "a")["running"]
    finally:
        gate.unlink()


def test_failures_back_off_up_to_a_day(garner, dead_url):
    garner.configure(sources={"p": hourly(dead_url)})
    pauses = []
    for _ in range(8):
        garner.harvest("p", code=1, status="failed")
        pauses.append(pause_before_next_run(show(garner)))
    assert pauses == [1200, 2400, 4800, 9600, 19200, 38400, 76800, 86400]
    assert re.search(r"p +0 +failing .*\n +failed: ", garner.run("status").stdout)


def test_corrected_url_ends_the_back_off(garner, partner, dead_url):
    garner.configure(sources={"p": hourly(dead_url)})
    garner.serve()
    await_log(garner, "error back-off p: failed runs in a row: 1; the next is at 2")
    garner.run("source", "set", "p", "--url", partner.url)
    assert pause_before_next_run(await_health(garner, "ok")) == 3600


def test_due_times_and_long_waits_survive_a_restart(garner, partner, new_partner, dead_url):
    busy = new_partner()
    busy.fail_page(1, Reply(b"", 503, {"Retry-After": 7200}))
    sources = {"busy": hourly(busy.url, every=1), "dead": hourly(dead_url),
               "p": hourly(partner.url)}
    garner.configure(sources=sources)
    garner.serve()
    await_log(garner, "harvest-end", 3)
    garner.server.stop()
    before, asked = [show(garner, name) for name in sources], len(busy.requests)
    assert 7100 < pause_before_next_run(before[0]) <= 7200
    garner.configure(sources={**sources, "z": hourly(new_partner().url)})
    garner.serve()
    await_health(garner, "ok", "z")
    assert [show(garner, name) for name in sources] == before
    assert "not to be harvested before" in garner.run("harvest", "--all", code=1).stderr
    assert len(busy.requests) == asked


def test_harvest_cut_off_by_a_restart_resumes_and_never_overlaps(garner, partner):
    asked, released = partner.hold_page(1)
    garner.configure(sources={"p": hourly(partner.url)})
    garner.serve()
    assert asked.wait(PATIENCE)
    assert "already running" in garner.run("harvest", "p", code=1).stderr
    assert "running now" in garner.run("status").stdout
    garner.server.stop()
    released.set()
    garner.serve()
    runs = await_health(garner, "ok")["runs"]
    assert [(run["status"], run["added"]) for run in runs] == [("complete", 15),
                                                               ("interrupted", 10)]


def test_harvest_all_goes_on_after_a_failure(garner, partner, dead_url):
    garner.configure(sources={"a": hourly(dead_url), "local": {}, "p": {"url": partner.url}})
    lines = garner.run("harvest", "--all", "--json", code=1).stdout.splitlines()
    assert {s["source"]: s["status"] for s in map(json.loads, lines)} == {"a": "failed",
                                                                          "p": "complete"}


def test_reload_by_itself_on_sighup_and_after_a_mistake(garner):
    def name():
        return text(garner.oai("verb=Identify"), "repositoryName")
    garner.serve()
    garner.configure(repository={"name": "First"})
    await_log(garner, "is in force")
    garner.server.send_signal(signal.SIGHUP)
    await_log(garner, "is in force", 2)
    (garner.home / "garner.json").write_text('{"repository": ')
    await_log(garner, "the last good configuration stays in force")
    assert name() == "First"
    assert "garner.json" in garner.run("source", "add", "x", code=2).stderr
    (garner.home / "garner.json").write_text('{"repository": {"name": "Second"}}')
    eventually(lambda: name() == "Second", "the mended file is in force")


def test_source_that_nothing_harvests_becomes_stale(garner, partner):
    garner.harvest(partner.url, "--every", "1h")
    assert show(garner)["health"] == "ok"
    garner.run("source", "set", "p", "--every", "0.01")
    deadline = time.monotonic() + PATIENCE
    while " stale " not in garner.run("status").stdout:
        assert time.monotonic() < deadline
        time.sleep(0.5)


@pytest.mark.parametrize("form", ["text", "json"])
def test_log_has_one_line_for_each_event(garner, partner, form):
    partner.fail_page(0, partner.document('<error code="badArgument">two\nlines</error>'))
    garner.configure(log_format=form, sources={"p": hourly(partner.url)})
    garner.serve()
    await_log(garner, "back-off")
    garner.server.stop()
    pattern = r"\S+Z (?P<level>\w+) (?P<event>[\w-]+)( (?P<source>\w+))?: .+"
    entries = [json.loads(line) if form == "json" else re.fullmatch(pattern, line)
               for line in garner.server.log().splitlines()]
    assert [(entry["level"], entry["event"], entry["source"]) for entry in entries] == [
        ("info", "serve", None), ("info", "harvest-start", "p"), ("info", "harvest-end", "p"),
        ("error", "back-off", "p"), ("info", "serve", None)]


def test_on_failure_hears_of_the_first_failure_and_of_the_recovery(garner, partner):
    heard = garner.work / "heard $HOME; x"
    garner.configure(on_failure=["tee", "-a", str(heard)], sources={"p": hourly(partner.url)})
    garner.harvest("p")
    partner.fail_page(0, Reply(b"", 500))
    for _ in range(2):
        garner.harvest("p", code=1)
    partner.behave()
    for _ in range(2):
        garner.harvest("p")
    runs = [json.loads(line) for line in heard.read_text().splitlines()]
    assert [(run["source"], run["status"]) for run in runs] == [("p", "failed"), ("p", "complete")]
    assert "HTTP 500" in runs[0]["error"]


@pytest.mark.parametrize("command, complaint", [("./missing", "cannot run ./missing"),
                                                ("false", "false exited with code 1")])
def test_broken_on_failure_command_is_logged(garner, dead_url, command, complaint):
    garner.configure(on_failure=[command], sources={"p": hourly(dead_url)})
    assert complaint in garner.run("harvest", "p", code=1).stderr
