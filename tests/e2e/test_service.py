"""Metrics, the access log, limits on clients, and path prefixes."""
import re
import select
import socket
import time
from contextlib import ExitStack, suppress

import pytest

from support.partner import Reply, dc, item_id
from support.waiting import PATIENCE, eventually


def metrics(garner):
    lines = garner.http("/metrics").body.decode().splitlines()
    samples = [re.fullmatch(r'garner_(\w+(?:\{(?:\w+="[^"]*",?)+\})?) ([\d.]+)', line)
               for line in lines if not line.startswith("# ")]
    assert all(samples), lines
    return {sample[1]: float(sample[2]) for sample in samples}


def connect(garner):
    return socket.create_connection(garner.reservation.getsockname(), PATIENCE)


def test_metrics_count_requests_by_route(gateway):
    for path in ["/oai?verb=Identify", "/oai", "/api/records/a", "/api/records/b", "/nothing"]:
        gateway.http(path)
    found = metrics(gateway)
    assert {name: count for name, count in found.items() if name.startswith("requests_")} == {
        'requests_total{route="/healthz",status="200"}': 1,
        'requests_total{route="/oai",status="200"}': 2,
        'requests_total{route="/api/records/*",status="404"}': 2,
        'requests_total{route="none",status="404"}': 1}
    buckets = [count for name, count in found.items() if "_bucket" in name]
    assert buckets == sorted(buckets) and buckets[-1] == found["request_seconds_count"] == 6
    assert found["store_bytes"] == (gateway.home / "store/data.mdb").stat().st_size


def test_metrics_tell_of_public_sources_alone(garner, partner):
    start = int(time.time())
    partner.fault = lambda request, reply: (
        Reply(b"", 500) if (request.page, request.attempt) == (1, 1) else None)
    garner.harvest(partner.url)
    garner.harvest(partner.url, "--published", "false", name="hidden")
    partner.fault = lambda request, reply: Reply(b"", 500)
    garner.harvest(partner.url, name="down", code=1)
    garner.serve()
    found = metrics(garner)
    assert found['source_records{source="p"}'] == 25
    assert found['source_faults{source="p",fault="server-error"}'] == 1
    assert start <= found['source_last_success_timestamp_seconds{source="p"}'] <= time.time()
    assert found['source_last_success_timestamp_seconds{source="down"}'] == 0
    assert [found[f'source_failures{{source="{name}"}}'] for name in ("p", "down")] == [0, 1]
    assert "hidden" not in str(found)


def test_access_log_is_optional_and_holds_no_secret(garner):
    garner.serve()
    assert "access" not in garner.server.log()
    garner.configure(access_log=True)
    eventually(lambda: "is in force" in garner.server.log(), "the reload")
    garner.http("/api/sources?key=secret", headers={"Authorization": "Bearer secret"})
    for forwarded in ["192.0.2.1, 192.0.2.7", "2001:db8::1", "secret"]:
        garner.http("/healthz", method="HEAD", headers={"X-Forwarded-For": forwarded})
    assert re.findall(r"info access: (.*) \d+ [\d.]+ms$", garner.server.log(), re.MULTILINE) == [
        "127.0.0.1 - GET /api/sources 401", "192.0.2.7 - HEAD /healthz 200",
        "2001:db8::1 - HEAD /healthz 200", "127.0.0.1 - HEAD /healthz 200"]
    assert "secret" not in garner.server.log()


def test_oversized_requests_are_refused(shared_gateway):
    announced = {"Content-Length": str(16 * 1024 * 1024 + 1)}
    assert shared_gateway.http("/oai", method="POST", headers=announced).status == 413
    assert shared_gateway.http("/oai", headers={"Padding": "x" * 66000}).status == 431


@pytest.mark.parametrize("start", [
    b"GET /", b"GET / HTTP/1.1\r\nPadding: ", b"GET /healthz HTTP/1.1\r\nHost: a\r\n\r\nGET /",
    b"POST /oai HTTP/1.1\r\nHost: a\r\nContent-Length: 100000\r\n\r\n"])
def test_trickling_client_is_cut_off(garner, start):
    garner.configure(request_timeout=0.5)
    garner.serve()
    with connect(garner) as client:
        def is_closed():
            with suppress(ConnectionError):
                client.send(b"x")
                return select.select([client], [], [], 0)[0] and not client.recv(4096)
            return True
        client.sendall(start)
        eventually(is_closed, "the server hangs up")


def test_slow_clients_hold_up_nobody(garner, partner):
    for number in range(10):
        partner.put(item_id(number), dc(title="Long", description="word " * 60000))
    garner.publish(partner)
    with ExitStack() as stack:
        for request in [b"GET /oai?verb=ListRecords&metadataPrefix=oai_dc HTTP/1.1\r\n"
                        b"Host: a\r\n\r\n", b"GET /oai HTTP/1.1\r\n"] * 40:
            stack.enter_context(connect(garner)).sendall(request)
        eventually(lambda: metrics(garner).get('requests_total{route="/oai",status="200"}') == 40,
                   "all replies are made, though none is read")


@pytest.mark.parametrize("prefix", ["/a/b", "/api", "/oai"])
def test_prefix_may_be_passed_on_or_stripped(shared_gateway, prefix):
    for path in ["/api/sources", "/oai?verb=Identify", "/"]:
        for sent in (path, prefix + path):
            assert shared_gateway.http(sent, headers={"X-Forwarded-Prefix": prefix}).status == 200
    assert shared_gateway.http(f"{prefix}/healthz").status == 404


def test_prefix_comes_from_the_base_url_too(garner):
    garner.configure(repository={"base_url": "https://gateway.example.org/meta/oai"})
    garner.serve()
    assert [garner.http(f"{prefix}/healthz").status for prefix in ("", "/meta", "/metal")] == [
        200, 200, 404]
