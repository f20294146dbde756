"""Usage, homes, configuration errors, and the commands that read the store."""
import json
import re
import time

import pytest

from support.partner import item_id, served_id
from support.responses import shape


@pytest.mark.parametrize("command", "harvest import get export status check serve".split())
def test_help(garner, command):
    assert command in garner.run("--help").stdout
    usage = garner.run(command, "--help").stdout
    assert f"garner {command}" in usage
    assert garner.run("help", command).stdout == usage


@pytest.mark.parametrize("words, culprit", [
    ("nonsense", "nonsense"),
    ("status --nonsense", "--nonsense"),
    ("harvest nobody", "nobody"),
    ("harvest {url} --name Upper/Case", "Upper/Case"),
    ("harvest {url} --name p --from yesterday", "yesterday"),
    ("harvest {url} --name p --until 2021-02-30", "2021-02-30"),
    ("harvest {url} --name p --retries many", "retries"),
    ("harvest {url} --name p --retries -1", "retries"),
    ("harvest {url} --name", "--name"),
    ("harvest file:///nowhere --name p", "http"),
    ("import page.xml", "--source"),
    ("export --format pdf", "pdf"),
    ("get", "get"),
    ("serve --listen 127.0.0.1:99999", "99999")])
def test_wrong_usage_is_named_and_does_nothing(garner, partner, words, culprit):
    done = garner.run(*words.format(url=partner.url).split(), code=2)
    assert culprit in done.stderr
    assert (done.stdout, partner.requests, garner.configuration()) == ("", [], {})


@pytest.mark.parametrize("content, culprit", [
    ('{"sorces": {}}', "sorces"),
    ('{"repository": {"page_size": "ten"}}', "page_size"),
    ('{"repository": {"page_size": 0}}', "page_size"),
    ('{"repository": {"identifier": "no spaces"}}', "identifier"),
    ('{"sources": {"p": {"url": 7}}}', "url"),
    ('{"sources": {"p": {"url": "http://127.0.0.1/", "stes": []}}}', "stes"),
    ('{"sources": ', "garner.json"),
    ("[]", "garner.json")])
def test_wrong_configuration_is_named_and_left_alone(garner, partner, content, culprit):
    path = garner.file("home/garner.json", content)
    assert culprit in garner.run("harvest", partner.url, "--name", "q", code=2).stderr
    assert path.read_text() == content


def test_reading_an_empty_home_works_and_creates_nothing(garner):
    assert garner.records() == []
    assert garner.run("status").stdout
    assert isinstance(garner.json("status"), dict)
    garner.run("check")
    assert served_id(1) in garner.run("get", served_id(1), code=1).stderr
    assert not garner.home.exists()


@pytest.mark.parametrize("variables, home", [
    ({"GARNER_HOME": "own", "XDG_DATA_HOME": "data"}, "own"),
    ({"XDG_DATA_HOME": "data"}, "data/garner"),
    ({}, "user/.local/share/garner")])
def test_default_home(garner, partner, variables, home):
    garner.home = None
    garner.env.pop("XDG_DATA_HOME", None)
    for name, folder in {"HOME": "user", **variables}.items():
        garner.env[name] = str(garner.work / folder)
    garner.harvest(partner.url)
    assert list(garner.work.rglob("garner.json")) == [garner.work / home / "garner.json"]


def test_record_in_json(shared_gateway):
    record = shared_gateway.json("get", served_id(3))
    assert record == shared_gateway.by_id()[item_id(3)]
    assert shape(shared_gateway.run("get", served_id(3)).stdout) == shape(record.pop("xml"))
    assert re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ", record.pop("datestamp"))
    assert record == {
        "id": served_id(3), "source": "p", "original_id": item_id(3), "deleted": False,
        "sets": ["p", "p:odd"], "prefix": "oai_dc", "version": 1,
        "fields": {"title": ["Title 3"], "creator": ["Ash, B.", "Cole, D."]}}


def test_datestamp_is_the_time_of_the_commit_in_utc(garner, partner):
    def now():
        return time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime())
    garner.env["TZ"] = "XYZ-9"
    start = now()
    garner.harvest(partner.url)
    assert start <= garner.records()[0]["datestamp"] <= now()


def test_status_names_each_source_with_its_count(shared_gateway):
    assert re.search(r"^\s*p\b.*\b25\b", shared_gateway.run("status").stdout, re.MULTILINE)
    assert re.search(r'"p".*\b25\b', json.dumps(shared_gateway.json("status")))


def test_check_finds_damage(garner, partner):
    garner.harvest(partner.url)
    store, = garner.home.rglob("data.mdb")
    content = store.read_bytes()
    assert item_id(17).encode() in content
    store.write_bytes(content.replace(item_id(17).encode(), item_id(71).encode(), 1))
    garner.run("check", code=1)


def test_progress_on_a_terminal_shows_count_rate_and_time_left(garner, partner):
    partner.page_size = 5
    partner.fault = lambda request, reply: time.sleep(0.3 if request.page else 0)
    shown = garner.run_on_terminal("harvest", partner.url, "--name", "p")
    assert re.search(r"\b(5|10|15|20)\b[^\r\n]*\d[^\r\n]*/s[^\r\n]*left", shown), shown


def test_no_progress_or_colour_in_a_pipe(garner, partner):
    partner.fault = lambda request, reply: time.sleep(0.3 if request.page else 0)
    done = garner.run("harvest", partner.url, "--name", "p")
    assert "25" in done.stdout
    assert not re.search(r"\x1b|/s\b", done.stdout + done.stderr)


def test_store_that_is_cut_short_is_named_as_damaged(garner, partner):
    garner.harvest(partner.url)
    store, = garner.home.rglob("data.mdb")
    store.write_bytes(store.read_bytes()[:16384])
    assert "damaged" in garner.run("export", code=1).stderr
