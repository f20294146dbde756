"""One client's connection. It counts each request, and parses each response."""
import gzip
import json
import random
import xml.etree.ElementTree as ET
from collections import Counter
from http.client import HTTPConnection
from urllib.parse import urlencode

from support.driver import FORM
from support.responses import SCHEMAS, validate
from support.waiting import PATIENCE

VALIDATED_SHARE = 0.005


class Connection:
    def __init__(self, address, seed):
        self.http = HTTPConnection(address, timeout=PATIENCE)
        self.chance = random.Random(seed)
        self.requests, self.tally, self.last = Counter(), Counter(), None

    def send(self, kind, method, path, body=None, headers=(), status=200):
        """Most requests reuse the connection. None is sent twice, so a dropped one raises."""
        self.last = f"{method} {path}"
        if self.chance.random() < 0.02:
            self.http.close()
        encoding = "gzip" if self.chance.random() < 0.2 else "identity"
        self.http.request(method, path, body, {"Accept-Encoding": encoding, **dict(headers)})
        reply = self.http.getresponse()
        content = reply.read()
        if reply.headers["Content-Encoding"] == "gzip":
            content = gzip.decompress(content)
        self.requests[kind] += 1
        assert reply.status == status, f"status {reply.status}: {content[:300]}"
        return content

    def xml(self, kind, path, args, schema):
        if self.chance.random() < 0.1:
            body = self.send(kind, "POST", path, urlencode(args), FORM)
        else:
            body = self.send(kind, "GET", f"{path}?{urlencode(args)}")
        if SCHEMAS.is_dir() and self.chance.random() < VALIDATED_SHARE:
            validate(body, schema)
            self.tally["responses held to the schemas"] += 1
        return ET.fromstring(body)

    def oai(self, verb, **args):
        page = self.xml(f"OAI {verb}", "/oai", {"verb": verb, **args}, "oai-pmh-response.xsd")
        assert page.find(f"{{*}}{verb}") is not None, page.findtext("{*}error")
        return page

    def sru(self, kind, operation, version=None, **args):
        version = version or self.chance.choice(["1.2", "2.0"])
        if version == "1.2":
            args.update(version=version, operation=operation)
        page = self.xml(f"SRU {kind}", "/sru", args, f"sru-{version}-response.xsd")
        assert page.tag.endswith(f"}}{operation}Response"), page.tag
        assert page.find(".//{*}diagnostic") is None, page.findtext(".//{*}message")
        return page

    def api(self, kind, path, **args):
        return json.loads(self.send(f"API {kind}", "GET", f"/api/{path}?{urlencode(args)}"))
