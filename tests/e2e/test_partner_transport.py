"""Partners that misbehave in HTTP, or ask for more than a plain GET."""
import base64
import gzip
import ssl
import subprocess
import zlib

import pytest

from support.partner import Partner, Reply

SECRET = "s3cret-word"


@pytest.mark.parametrize("status, headers", [
    (429, {"Retry-After": "0"}), (503, {"Retry-After": "Mon, 01 Jun 2020 12:00:00 GMT"})])
def test_requested_wait_costs_no_retry(garner, partner, status, headers):
    partner.fail_page(1, Reply(b"", status, headers), times=2)
    garner.harvest(partner.url, "--retries", 0, added=25)


@pytest.mark.parametrize("wait", ["601", "Fri, 01 Jan 2100 00:00:00 GMT"])
def test_long_wait_interrupts_and_the_next_run_resumes(garner, partner, wait):
    partner.fail_page(1, Reply(b"", 503, {"Retry-After": wait}), times=1)
    garner.harvest(partner.url, code=1, status="interrupted", added=10)
    garner.harvest("p", added=15, unchanged=0)


@pytest.mark.parametrize("harm", [
    {"status": 504}, {"cut": True}, {"stall": 5}, {"body": b""}, {"body": b"<OAI-PMH><ListRec"},
    {"body": gzip.compress(b"<OAI-PMH>" * 99)[:-12]}], ids=lambda harm: next(iter(harm)))
def test_spoiled_page_is_asked_for_again(garner, partner, harm):
    partner.fault = lambda request, reply: (
        vars(reply).update(harm) if (request.page, request.attempt) == (1, 1) else None)
    garner.harvest(partner.url, "--timeout", 1, added=25, unchanged=0)
    assert partner.attempts[1] >= 2


@pytest.mark.parametrize("status", [404, 422])
def test_no_records_under_an_error_status_is_an_empty_list(garner, partner, status):
    partner.fail_page(0, Reply(partner.error("noRecordsMatch").body, status))
    garner.harvest(partner.url, status="complete", added=0)


def test_unreadable_page_is_named_and_saved(garner, partner):
    page = b"<html><head><title>Please sign in</title></head></html>"
    partner.fail_page(1, Reply(page))
    error = garner.harvest(partner.url, code=1)["error"]
    assert "HTML" in error and "Please sign in" in error and "unreadable/p.xml" in error
    assert (garner.home / "unreadable/p.xml").read_bytes() == page


@pytest.mark.parametrize("layers, announced", [(1, True), (1, False), (0, True), (2, True)])
def test_compression_goes_by_the_bytes(garner, partner, layers, announced):
    def compress(_, reply):
        for _ in range(layers):
            reply.body = gzip.compress(reply.body)
        reply.headers.update({"Content-Encoding": "gzip"} if announced else {})
    partner.fault = compress
    garner.harvest(partner.url, added=25, repaired=0)


def test_requests_accept_the_identity_encoding(garner, partner):
    garner.harvest(partner.url)
    assert {r.headers["Accept-Encoding"] for r in partner.requests} == {"gzip, identity;q=0.5"}


@pytest.mark.parametrize("level", [1, 3, 6, 9])
def test_deflate_is_known_at_every_level(garner, partner, level):
    def compress(_, reply):
        reply.body = zlib.compress(reply.body, level)
        reply.headers["Content-Encoding"] = "deflate"
    partner.fault = compress
    garner.harvest(partner.url, added=25)


def redirect(request, base, **headers):
    return Reply(b"", 302, {"Location": f"{base}?{request.query}", **headers})


def test_redirect_sets_a_cookie(garner, partner):
    partner.fault = lambda request, _: (
        None if request.headers["Cookie"] == "pass=1"
        else redirect(request, "/oai", **{"Set-Cookie": "pass=1"}))
    garner.harvest(partner.url, added=25)
    assert partner.requests[0].headers["User-Agent"].startswith("garner/")


def test_redirects_are_bounded(garner, partner):
    partner.fault = lambda request, _: redirect(request, "/oai")
    assert "redirects more than 10" in garner.harvest(partner.url, code=1)["error"]


def test_secrets_stay_with_their_host_and_port(garner, partner):
    garner.env["WORD"] = SECRET
    with Partner() as other:
        partner.fault = lambda request, _: redirect(request, other.url)
        garner.harvest(partner.url.replace("//", "//user:${WORD}@"),
                       "--header", "X-Key: ${WORD}", added=25)
    basic = "Basic " + base64.b64encode(f"user:{SECRET}".encode()).decode()
    for server, wanted in [(partner, (basic, SECRET)), (other, (None, None))]:
        sent = {(r.headers["Authorization"], r.headers["X-Key"]) for r in server.requests}
        assert sent == {wanted}


@pytest.mark.parametrize("echo", ["html", "error"])
@pytest.mark.parametrize("user, query, header", [
    (f"u:{SECRET}@", "", "A: b"), ("", f"?apikey={SECRET}", "A: b"), ("", "?k=${WORD}", "A: b"),
    ("", "", f"X-Key: {SECRET}"), ("", "", "Authorization: Bearer ${WORD}")])
def test_secrets_are_never_shown_even_if_echoed(garner, partner, user, query, header, echo):
    garner.env["WORD"] = SECRET
    partner.own_args = {query[1:].split("=")[0]: SECRET} if query else {}
    partner.fail_page(1, Reply(f"<html>Denied: {SECRET}</html>".encode()) if echo == "html"
                      else partner.document(f'<error code="badVerb">Denied: {SECRET}</error>'))
    done = garner.run("harvest", partner.url.replace("//", f"//{user}") + query, "--name", "p",
                      "--header", header, "--retries", 1, "--retry-delay", 0.01, code=1)
    assert "Denied" in done.stdout + done.stderr
    shown = [done.stdout, done.stderr, garner.run("status", "--json", code=(0, 1, 3)).stdout]
    kept = [path.read_bytes() for path in garner.home.rglob("*")
            if path.is_file() and path.name != "garner.json"]
    assert SECRET not in "".join(shown) and SECRET.encode() not in b"".join(kept)


def test_own_query_stays_and_a_pasted_request_goes(garner, partner):
    partner.own_args = {"repo": "a b"}
    garner.harvest(f"{partner.url}?verb=ListRecords&repo=a%20b&metadataPrefix=x", added=25)


def test_proxy_variables_are_honoured(garner, partner):
    with Partner() as proxy:  # answers in the partner's place
        proxy.fill(3)
        garner.env["http_proxy"] = proxy.url.removesuffix("/oai")
        garner.harvest(partner.url, added=3)
        assert proxy.requests[0].headers["Host"] in partner.url and not partner.requests
        garner.env["no_proxy"] = "127.0.0.1"
        garner.harvest("p", "--full", added=22)


def certified_partner(folder, address):
    """A partner whose certificate for that address is signed by ca.pem in the folder."""
    def certify(name, *options):
        subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                        "ec_paramgen_curve:P-256", "-nodes", "-subj", f"/CN={name}", "-keyout",
                        f"{name}.key", "-out", f"{name}.pem", *options],
                       cwd=folder, check=True, capture_output=True)
    certify("ca")
    certify("host", "-CA", "ca.pem", "-CAkey", "ca.key", "-addext", f"subjectAltName={address}")
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(folder / "host.pem", folder / "host.key")
    return Partner(context)


def test_own_ca_is_trusted_only_when_named(garner, tmp_path):
    with certified_partner(tmp_path, "IP:127.0.0.1") as partner:
        error = garner.harvest(partner.url, code=1)["error"]
        assert "certificate" in error and "--ca-file" in error and not partner.requests
        assert "CA file" in garner.harvest("p", "--ca-file", tmp_path / "ca.key", code=1)["error"]
        garner.harvest("p", "--ca-file", tmp_path / "ca.pem", added=25)


def test_certificate_for_another_name_is_refused(garner, tmp_path):
    with certified_partner(tmp_path, "DNS:other.example.org") as partner:
        error = garner.harvest(partner.url, "--ca-file", tmp_path / "ca.pem", code=1)["error"]
        assert "subject name" in error and not partner.requests
