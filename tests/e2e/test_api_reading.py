"""The read routes of the JSON API."""
import json
from urllib.parse import quote

import pytest
from support.partner import item_id, served_id

ID = quote(served_id(3), safe="")


def get(garner, path, status=200):
    reply = garner.http(path)
    assert reply.status == status, reply.body
    assert reply.headers["Access-Control-Allow-Origin"] == "*"
    assert reply.headers.get_content_type() == (
        "application/json" if status == 200 else "application/problem+json")
    return json.loads(reply.body)


@pytest.mark.parametrize("path", [f"/api/records/{ID}", f"/api/records?id={ID}",
                                  f"/api/records/-?id={ID}"])
def test_record_is_the_one_that_get_prints(shared_gateway, path):
    assert get(shared_gateway, path) == shared_gateway.json("get", served_id(3))
    assert shared_gateway.http(path).headers["ETag"] == '"1"'


def test_paging_reaches_every_record(shared_gateway):
    pages = [get(shared_gateway, f"/api/records?source=p&offset={n}") for n in (0, 10, 20, 30)]
    assert [page["total"] for page in pages] == [25] * 4
    assert [record for page in pages for record in page["records"]] == shared_gateway.records()
    assert get(shared_gateway, "/api/records?source=other")["total"] == 0


def test_empty_source_argument_narrows_nothing(shared_gateway):
    assert get(shared_gateway, "/api/records?source=")["total"] == 25


def test_search_answers_as_the_command_does(shared_gateway):
    assert get(shared_gateway, "/api/search?q=title%3D1*&sort=title:desc&facet=creator") == (
        shared_gateway.json("search", "title=1*", "--sort", "title:desc", "--facet", "creator"))


def test_sources_and_runs(shared_gateway):
    [source] = get(shared_gateway, "/api/sources")["sources"]
    assert (source["name"], source["records"]) == ("p", 25)
    assert get(shared_gateway, "/api/sources/p") == source
    assert [run["added"] for run in get(shared_gateway, "/api/sources/p/runs")["runs"]] == [25]


@pytest.mark.parametrize("path, status, reason", [
    ("search", 400, "q must"), ("search?q=a&limit=1001", 400, "1000"),
    ("search?q=a&offset=-1", 400, "offset"), ("search?q=a&facet_limit=10001", 400, "10000"),
    ("search?q=a&sort=title:up", 400, "'up'"), ("search?q=%FF", 400, "UTF-8"),
    ("search?q=a%00b", 400, ""), ("search?q=a&facet=%FF", 400, ""),
    ("search?q=a&facet=" + "date," * 100, 400, "at most"),
    ("records/absent", 404, "?id="), ("sources/absent", 404, "no such source"),
    ("sources/absent/runs", 404, "no such source"), ("absent", 404, "")])
def test_error_is_a_problem(shared_gateway, path, status, reason):
    problem = get(shared_gateway, f"/api/{path}", status)
    assert problem["status"] == status and reason in problem["detail"]


def test_preflight_allows_a_token(shared_gateway):
    reply = shared_gateway.http("/api/search", method="OPTIONS")
    assert (reply.status, reply.headers["Access-Control-Allow-Origin"]) == (204, "*")
    assert "Authorization" in reply.headers["Access-Control-Allow-Headers"]


def test_deleted_record_is_gone(gateway, partner):
    partner.advance()
    partner.delete(item_id(3))
    gateway.harvest("p", deleted=1)
    assert "deleted" in get(gateway, f"/api/records/{ID}", 410)["detail"]
    assert get(gateway, "/api/records")["total"] == 24
