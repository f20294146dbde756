"""Users, groups and tokens, and what each role may do through the API."""
import json
import re
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote

import pytest

from support.responses import CHECKOUT
from support.waiting import eventually

ROLES = ["none", "reader", "reviewer", "editor", "admin"]
ROUTES = [(method, path, role.lower()) for method, path, role in re.findall(
    r'\{"([A-Z]+)", "(/api/[^"]*)",\s+ROLE_(\w+)', (CHECKOUT / "web/machine_routes.c").read_text())]


def resource(title):
    return (f'<metabase><learningresource guID="new"><title><main>{title}</main></title>'
            "</learningresource></metabase>")


class Client:
    def __init__(self, garner, token=None):
        self.garner, self.token = garner, token

    def send(self, method, path, body=None, version=None):
        headers = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        if version:
            headers["If-Match"] = f'"{version}"'
        body = json.dumps(body) if isinstance(body, dict) else body
        return self.garner.http(path, body and body.encode(), method, headers)

    def __call__(self, method, path, body=None, version=None, status=200):
        reply = self.send(method, path, body, version)
        assert reply.status == status, (method, path, reply.body)
        return json.loads(reply.body)

    def add(self, title, query=""):
        id = self("POST", "/api/records" + query, resource(title), status=201)["records"][0]["id"]
        return id, "/api/records/" + quote(id, safe="")


def user(garner, name, role, *options):
    return Client(garner, garner.json("user", "add", name, "--role", role, *options)["token"])


@pytest.fixture
def admin(garner):
    client = user(garner, "root", "admin")
    garner.serve()
    return client


def test_openapi_describes_exactly_the_routes(garner, admin):
    paths = Client(garner)("GET", "/api/openapi.json")["paths"]
    described = [(method.upper(), re.sub(r"\{\w+\}", "*", path), operation["x-least-role"])
                 for path, operations in paths.items() for method, operation in operations.items()]
    assert sorted(described) == sorted(ROUTES)
    assert all(role != "none" for method, _, role in ROUTES if method != "GET")


@pytest.mark.parametrize("role", ["public", "wrong", *ROLES])
def test_every_route_with_every_role(garner, admin, role):
    client = (user(garner, "walker", role) if role in ROLES
              else Client(garner, "wrong" if role == "wrong" else None))
    for method, pattern, least in ROUTES:
        is_own = pattern.startswith("/api/users/") and least == "reader"
        reply = client.send(method, pattern.replace("*", "walker" if is_own else "nothing"))
        if role == "wrong" or (role == "public" and least != "none"):
            assert reply.status == 401, (method, pattern)
            assert reply.headers["WWW-Authenticate"].startswith("Bearer")
        elif role in ROLES and ROLES.index(role) < ROLES.index(least):
            assert reply.status == 403, (method, pattern)
        else:
            assert reply.status in (200, 201, 400, 404, 422, 428), (method, pattern, reply.body)
        assert (reply.headers["Cache-Control"] == "no-store") == (role != "public")


def test_protocols_are_public_whatever_the_token(garner, admin):
    admin.add("Confidential", "?published=false")
    for client in admin, Client(garner, "wrong"):
        for path in "/oai?verb=ListRecords&metadataPrefix=oai_dc", "/sru?query=cql.allRecords%3D1":
            reply = client.send("GET", path)
            assert (reply.status, b"Confidential" in reply.body) == (200, False)


def test_a_record_through_its_life(garner, admin):
    public = Client(garner)
    (_, path), (part, _) = admin.add("First"), admin.add("Part")
    admin("PUT", path, resource("Second"), status=428)
    assert admin.send("PUT", path, resource("Second"), 1).headers["ETag"] == '"2"'
    admin("PUT", path, resource("Third"), 1, status=412)
    assert public("GET", path + "?version=1")["fields"]["title"] == ["First"]
    assert "oai_dc:dc" in public("GET", path + "?prefix=oai_dc")["xml"]
    admin("POST", path + "/links", {"relation": "hasPart", "to": part})
    assert [linked["id"] for linked in public("GET", path + "?depth=-1")["linked"]] == [part]
    admin("DELETE", path + "/links?relation=hasPart&to=" + quote(part))
    assert public("GET", path + "/links")["links"] == []
    assert admin("GET", path + "/history")["history"][0]["author"] == "root"
    assert b"root" not in public.send("GET", path + "/history").body
    admin("PATCH", path, {"published": False}, 4)
    for tail in "", "?version=1", "/links", "/history":
        public("GET", path + tail, status=410)
    admin("DELETE", path)
    admin("GET", path, status=410)
    admin("POST", path + "/undo", {"to_version": 1})
    assert admin("GET", path)["fields"]["title"] == ["First"]


def test_a_large_body_is_xml_whatever_its_type(garner, admin):
    body = resource("Long").replace("<title>", " " * 300_000 + "<title>")
    reply = admin.send("POST", "/api/records", body)
    assert reply.status == 201
    assert admin("GET", reply.headers["Location"])["fields"]["title"] == ["Long"]


def test_rights_end_at_their_sources(garner, admin):
    editor = user(garner, "limited", "editor", "--source", "a")
    _, own = editor.add("Own", "?source=a&published=false")
    _, other = admin.add("Other", "?source=b")
    _, hidden = admin.add("Hidden", "?source=b&published=false")
    editor("POST", "/api/records?source=b", resource("No"), status=403)
    editor("PUT", other, resource("No"), 1, status=403)
    editor("DELETE", other, status=403)
    editor("POST", "/api/sources/b/harvest", status=403)
    editor("GET", own)
    editor("GET", hidden, status=404)
    assert b"Hidden" not in editor.send("GET", "/api/history").body
    assert editor("GET", "/api/records")["total"] == 2


def test_concurrent_updates_lose_nothing(admin):
    _, path = admin.add("0")

    def count_up(_):
        while True:
            record = admin("GET", path)
            title = int(record["fields"]["title"][0]) + 1
            status = admin.send("PUT", path, resource(title), record["version"]).status
            if status != 412:
                return status

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(count_up, range(32))) == [200] * 32
    assert admin("GET", path)["fields"]["title"] == ["32"]


def test_nobody_grants_what_they_do_not_hold(garner, admin):
    keeper = user(garner, "keeper", "admin", "--source", "a")
    admin("POST", "/api/groups", {"name": "all", "role": "editor"}, status=201)
    for rights in ({"role": "reader"}, {"role": "reader", "sources": ["a", "b"]},
                   {"role": "reader", "sources": ["a"], "groups": ["all"]}):
        keeper("POST", "/api/users", {"name": "new", **rights}, status=403)
    keeper("POST", "/api/users", {"name": "new", "role": "editor", "sources": ["a"]}, status=201)
    keeper("PATCH", "/api/users/keeper", {"sources": []}, status=403)
    keeper("PATCH", "/api/users/root", {"sources": ["a"]}, status=403)
    keeper("POST", "/api/users/root/tokens", status=403)
    keeper("PUT", "/api/users/root/password", {"password": "long enough"}, status=403)
    keeper("DELETE", "/api/groups/all", status=403)
    assert [each["name"] for each in keeper("GET", "/api/users")["users"]] == ["keeper", "new"]


def test_the_last_admin_stays_also_through_a_group(garner):
    garner.run("user", "group", "add", "admins", "--role", "admin")
    garner.run("user", "add", "root", "--group", "admins")
    for words in (("remove", "root"), ("set", "root", "--group", ""), ("group", "remove", "admins"),
                  ("group", "set", "admins", "--source", "a")):
        assert "last admin" in garner.run("user", *words, code=1).stderr
    garner.run("user", "add", "second", "--role", "admin")
    garner.run("user", "group", "remove", "admins")
    garner.json("user", "show", "root", groups=[], role="none")


def test_secrets_are_hashed_and_tokens_can_be_revoked(garner, admin):
    made = garner.json("user", "token", "add", "root", "--label", "script")
    garner.run("user", "passwd", "root", stdin="short\n", code=2)
    garner.run("user", "passwd", "root", stdin="correct horse\n")
    stored = b"".join(path.read_bytes() for path in garner.home.rglob("*") if path.is_file())
    assert b"$argon2id$" in stored
    assert b"correct horse" not in stored and made["token"].encode() not in stored
    Client(garner, made["token"])("GET", "/api/users")
    garner.run("user", "token", "revoke", "root", made["id"])
    Client(garner, made["token"])("GET", "/api/users", status=401)
    gone = user(garner, "gone", "reader")
    admin("DELETE", "/api/users/gone")
    user(garner, "gone", "reader")
    gone("GET", "/api/history", status=401)


def test_sources_are_added_harvested_and_removed(garner, admin, partner):
    admin("POST", "/api/sources", {"name": "p", "url": partner.url}, status=201)
    admin("POST", "/api/sources", {"name": "p"}, status=409)
    user(garner, "limited", "editor", "--source", "p")("POST", "/api/sources/p/harvest", status=202)
    eventually(lambda: (source := admin("GET", "/api/sources/p"))["health"] == "ok"
               and not source["running"], "the harvest ends")
    admin("PATCH", "/api/sources/p", {"published": False})
    assert Client(garner)("GET", "/api/records")["total"] == 0
    assert admin("DELETE", "/api/sources/p")["deleted"] == 25


def test_sources_do_not_reach_into_the_server(garner, admin, partner):
    admin("PUT", "/api/sources/p", {"url": partner.url, "headers": ["Key: secret"]}, status=201)
    keeper = user(garner, "keeper", "admin", "--source", "p")
    keeper("PATCH", "/api/sources/p", {"url": garner.base + "/oai"}, status=403)
    keeper("PATCH", "/api/sources/p", {"url": partner.url, "retries": 1})
    for settings in {"headers": ["Key: ${KEY}"]}, {"ca_file": "a.pem"}, {"transform": "a.xsl"}:
        admin("PATCH", "/api/sources/p", settings, status=403)
    admin("PATCH", "/api/sources/p", {"url": partner.url + "/moved"})
    assert garner.configuration()["sources"]["p"]["headers"] == ["Key: secret"]
    admin("PATCH", "/api/sources/p", {"url": garner.base + "/oai"})
    assert "headers" not in garner.configuration()["sources"]["p"]
