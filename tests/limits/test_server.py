"""The limits of requests and connections."""
import json
import select
import time
from contextlib import ExitStack, suppress
from http.client import HTTPResponse

import pytest

from capped import KIB, MIB, numbered
from support.documents import bundle, resource
from support.driver import FORM
from support.partner import dc
from support.waiting import eventually

HEALTH = b"GET /healthz HTTP/1.1\r\nHost: a\r\n\r\n"
MULTIPART = {"Content-Type": "multipart/form-data; boundary=b"}


@pytest.fixture
def admin(garner):
    """The headers of an admin of the running server."""
    token = garner.json("user", "add", "root", "--role", "admin")["token"]
    garner.serve()
    return {"Authorization": f"Bearer {token}"}


def reply_on(client):
    reply = HTTPResponse(client)
    reply.begin()
    return reply


def post(length):
    return f"POST /oai HTTP/1.1\r\nHost: a\r\n{length}\r\n\r\n".encode()


def test_body(garner, admin):
    body = bundle(resource("a", "tide " * (3 * MIB) + "last")).ljust(16 * MIB)
    assert garner.http("/api/records", body, headers=admin).status == 201
    assert garner.total("last") == 1
    reply = garner.http("/api/records", method="POST", headers={"Content-Length": "9" * 15})
    assert reply.status == 413 and b"limit of 16 MiB" in reply.body


def test_chunked_body_without_end(garner, admin):
    with garner.connect() as client, pytest.raises(ConnectionError):
        client.sendall(post("Transfer-Encoding: chunked"))
        for _ in range(200):
            client.sendall(b"100000\r\n" + b"x" * MIB + b"\r\n")


def test_many_bodies_at_once(garner, admin):
    with ExitStack() as stack:
        clients = [stack.enter_context(garner.connect()) for _ in range(100)]
        for client in clients:
            client.sendall(post(f"Content-Length: {16 * MIB}") + bytes(16 * MIB - 1))
        assert garner.oai("verb=Identify", post=True).find("{*}Identify")
        for client in clients:
            client.sendall(b"x")
        replies = [reply_on(client) for client in clients]
        assert {reply.status for reply in replies} == {413, 503}
        assert all(b"limit of" in reply.read() for reply in replies)
    body = bundle(resource("a")).ljust(16 * MIB)
    assert garner.http("/api/records", body, headers=admin).status == 201


def test_many_replies_that_nobody_reads(garner):
    garner.run("import", "-", "--source", "p", stdin=dc(title="x" * (15 * MIB)))
    garner.serve()
    path = "/oai?verb=ListRecords&metadataPrefix=oai_dc"
    with ExitStack() as stack:
        replies = []
        for _ in range(100):
            client = stack.enter_context(garner.connect())
            client.sendall(f"GET {path} HTTP/1.1\r\nHost: a\r\n\r\n".encode())
            replies.append(stack.enter_context(reply_on(client)))
        assert (replies[0].status, replies[-1].status) == (200, 503)
        assert replies[-1].headers["Retry-After"] and b"limit of" in replies[-1].read()
        assert len(garner.ids()) == 1
    eventually(lambda: garner.http(path).status == 200, "large replies are sent again")


def test_form(garner, admin):
    assert garner.oai("verb=Identify".ljust(128 * KIB, "&"), post=True).find("{*}Identify")
    reply = garner.http("/oai", "a" * (15 * MIB), headers=FORM)
    assert reply.status == 413 and b"limit of 128 KiB" in reply.body


def test_arguments(garner, admin):
    reply = garner.http("/sru", "query=a" + numbered("&x-{}=b", 999), headers=FORM)
    assert b"numberOfRecords>0<" in reply.body and b"diagnostic/1" not in reply.body
    part = '--b\r\nContent-Disposition: form-data; name="a"\r\n\r\nb\r\n'
    for reply in [garner.http("/oai", "a&" * 60_000, headers=FORM),
                  garner.http("/oai", part * 250_000 + "--b--", headers=MULTIPART)]:
        assert reply.status == 400 and b"limit of 1000 arguments" in reply.body


@pytest.mark.parametrize("count, status", [(1000, 200), (20_000, 400)])
def test_arguments_in_the_address(garner, admin, count, status):
    assert garner.http("/api/records?" + "a&" * count).status == status


def test_multipart_with_a_long_boundary(garner, admin):
    boundary = "-" * 30_000 + "b"
    reply = garner.http("/oai", "-" * (16 * MIB),
                        headers={"Content-Type": f"multipart/form-data; boundary={boundary}"})
    assert reply.status == 400


def test_json_body(garner, admin):
    def send(body):
        reply = garner.http("/api/blocklist", body, headers=admin)
        return reply.status, reply.body.decode()
    members = {f"m{n}": 0 for n in range(10_000)}
    assert send(json.dumps({**members, "uri": "urn:a"}).ljust(128 * KIB))[0] == 200
    assert send('{"uri": "urn:b", "a": ' + "[" * 999 + "]" * 999 + "}")[0] == 200
    for body, status, naming in [(" " * (15 * MIB), 413, "128 KiB"),
                                 ("[" * (128 * KIB), 400, "limit of 1000")]:
        assert send(body)[0] == status and naming in send(body)[1]


def test_head(garner, admin):
    assert garner.http("/healthz", headers={"A": "b" * (60 * KIB)}).status == 200
    assert garner.http("/healthz?" + "b" * (60 * KIB)).status == 200
    for start, filler, status in [(b"GET /", b"a", 414), (HEALTH[:-2] + b"A: ", b"b", 431),
                                  (HEALTH[:-2], b"A: b\r\n", 431)]:
        with garner.connect() as client:
            with suppress(ConnectionError):
                client.sendall(start + filler * (16 * MIB))
            assert reply_on(client).status == status


def test_connections(garner, admin):
    with ExitStack() as stack:
        def connect():
            client = stack.enter_context(garner.connect())
            client.sendall(HEALTH)
            return client
        accepted = [connect() for _ in range(512)]
        assert {reply_on(client).status for client in accepted} == {200}
        waiting = [connect() for _ in range(400)]
        assert not select.select(waiting, [], [], 1)[0]
        for client in accepted:
            client.close()
        assert {reply_on(client).status for client in waiting} == {200}


def test_idle_connections(garner, admin):
    garner.configure(request_timeout=3600)
    garner.serve()
    with garner.connect() as silent, garner.connect() as patient:
        time.sleep(25)
        patient.sendall(HEALTH)
        assert reply_on(patient).status == 200
        assert silent.recv(1) == b""


def test_request_that_trickles(garner):
    garner.configure(request_timeout=3)
    garner.serve()
    with garner.connect() as client:
        for byte in HEALTH:
            client.sendall(bytes([byte]))
            time.sleep(0.03)
        assert reply_on(client).status == 200
        with pytest.raises(ConnectionError):
            client.sendall(post("Content-Length: 100000"))
            for _ in range(2000):
                client.sendall(b"x")
                time.sleep(0.03)


def test_password_and_property(garner):
    garner.run("user", "add", "ann", "--role", "reader")
    garner.run("user", "passwd", "ann", stdin="x" * 1024)
    garner.refuses("user", "passwd", "ann", stdin="x" * (50 * MIB), code=2, naming="1024")
    put = ("put", garner.file("a.xml", bundle(resource("a"))), "--set")
    garner.run(*put, "remarks=" + "x" * 4000)
    garner.refuses(*put, "remarks=" + "x" * 100_000, code=(1, 2), naming="4000 bytes")
    assert garner.total() == 1
