"""garner behind a real nginx, with TLS and under a prefix, set up as docs/service.md says."""
import json
import re
import ssl
import subprocess
from contextlib import suppress
from http.cookiejar import CookieJar
from urllib.error import HTTPError, URLError
from urllib.parse import quote, urlencode, urljoin
from urllib.request import HTTPCookieProcessor, HTTPSHandler, ProxyHandler, Request, build_opener

import pytest

from support.driver import Child, reserve_port
from support.partner import served_id
from support.responses import CHECKOUT
from support.waiting import PATIENCE, eventually


def write_configuration(work, address, upstream):
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ed25519", "-nodes", "-subj", "/CN=test",
                    "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", "privkey.pem",
                    "-out", "fullchain.pem"], cwd=work, check=True, capture_output=True)
    server = re.search(r"```nginx\n(.*?)```", (CHECKOUT / "docs/service.md").read_text(), re.S)[1]
    for documented, here in {"127.0.0.1:8080": upstream, "listen 443": f"listen {address}",
                             "/etc/ssl/gateway": str(work)}.items():
        assert documented in server
        server = server.replace(documented, here)
    folders = "".join(f"{kind}_temp_path {work}/{kind};"
                      for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    (work / "nginx.conf").write_text(f"daemon off; master_process off; pid {work}/nginx.pid;"
                                     f"events {{}} http {{ access_log off; {folders} {server} }}")


class Visitor:
    def __init__(self, address, certificate):
        self.root, self.cookies = f"https://{address}/garner/", CookieJar()
        trusting = HTTPSHandler(context=ssl.create_default_context(cafile=certificate))
        self.opener = build_opener(ProxyHandler({}), trusting, HTTPCookieProcessor(self.cookies))

    def open(self, path, form=None, headers=None):
        """Follow redirects, and return the last URL and its text."""
        body = form and urlencode(form).encode()
        request = Request(urljoin(self.root, path), body, headers or {})
        with self.opener.open(request, timeout=PATIENCE) as reply:
            return reply.url, reply.read().decode()


@pytest.fixture
def visitor(garner, partner):
    garner.configure(access_log=True)
    garner.publish(partner)
    with reserve_port() as reservation:
        address = f"127.0.0.1:{reservation.getsockname()[1]}"
        write_configuration(garner.work, address, garner.address)
        nginx = Child(["/usr/sbin/nginx", "-e", "stderr", "-c", garner.work / "nginx.conf"],
                      garner.work / "nginx")
        garner.children.append(nginx)
        visitor = Visitor(address, garner.work / "fullchain.pem")

        def answers():
            assert nginx.poll() is None, nginx.log()
            with suppress(URLError):
                return visitor.open("healthz")
        eventually(answers, "nginx answers")
        yield visitor


def test_links_stay_under_the_prefix(visitor):
    assert visitor.open("/garner")[0] == visitor.root
    for path in ["", "search?q=title", "browse", "record?" + urlencode({"id": served_id(1)})]:
        url, page = visitor.open(path)
        links = {urljoin(url, link.replace("&amp;", "&"))
                 for link in re.findall(r'(?:href|src|action)="([^"]*)"', page)}
        assert visitor.root + "static/style.css" in {link.split("?")[0] for link in links}
        assert [link for link in links if not link.startswith(visitor.root)] == []
    assert visitor.open("static/style.css")[1]


def test_protocols_and_ids_with_slashes(visitor, garner):
    assert f"<baseURL>{visitor.root}oai</baseURL>" in visitor.open("oai?verb=Identify")[1]
    record = visitor.open("api/records/" + quote(served_id(3), safe=""))[1]
    assert json.loads(record)["id"] == served_id(3)
    visitor.open("healthz", headers={"X-Forwarded-For": "192.0.2.7"})
    assert "GET /healthz 200" in garner.server.log() and "192.0.2.7" not in garner.server.log()
    with pytest.raises(HTTPError, match="403"):
        visitor.open("metrics")


def test_signing_in(visitor, garner):
    garner.run("user", "add", "keeper", "--role", "admin")
    garner.run("user", "passwd", "keeper", stdin="a long password\n")
    token = re.search(r'name="csrf" value="(\w+)"', visitor.open("signin")[1])[1]
    url, page = visitor.open("signin", {"csrf": token, "name": "keeper", "next": "browse",
                                        "password": "a long password"})
    assert url == visitor.root + "browse" and "signout" in page
    [cookie] = visitor.cookies
    assert (cookie.path, cookie.secure) == ("/garner", True)
    assert "keeper GET /browse 200" in garner.server.log()
    assert cookie.value not in garner.server.log()
