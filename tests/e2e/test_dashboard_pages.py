"""The dashboard, a source's page and adding a source, over plain HTTP."""
import re
from urllib.parse import urlencode

import pytest
from support.driver import FORM
from support.partner import Reply, dc, item_id
from support.waiting import eventually


class Person:
    """Signs in with a new account, and keeps its cookie and form token."""

    def __init__(self, garner, name, role, *options):
        self.garner, self.cookie, self.token = garner, "", ""
        garner.run("user", "add", name, "--role", role, *options)
        garner.run("user", "passwd", name, stdin="correct horse\n")
        self.get("/signin")
        self.post("/signin", name=name, password="correct horse")
        self.get("/")

    def send(self, path, body, status):
        reply = self.garner.http(path, body, headers={**FORM, "Cookie": self.cookie})
        page = reply.body.decode()
        assert reply.status == status, page
        self.cookie = reply.headers.get("Set-Cookie", self.cookie).split(";")[0]
        self.token = next(iter(re.findall(r'name="csrf" value="(\w+)"', page)), self.token)
        return reply.headers.get("Location", page)

    def get(self, path, status=200):
        return self.send(path, None, status)

    def post(self, path, status=303, **fields):
        return self.send(path, urlencode({"csrf": self.token, **fields}).encode(), status)

    def await_text(self, text, path="/source?name=p"):
        eventually(lambda: text in self.get(path), text)


def records(count):
    return f"<dt>Records</dt><dd>{count}</dd>"


@pytest.fixture
def admin(garner):
    garner.configure()
    garner.serve()
    return Person(garner, "root", "admin")


def test_probe_add_and_publish(garner, admin, partner):
    offer = admin.post("/add-source", 200, url=partner.url)
    assert 'value="partner"' in offer and "Name of odd" in offer and "selected>oai_dc" in offer
    assert not garner.configuration().get("sources")
    form = {"action": "add", "url": partner.url, "set": "odd", "schedule": "Daily", "hold": "on"}
    assert 'value="odd" checked' in admin.post("/add-source", 400, name="No good", **form)
    assert admin.post("/add-source", name="p", **form) == "./source?name=p"
    assert garner.configuration()["sources"]["p"]["every"] == "1d"
    admin.await_text(records(12))
    admin.post("/add-source", 409, name="p", **form)
    assert garner.http("/source?name=p").status == 404
    assert b"source?name=p" not in garner.http("/dashboard").body
    admin.post("/source", name="p", action="publish")
    assert records(12) in garner.http("/source?name=p").body.decode()


def test_what_cannot_be_probed(admin, partner):
    assert "http://" in admin.post("/add-source", 400, url="library")
    assert "VARIABLES" in admin.post("/add-source", 400, url=partner.url + "?key=${NAME}")
    assert not partner.requests
    partner.fault = lambda *_: Reply(b"", 404)
    assert "HTTP 404" in admin.post("/add-source", 400, url=partner.url)


def test_rights_and_form_tokens(gateway, partner):
    asked = len(partner.requests)
    admin, editor = Person(gateway, "root", "admin"), Person(gateway, "ed", "editor")
    elsewhere = Person(gateway, "other", "admin", "--source", "q")
    assert gateway.http("/add-source").headers["Location"] == "./signin?next=add-source"
    assert gateway.http("/source", b"name=p&action=harvest", headers=FORM).status == 401
    for person, token in ((editor, editor.token), (elsewhere, elsewhere.token), (admin, "0" * 32)):
        person.post("/add-source", 403, url=partner.url, csrf=token)
        for action in ("approve", "publish"):
            person.post("/source", 403, name="p", action=action, csrf=token)
    elsewhere.post("/source", 403, name="p", action="harvest")
    editor.post("/source", 400, name="p", action="dance")
    editor.post("/source", 404, name="nobody", action="harvest")
    assert len(partner.requests) == asked and "Latest runs" not in elsewhere.get("/source?name=p")
    partner.put_titled(99, "New")
    editor.post("/source", name="p", action="full")
    editor.await_text(records(26))


def test_approving_withheld_deletions(garner, admin, partner):
    partner.page_size = 100
    partner.fill(300)
    garner.harvest(partner.url)
    admin.await_text("Harvest now")
    for number in range(5, 300):
        del partner.items[item_id(number)]
    admin.post("/source", 409, name="p", action="approve")
    admin.post("/source", name="p", action="full")
    admin.await_text("no longer lists 295 records")
    admin.post("/source", name="p", action="approve")
    admin.await_text(records(5))


def test_details_are_for_insiders_and_secrets_for_nobody(garner, admin, partner):
    partner.put("", dc(title="Nameless"))
    partner.rewrite(b"Title 1<", b"Title \x1b<")
    garner.harvest(partner.url.replace("//", "//me:sesame@"), "--header", "X-Key: sesame", code=3)
    admin.await_text("Harvest now")
    inside = admin.get("/source?name=p") + admin.get("/dashboard")
    public = (garner.http("/source?name=p").body + garner.http("/dashboard").body).decode()
    for detail in ("&gt;Nameless&lt;", "Faults met", "Next run", "to 25 after the latest run"):
        assert detail in inside and detail not in public
    assert "sesame" not in inside + public and records(25) in public


def test_fields_are_judged_by_an_even_sample(garner, admin, partner):
    partner.items.clear()
    partner.page_size = 1000
    for number in range(2000):
        partner.put(item_id(number), dc(title="T", **({"rights": "CC0"} if number >= 1500 else {})))
    garner.harvest(partner.url)
    page = admin.get("/dashboard")
    filled = dict(re.findall(r'<meter aria-label="(\w+)" max="100" value="(\d+)"', page))
    assert (filled["Title"], filled["Rights"], filled["Language"]) == ("100", "25", "0")
    assert "sample of 1,000 of the 2,000" in page


def test_progress_and_cancelling(admin, partner):
    asked, released = partner.hold_page(2)
    admin.post("/add-source", action="add", name="p", url=partner.url)
    eventually(asked.is_set, "the harvest reaches the page that is held")
    admin.await_text("of 25 received", "/dashboard")
    admin.post("/source", name="p", action="cancel")
    admin.await_text(">interrupted<")
    released.set()
