"""The pages that change records and accounts, over plain HTTP."""
import html
import json
import re
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote, urlencode

import pytest

PASSWORD = "correct horse"
ROLES = ["reader", "reviewer", "editor", "admin"]


def resource(title):
    return f"<learningresource>\n<title><main>{title}</main></title>\n</learningresource>"


class Visitor:
    """Keeps a cookie, and sends forms as a browser does: multipart, with CRLF."""

    def __init__(self, garner):
        self.garner, self.cookie, self.csrf = garner, "", ""

    def send(self, path, status, body=None, **headers):
        self.reply = self.garner.http(path, body, headers={"Cookie": self.cookie, **headers})
        page = self.reply.body.decode()
        assert self.reply.status == status, (path, page[-1500:])
        self.cookie = self.reply.headers.get("Set-Cookie", self.cookie).split(";")[0]
        self.csrf = [*re.findall(r'name="csrf" value="(\w+)"', page), self.csrf][0]
        self.raw = page
        return html.unescape(page)

    def get(self, path, status=200):
        return self.send(path, status)

    def post(self, path, expect=303, **fields):
        body = "".join(f'--edge\nContent-Disposition: form-data; name="{name}"\n\n{value}\n'
                       for name, value in {"csrf": self.csrf, **fields}.items()) + "--edge--\n"
        return self.send(path, expect, body.replace("\n", "\r\n").encode(),
                         **{"Content-Type": "multipart/form-data; boundary=edge"})

    def sign_in(self, name, password=PASSWORD, expect=303):
        self.get("/signin")
        self.post("/signin", expect, name=name, password=password)
        self.get("/")
        return self

    def upload(self, title):
        page = self.post("/upload", 200, xml=resource(title), published="true")
        return re.search(rf'record(\?id=[^"]+)">{title}<', page)[1]


def signed_in(garner, name, role, *options):
    garner.run("user", "add", name, "--role", role, *options)
    garner.run("user", "passwd", name, stdin=PASSWORD + "\n")
    if not garner.server:
        garner.serve()
    return Visitor(garner).sign_in(name)


@pytest.fixture
def admin(garner):
    return signed_in(garner, "root", "admin")


@pytest.mark.parametrize("role", ROLES)
def test_each_role_reaches_its_own_pages(garner, admin, role):
    query, visitor = admin.upload("Optics"), signed_in(garner, "other", role)
    least = {"/password": "reader", "/history" + query: "reader", "/review" + query: "reviewer",
             "/edit" + query: "editor", "/delete" + query: "editor", "/upload": "editor",
             "/users": "admin", "/user?name=root": "admin"}
    for path, needed in least.items():
        Visitor(garner).get(path, 303)
        Visitor(garner).post(path, 401)
        may = ROLES.index(role) >= ROLES.index(needed)
        visitor.get(path, 200 if may else 403)
        if not may:
            visitor.post(path, 403, version=1, xml=resource("Changed"))
        visitor.post(path, 403, csrf="0" * 32, version=1, xml=resource("Changed"))
        visitor.post(path, 403, csrf=admin.csrf, version=1, xml=resource("Changed"))
    assert [record["version"] for record in garner.records()] == [1]


def test_an_editor_of_another_source_changes_nothing(garner, admin):
    query = admin.upload("Optics")
    other = signed_in(garner, "other", "editor", "--source", "maps")
    assert 'name="source" value="maps"' in other.get("/upload")
    for page in ("/edit", "/delete", "/history", "/review"):
        other.get(page + query, 403)
        other.post(page + query, 403, version=1, to=1, xml=resource("Changed"))
    other.post("/upload", 403, xml=resource("New"), source="local")
    assert [record["version"] for record in garner.records()] == [1]


def test_the_cookie_is_guarded_and_guessing_is_slowed(garner, admin):
    visitor = Visitor(garner)
    visitor.get("/signin")
    before = visitor.cookie
    visitor.post("/signin", name="root", password=PASSWORD)
    assert {"HttpOnly", "SameSite=Lax"} <= set(visitor.reply.headers["Set-Cookie"].split("; "))
    assert visitor.cookie != before
    visitor.get("/signin")
    for _ in range(5):
        visitor.post("/signin", 403, name="root", password="a wrong guess")
    visitor.post("/signin", 429, name="root", password=PASSWORD)
    assert int(visitor.reply.headers["Retry-After"]) > 0


def test_an_upload_is_refused_with_its_reason_and_text(garner, admin):
    untitled = "<learningresource><subject>Light</subject></learningresource>"
    page = admin.post("/upload", 422, xml=untitled, source="mine")
    assert "title" in re.search(r'role="alert">(.*)</p>', page)[1]
    assert untitled in page and untitled not in admin.raw and 'value="mine"' in page
    assert "not both" in admin.post("/upload", 400, xml=resource("A"), file=resource("B"))
    assert garner.records() == []
    declared = '<?xml version="1.0" encoding="ISO-8859-1"?>\n' + resource("Größe")
    assert ">Größe<" in admin.post("/upload", 200, xml=declared, published="true")
    query = re.search(r'record(\?id=[^"]+)', admin.post("/upload", 200, file=resource("Draft")))[1]
    Visitor(garner).get("/record" + query, 404)


def test_a_conflict_shows_their_change_and_keeps_mine(garner, admin):
    query, other = admin.upload("Optics"), signed_in(garner, "other", "editor")
    other.post("/edit" + query, version=1, xml=resource("Theirs"))
    page = admin.post("/edit" + query, 409, version=1, xml=resource("Mine"), status="checked")
    for part in ("by other", "Theirs</ins>", "Optics</del>", resource("Mine") + "</textarea>",
                 'name="version" value="2"', 'name="status" value="checked"'):
        assert part in page
    admin.post("/edit" + query, version=2, xml=resource("Both"))
    [record] = garner.records()
    assert record["version"] == 3 and "Both" in record["xml"] and "\r" not in record["xml"]
    admin.post("/edit" + query, version=3, xml=record["xml"])
    other.post("/delete" + query, 409, version=2)
    other.post("/delete" + query, version=3)
    page = admin.post("/edit" + query, 409, version=3, xml=resource("Late"))
    assert resource("Late") in page and "is deleted" in page


def test_undo_is_guarded_by_the_present_version(garner, admin):
    query = admin.upload("Optics")
    admin.post("/edit" + query, version=1, xml=resource("Wrong"))
    assert re.findall(r"Undo to version (\d)", admin.get("/history" + query)) == ["1"]
    assert "Undo to" not in signed_in(garner, "other", "reader").get("/history" + query)
    admin.post("/history" + query, 409, version=1, to=1)
    admin.post("/history" + query, 400, to=1)
    admin.post("/history" + query, version=2, to=1)
    assert "<h1>Optics</h1>" in admin.get("/record" + query)


def test_only_changed_properties_are_sent(gateway, admin):
    query = "?id=" + quote(gateway.records()[0]["id"])
    assert 'name="xml"' not in admin.get("/edit" + query)
    admin.post("/edit" + query, version=1, status="checked")
    admin.post("/edit" + query, version=1, status="", was_status="", remarks="one\ntwo")
    page = admin.get("/edit" + query)
    assert 'name="status" value="checked"' in page and "one\ntwo</textarea>" in page
    assert "root set the status to 'checked'" in admin.post(
        "/edit" + query, 409, version=1, status="mine", was_status="")
    admin.post("/edit" + query, version=1, was_published="true")
    assert "unpublished" in admin.get("/record" + query)


def test_reviews_and_comments_come_from_the_definition(gateway, admin):
    reviewer = signed_in(gateway, "other", "reviewer")
    for query in ("?id=" + quote(gateway.records()[0]["id"]), admin.upload("Optics")):
        page = reviewer.post("/review" + query, 422, **{"input.text": "Kept", "input.rating": "9"})
        assert "fill in 'Rating'" in page and "Kept</textarea>" in page
        reviewer.post("/review" + query, **{"input.text": "Good & <clear>", "input.rating": "4"})
        reviewer.post(f"/review{query}&kind=metabase.userComment", **{"input.text": "Thanks"})
        page = Visitor(gateway).get("/record" + query)
        assert all(part in page for part in ("Good & <clear>", "Rating 4", "Thanks", ">other<"))
    own = re.search(r'other</span><a href="./record(\?id=[^"]+)', page)[1]
    assert 'name="status"' not in reviewer.get("/edit" + own)
    assert "edit?id=" in reviewer.get("/record" + own)
    assert "edit?id=" not in reviewer.get("/record" + query)


@pytest.mark.parametrize("form, complaint", [
    ({"label": "Write"}, '"inputs"'),
    ({"label": "Write", "inputs": {"a b": {"label": "A"}}}, "names of elements"),
    ({"label": "Write", "inputs": {"a": {"label": "A", "choices": [1]}}}, "list of texts")])
def test_a_faulty_form_is_refused(garner, form, complaint):
    definition = {"prefix": "metabase", "extends": "metabase",
                  "documents": {"forms": {"peerReview": form}}}
    path = garner.file("metabase.json", json.dumps(definition))
    assert complaint in garner.run("format", "add", path, code=(1, 2, 3)).stderr


def test_an_admin_manages_users(garner, admin):
    page = admin.post("/users", 400, name="new", role="editor", sources="a, b", password="short")
    assert 'value="new"' in page and "selected>editor" in page and "user?name=new" not in page
    page = admin.post("/users", 200, name="new", role="editor", sources="a, b", password=PASSWORD)
    token = re.search(r'class="token">(.*?)<', page)[1]
    assert garner.http("/api/users/new", headers={"Authorization": f"Bearer {token}"}).status != 401
    assert "in a b" in page and token not in admin.get("/users")
    user = Visitor(garner).sign_in("new")
    user.get("/upload")
    admin.post("/user?name=new", action="change", role="reader")
    user.get("/upload", 403)
    admin.post("/user?name=new", action="password", password="another one")
    user.get("/password", 303)
    user.sign_in("new", "another one")
    admin.post("/user?name=new", 400, action="remove")
    admin.post("/user?name=new", action="remove", confirmed="true")
    user.get("/password", 303)


def test_ones_own_password_needs_the_present_one(garner):
    user, new = signed_in(garner, "other", "reader"), "another one"
    user.post("/password", 403, present="a wrong guess", password=new, again=new)
    user.post("/password", 400, present=PASSWORD, password=new, again="another two")
    user.post("/password", 200, present=PASSWORD, password=new, again=new)
    user.get("/password", 303)
    user.sign_in("other", PASSWORD, 403).sign_in("other", new).get("/password")


def test_a_reviewer_of_one_harvested_source_reviews_its_records(gateway):
    reviewer = signed_in(gateway, "other", "reviewer", "--source", "p")
    query = "?id=" + quote(gateway.records()[0]["id"])
    reviewer.post("/review" + query, **{"input.text": "Sound", "input.rating": "4"})
    assert "Sound" in Visitor(gateway).get("/record" + query)
    page = reviewer.get("/record" + query)
    own = re.search(r'other</span><a href="./record(\?id=[^"]+)', page)[1]
    assert "edit?id=" in reviewer.get("/record" + own)
    xml = re.search(r"(?s)required>\n(.*?)</textarea>", reviewer.get("/edit" + own))[1]
    reviewer.post("/edit" + own, version=1, xml=xml.replace("Sound", "Fine"))
    assert "Fine" in reviewer.post("/edit" + own, 409, version=1, xml=xml)
    reviewer.post("/delete" + own, version=2)
    reviewer.get("/" + reviewer.reply.headers["Location"].lstrip("./"), 410)


@pytest.mark.parametrize("role", ["reader", "reviewer"])
def test_a_former_editor_is_not_offered_their_own_documents(garner, admin, role):
    author = signed_in(garner, "other", "editor")
    query = author.upload("Optics")
    assert "edit?id=" in author.get("/record" + query)
    admin.post("/user?name=other", action="change", role=role)
    assert "edit?id=" not in author.get("/record" + query)
    author.get("/edit" + query, 403)
    author.get("/delete" + query, 403)


def test_of_simultaneous_notes_only_one_is_taken(garner, admin):
    query, before = admin.upload("Optics"), ""

    def save(status):
        fields = {"csrf": admin.csrf, "version": 1, "xml": xml, "status": status,
                  "was_status": before}
        return garner.http("/edit" + query, urlencode(fields).encode(), headers={
            "Cookie": admin.cookie, "Content-Type": "application/x-www-form-urlencoded"}).status
    xml = garner.records()[0]["xml"]
    with ThreadPoolExecutor(4) as pool:
        for turn in range(20):
            wanted = [f"note {turn}.{number}" for number in range(4)]
            statuses = list(pool.map(save, wanted))
            assert sorted(statuses) == [303, 409, 409, 409]
            before = wanted[statuses.index(303)]
    assert f'name="status" value="{before}"' in admin.get("/edit" + query)
