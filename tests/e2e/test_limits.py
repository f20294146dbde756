"""Quick cases of the limits; `make limits` tries them all, at full size."""
import json
import socket
import threading
import time
from contextlib import ExitStack, closing, suppress
from http.client import HTTPConnection

import pytest

from support import notes
from support.partner import Reply
from support.waiting import PATIENCE

HEADER = "catalogNumber,scientificName"
SKOS = ('<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" '
        'xmlns="http://www.w3.org/2004/02/skos/core#"><Concept>{}</Concept></r:RDF>')


def test_probe_gives_up_on_a_trickle(garner):
    def trickle():
        with suppress(OSError), listener.accept()[0] as client:
            client.sendall(b"HTTP/1.1 200 OK\r\n\r\n")
            while True:
                client.sendall(b" ")
                time.sleep(0.01)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=trickle, daemon=True).start()
        url = f"http://127.0.0.1:{listener.getsockname()[1]}/"
        report = garner.json("probe", url, "--timeout", 1.5, code=1)
    assert "limit of 4.5 seconds" in report["error"] and len(report["failures"]) == 1


def test_probe_goes_on_after_a_step_that_takes_too_long(garner, partner):
    wait = Reply(b"", 503, {"Retry-After": "500"})
    partner.fault = lambda request, _: wait if request.args["verb"] == "ListSets" else None
    [failure] = garner.json("probe", partner.url, "--timeout", 1.5, records=25)["failures"]
    assert failure["request"] == "ListSets" and "limit of 4.5 seconds" in failure["error"]


@pytest.mark.parametrize("count, length", [(2000, 100), (1, 200_000)])
def test_long_response_headers_are_named(garner, partner, count, length):
    partner.fail_page(0, Reply(b"", 200, {f"A{n}": "b" * length for n in range(count)}))
    assert "limit of 96 KiB" in garner.harvest(partner.url, code=1)["error"]


def test_arguments_are_counted_wherever_they_stand(shared_gateway):
    part = '--b\r\nContent-Disposition: form-data; name="a"\r\n\r\nb\r\n'
    multipart = {"Content-Type": "multipart/form-data; boundary=b"}
    reply = shared_gateway.http("/api/records?" + "a=b&" * 999 + "limit=2")
    assert len(json.loads(reply.body)["records"]) == 2
    for reply in [shared_gateway.http("/api/records?" + "a=b&" * 1001),
                  shared_gateway.http("/oai", part * 1001 + "--b--", headers=multipart)]:
        assert reply.status == 400 and b"limit of 1000 arguments" in reply.body


def test_bodies_are_bounded_together(garner):
    garner.serve()
    body = bytes(16 << 20)
    with ExitStack() as stack:
        clients = [stack.enter_context(closing(HTTPConnection(garner.address, timeout=PATIENCE)))
                   for _ in range(24)]
        for client in clients:
            client.request("POST", "/oai", body[1:], {"Content-Length": len(body)})
        for client in clients:
            client.send(b"x")
        assert {client.getresponse().status for client in clients} == {413, 503}
    assert garner.http("/oai", body).status == 413


def test_long_heading_is_refused(garner):
    table = f"{HEADER},{'h' * 4097}\n1,Abies,v\n"
    done = garner.run("import", "-", "--source", "p", stdin=table, code=1)
    assert "heading 3 is over the limit of 4 KiB" in done.stderr


@pytest.mark.parametrize("content, naming", [
    ("notation,parent\na," + "|".join(map(str, range(1001))), "'a' is over the limit of 1000"),
    ("notation,label\na," + "x" * 65537, "limit of 64 KiB"),
    (SKOS.format(f"<prefLabel>{'x' * 200_000}</prefLabel>"), "limit of 64 KiB")],
    ids=["parents", "cell", "literal"])
def test_vocabulary_is_bounded(garner, content, naming):
    assert naming in garner.run("vocab", "import", "-", "--name", "v", stdin=content, code=1).stderr


def test_note_in_a_vocabulary_may_have_any_length(garner):
    content = SKOS.format(f"<note>{'x' * 200_000}</note><prefLabel>a</prefLabel>")
    garner.json("vocab", "import", "-", "--name", "v", stdin=content, terms=1)


def test_groups_cannot_multiply_without_end(garner):
    members = {"fields": {"title": "."}}
    for _ in range(60):
        members = {"groups": {"g": {"paths": ["a", "b"], **members}}}
    assert "at most 10,000 paths" in notes.define(garner, code=2, **members)


def test_cause_survives_a_long_quotation(garner):
    assert "is up to 64 letters" in notes.define(garner, code=2, fields={"n." + "x" * 5000: "a"})


def test_descendant_steps_give_a_place_once(garner):
    notes.define(garner, fields={"title": {"paths": {"join": "//a//a//b"}}})
    xml = notes.note("<a><a><a><b>one</b></a><b>two</b></a><b>no</b></a><a><a><b>three</b></a></a>")
    garner.run("import", "-", "--source", "p", stdin=xml)
    assert notes.titles(garner) == [["one two three"]]


@pytest.mark.parametrize("text, naming", [
    ("[" * 1001, "nested deeper than the limit of 1000"),
    ('["\\"' + "[" * 1001 + '" x', "not valid JSON"), (" " * (17 << 20), "limit of 16 MiB")],
    ids=["depth", "quoted brackets", "size"])
def test_limits_of_json_are_named(garner, text, naming):
    garner.file("home/garner.json", text)
    assert naming in garner.run("status", code=2).stderr
