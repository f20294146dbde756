"""A strict OAI-PMH partner on loopback, with a clock of its own and a hook for faults."""
import threading
import time
from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from email.message import Message
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit
from xml.sax.saxutils import escape

from .responses import OAI
from .waiting import PATIENCE

DC_NAMESPACES = f'xmlns:oai_dc="{OAI}oai_dc/" xmlns:dc="http://purl.org/dc/elements/1.1/"'
SECONDS = "%Y-%m-%dT%H:%M:%SZ"


def dc(**fields):
    """An oai_dc fragment; a value is a string or a list of strings."""
    body = "".join(f"<dc:{name}>{escape(value)}</dc:{name}>" for name, values in fields.items()
                   for value in ([values] if isinstance(values, str) else values))
    return f"<oai_dc:dc {DC_NAMESPACES}>{body}</oai_dc:dc>"


def item_id(number):
    return f"oai:partner.example.org:{number}"


def served_id(number, source="p"):
    """The id under which a garner with no configured identifier serves that record."""
    return f"oai:garner.localhost:{source}/{item_id(number)}"


@dataclass
class Item:
    id: str
    xml: str | None  # None marks a deleted record
    stamp: datetime
    sets: tuple

    def matches(self, args):
        stamp, until = f"{self.stamp:{SECONDS}}", args.get("until", "9")
        return (args.get("from", "") <= stamp and stamp[:len(until)] <= until
                and ("set" not in args or args["set"] in self.sets))


@dataclass
class Request:
    path: str
    args: dict
    headers: Message
    query: str = ""
    page: int | None = None  # of a ListRecords list, from 0
    attempt: int = 1  # how often this page has been asked for


@dataclass
class Reply:
    body: bytes
    status: int = 200
    headers: dict = field(default_factory=lambda: {"Content-Type": "text/xml"})
    cut: bool = False  # announce the whole body, send half, hang up
    stall: float = 0


class Partner:
    def __init__(self, tls=None):
        """`tls` is an ssl.SSLContext, for HTTPS."""
        self.now = datetime(2020, 6, 1, 12)
        self.items, self.requests, self.tokens, self.attempts = {}, [], {}, Counter()
        self.page_size, self.days_only, self.prefix = 10, False, "oai_dc"
        self.namespace, self.own_args = f"{OAI}oai_dc/", {}
        self.token_text, self.set_names = "t{}", {}
        self.fault = lambda request, reply: None  # may change the reply, or return another
        self.fill(25)
        self.server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.server.partner = self
        self.server.handle_error = lambda *_: None  # a client that hangs up is no news
        if tls:
            self.server.socket = tls.wrap_socket(self.server.socket, server_side=True)
        self.url = f"http{'s' if tls else ''}://127.0.0.1:{self.server.server_port}/oai"

    def __enter__(self):
        threading.Thread(target=self.server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.server.shutdown()
        self.server.server_close()

    def put(self, id, xml, sets=(), stamp=None):
        self.items[id] = Item(id, xml, stamp or self.now, tuple(sets))

    def put_titled(self, number, title, sets=(), stamp=None):
        self.put(item_id(number), dc(title=title), sets, stamp)

    def delete(self, id):
        self.put(id, None, self.items[id].sets)

    def fill(self, count):
        """Start over with records 0 to count - 1, a month old, in the sets even and odd."""
        self.items.clear()
        for n in range(count):
            self.put(item_id(n), dc(title=f"Title {n}", creator=["Ash, B.", "Cole, D."]),
                     ["odd" if n % 2 else "even"], self.now - timedelta(days=30))

    def advance(self, days=3):
        self.now += timedelta(days=days)
        self.requests.clear()
        self.attempts.clear()

    def fail_page(self, page, reply, times=None):
        """Answer with `reply` for that page of a list: always, or the first `times` times."""
        self.fault = lambda request, _: (
            reply if request.page == page and request.attempt <= (times or request.attempt)
            else None)

    def hold_page(self, page):
        """Keep back that page of a list; return the events (asked for, may go)."""
        asked, released = threading.Event(), threading.Event()

        def hold(request, _):
            if request.page == page:
                asked.set()
                released.wait(PATIENCE)
        self.fault = hold
        return asked, released

    def rewrite(self, *pairs):
        """Replace bytes in every response: old, new, old, new and so on."""
        def replace(_, reply):
            for old, new in zip(pairs[::2], pairs[1::2]):
                reply.body = reply.body.replace(old, new)
        self.fault = replace

    def asked_about(self):
        """The ids of the GetRecord requests."""
        return [r.args["identifier"] for r in self.requests if r.args.get("verb") == "GetRecord"]

    def behave(self):
        self.fault = lambda request, reply: None

    def lists(self):
        """The arguments of each request that opened a ListRecords list."""
        return [r.args for r in self.requests if r.page == 0 and "resumptionToken" not in r.args]

    def document(self, inner):
        return Reply(f'<?xml version="1.0" encoding="UTF-8"?>\n<OAI-PMH xmlns="{OAI}">'
                     f"<responseDate>{self.now:{SECONDS}}</responseDate>"
                     f"<request>{self.url}</request>{inner}</OAI-PMH>".encode())

    def error(self, code):
        return self.document(f'<error code="{code}">{code}</error>')

    def page(self, items, token=None, size=None):
        tail = ""
        if token is not None:
            total = f' completeListSize="{size}"' if size else ""
            tail = f"<resumptionToken{total}>{escape(token)}</resumptionToken>"
        return self.document(f"<ListRecords>{''.join(map(self.record, items))}{tail}</ListRecords>")

    def record(self, item):
        stamp = f"{item.stamp:{SECONDS}}"[:10 if self.days_only else None]
        header = (f"<identifier>{escape(item.id)}</identifier><datestamp>{stamp}</datestamp>"
                  + "".join(f"<setSpec>{escape(spec)}</setSpec>" for spec in item.sets))
        if item.xml is None:
            return f'<record><header status="deleted">{header}</header></record>'
        return f"<record><header>{header}</header><metadata>{item.xml}</metadata></record>"

    def answer(self, request):
        args = dict(request.args)
        if any(args.pop(name, None) != value for name, value in self.own_args.items()):
            return Reply(b"no such repository", 404)
        verb = args.pop("verb", None)
        if verb == "ListRecords":
            return self.list_records(request, args)
        if verb == "GetRecord":
            item = self.items.get(args.get("identifier"))
            return (self.document(f"<GetRecord>{self.record(item)}</GetRecord>") if item
                    else self.error("idDoesNotExist"))
        inner = self.describe(verb)
        if verb == "ListSets" and not inner:
            return self.error("noSetHierarchy")
        return self.document(f"<{verb}>{inner}</{verb}>") if inner else self.error("badVerb")

    def describe(self, verb):
        if verb == "Identify":
            return (f"<repositoryName>Partner</repositoryName><baseURL>{self.url}</baseURL>"
                    "<protocolVersion>2.0</protocolVersion>"
                    "<adminEmail>admin@example.org</adminEmail>"
                    "<earliestDatestamp>2020-06-01</earliestDatestamp>"  # wrong, as it often is
                    "<deletedRecord>transient</deletedRecord><granularity>YYYY-MM-DD"
                    f"{'' if self.days_only else 'Thh:mm:ssZ'}</granularity>")
        if verb == "ListMetadataFormats":
            return (f"<metadataFormat><metadataPrefix>{self.prefix}</metadataPrefix>"
                    f"<schema>{self.namespace.rstrip('/')}.xsd</schema>"
                    f"<metadataNamespace>{self.namespace}</metadataNamespace></metadataFormat>")
        if verb == "ListSets":
            names = {spec: self.set_names.get(spec, f"Name of {spec}")
                     for item in self.items.values() for spec in item.sets}
            return "".join(f"<set><setSpec>{escape(spec)}</setSpec><setName>{escape(name)}"
                           "</setName></set>" for spec, name in sorted(names.items()))
        return None

    def list_records(self, request, args):
        page = 0
        if "resumptionToken" in args:
            if len(args) > 1:
                return self.error("badArgument")
            if args["resumptionToken"] not in self.tokens:
                return self.error("badResumptionToken")
            args, page = self.tokens[args["resumptionToken"]]
        self.attempts[page] += 1
        request.page, request.attempt = page, self.attempts[page]
        lengths = {len(args[name]) for name in ("from", "until") if name in args}
        if (set(args) - {"metadataPrefix", "from", "until", "set"} or len(lengths) > 1
                or lengths - ({10} if self.days_only else {10, 20})):
            return self.error("badArgument")
        if args.get("metadataPrefix") != self.prefix:
            return self.error("cannotDisseminateFormat")
        found = [item for item in self.items.values() if item.matches(args)]
        if not found:
            return self.error("noRecordsMatch")
        start, token = page * self.page_size, "" if page else None
        if start + self.page_size < len(found):
            token = self.token_text.format(len(self.requests) + 1000 * self.now.toordinal())
            self.tokens[token] = (args, page + 1)
        return self.page(found[start:start + self.page_size], token, len(found))


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_GET(self):
        partner, url = self.server.partner, urlsplit(self.path)
        form = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        pairs = parse_qsl(f"{url.query}&{form}", keep_blank_values=True)
        request = Request(url.path, dict(pairs), self.headers, url.query)
        partner.requests.append(request)
        repeated = len(pairs) != len(request.args)
        reply = partner.error("badArgument") if repeated else partner.answer(request)
        reply = partner.fault(request, reply) or reply
        time.sleep(reply.stall)
        self.send_response(reply.status)
        for name, value in {**reply.headers, "Content-Length": len(reply.body)}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(reply.body[:len(reply.body) // 2] if reply.cut else reply.body)
        self.close_connection |= reply.cut

    do_POST = do_GET

    def log_message(self, *_):
        pass
