"""`garner serve` as a process and as an HTTP server."""
import gzip
import signal
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection

import pytest

from support.driver import FORM
from support.partner import served_id
from support.responses import ids_on, shape
from support.waiting import PATIENCE

LIST = "/oai?verb=ListRecords&metadataPrefix=oai_dc"


def test_health_and_unknown_routes(shared_gateway):
    assert shared_gateway.http("/healthz").status == 200
    assert shared_gateway.http("/no/such/route").status == 404
    assert shared_gateway.http("/oai?verb=Identify", method="DELETE").status == 405


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_clean_stop_with_an_idle_client(gateway, stop):
    with closing(HTTPConnection(gateway.address)) as idle:
        idle.connect()
        gateway.server.send_signal(stop)
        assert gateway.server.wait(PATIENCE) == 0


def test_listens_on_the_configured_address_alone(garner):
    garner.configure(listen=garner.address)
    garner.server = garner.start("serve")
    garner.await_server()
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.2", garner.reservation.getsockname()[1]))


def test_address_in_use_is_named(shared_gateway, garner):
    done = garner.run("serve", "--listen", shared_gateway.address, code=(1, 2))
    assert shared_gateway.address in done.stderr


@pytest.mark.parametrize("accepted, encoding", [
    ("gzip", "gzip"), ("deflate, GZIP;q=0.5", "gzip"), ("identity", None), ("gzip;q=0", None)])
def test_gzip_only_for_clients_that_ask(shared_gateway, accepted, encoding):
    plain = shared_gateway.http(LIST)
    reply = shared_gateway.http(LIST, headers={"Accept-Encoding": accepted})
    assert reply.headers["Content-Encoding"] == encoding
    assert "accept-encoding" in reply.headers["Vary"].lower()
    body = gzip.decompress(reply.body) if encoding else reply.body
    assert shape(body)[3][1:] == shape(plain.body)[3][1:]


def test_one_connection_carries_head_post_and_get(shared_gateway):
    with closing(HTTPConnection(shared_gateway.address, timeout=PATIENCE)) as connection:
        for method, path, body in [("HEAD", LIST, None), ("GET", LIST, None),
                                   ("POST", "/oai", iter([b"verb=Iden", b"tify"]))]:
            connection.request(method, path, body, FORM)
            reply = connection.getresponse()
            content = reply.read()
            assert (reply.status, reply.will_close) == (200, False)
            assert b"<error" not in content and bool(content) == (method != "HEAD")


def test_many_clients_at_once(shared_gateway):
    wanted = [served_id(number % 25) for number in range(200)]
    with ThreadPoolExecutor(16) as pool:
        pages = pool.map(lambda id: shared_gateway.get_record(id, valid=False), wanted)
        assert [ids_on(page)[0] for page in pages] == wanted


def test_server_started_on_an_empty_home_sees_a_later_harvest(garner, partner):
    garner.serve()
    assert garner.ids() == []
    garner.harvest(partner.url)
    assert len(garner.ids(set="p")) == 25


def test_server_and_readers_answer_during_a_harvest(gateway, partner):
    asked, released = partner.hold_page(1)
    harvest = gateway.start("harvest", partner.url, "--name", "q")
    assert asked.wait(PATIENCE)
    assert len(gateway.ids(set="p")) == len(gateway.records("--source", "p")) == 25
    gateway.run("check")
    released.set()
    assert harvest.wait(PATIENCE) == 0
    assert len(gateway.ids()) == 50
