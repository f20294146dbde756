"""Three small OAI-PMH partners on loopback, each with another format. The archive is faulty."""
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, timezone
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit
from xml.sax.saxutils import escape

from . import sample_records
from .sample_records import OAI, Work

PAGE_SIZE = 50
DATESTAMP = "2025-01-01"
# By a record's number: what to replace in it. garner mends the first three, and rejects the rest.
DAMAGE = {
    7: (b"</dc:description>", b" Maps&nbsp;& tables are included.</dc:description>"),
    19: (b"</dc:description>", b" With a r\xe9sum\xe9.</dc:description>"),
    33: (b"</dc:title>", b"\x0b</dc:title>"),
    41: (b"</dc:title>", b"</dc:titel>"),
    68: (b"<dc:description>", b"<dc:description><p>"),
    90: (b"<dc:date>", b"<dc:date type=issued>"),
}


@dataclass
class Partner:
    name: str
    title: str
    prefix: str
    namespace: str
    spell: Callable[[Work], str]
    works: list[Work]
    is_faulty: bool = False
    was_busy: bool = False
    url: str = ""

    @contextmanager
    def serving(self) -> Iterator[None]:
        with ThreadingHTTPServer(("127.0.0.1", 0), handler_for(self)) as server:
            self.url = f"http://127.0.0.1:{server.server_port}/oai"
            threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
            try:
                yield
            finally:
                server.shutdown()

    def is_busy(self, arguments: dict[str, str]) -> bool:
        """The faulty partner turns away every other request for a further page."""
        if not self.is_faulty or "resumptionToken" not in arguments:
            return False
        self.was_busy = not self.was_busy
        return self.was_busy

    def respond(self, arguments: dict[str, str]) -> bytes:
        verb = arguments.get("verb", "")
        try:
            inner = f"<{verb}>".encode() + self.answer(verb, arguments) + f"</{verb}>".encode()
        except Refusal as refusal:
            inner = f'<error code="{refusal}"/>'.encode()
        return (f'<?xml version="1.0" encoding="UTF-8"?>\n<OAI-PMH xmlns="{OAI}">\n<responseDate>'
                f"{datetime.now(timezone.utc):%Y-%m-%dT%H:%M:%SZ}</responseDate>\n"
                f"<request>{self.url}</request>\n").encode() + inner + b"\n</OAI-PMH>\n"

    def answer(self, verb: str, arguments: dict[str, str]) -> bytes:
        if verb == "ListRecords":
            token = arguments.get("resumptionToken")
            return self.page(dict(parse_qsl(token)) if token else arguments)
        if verb == "GetRecord":
            for number in range(len(self.works)):
                if self.identifier(number) == arguments.get("identifier"):
                    return self.record(number)
            raise Refusal("idDoesNotExist")
        return self.describe(verb).encode()

    def describe(self, verb: str) -> str:
        if verb == "Identify":
            return (f"<repositoryName>{self.title}</repositoryName><baseURL>{self.url}</baseURL>"
                    "<protocolVersion>2.0</protocolVersion>"
                    f"<adminEmail>admin@{self.name}.example.org</adminEmail>"
                    f"<earliestDatestamp>{DATESTAMP}</earliestDatestamp>"
                    "<deletedRecord>no</deletedRecord><granularity>YYYY-MM-DD</granularity>")
        if verb == "ListMetadataFormats":
            return (f"<metadataFormat><metadataPrefix>{self.prefix}</metadataPrefix>"
                    f"<schema>{self.namespace.rstrip('/')}.xsd</schema>"
                    f"<metadataNamespace>{self.namespace}</metadataNamespace></metadataFormat>")
        if verb == "ListSets":
            specs = {"subjects", *(spec for item in self.works for spec in item.sets)}
            return "".join(f"<set><setSpec>{spec}</setSpec><setName>{spec.split(':')[-1].title()}"
                           "</setName></set>" for spec in sorted(specs))
        raise Refusal("badVerb")

    def page(self, arguments: dict[str, str]) -> bytes:
        if arguments.get("metadataPrefix") != self.prefix:
            raise Refusal("cannotDisseminateFormat")
        within = arguments.get("set")
        numbers = [number for number, item in enumerate(self.works) if not within
                   or any(f"{spec}:".startswith(f"{within}:") for spec in item.sets)]
        if not numbers or not arguments.get("from", "") <= DATESTAMP <= arguments.get("until", "9"):
            raise Refusal("noRecordsMatch")
        start = int(arguments.get("start", 0))
        end = start + PAGE_SIZE
        token = urlencode({**arguments, "start": end}) if end < len(numbers) else ""
        return (b"".join(map(self.record, numbers[start:end])) + b"<resumptionToken "
                + f'completeListSize="{len(numbers)}">{escape(token)}</resumptionToken>'.encode())

    def identifier(self, number: int) -> str:
        return f"oai:{self.name}.example.org:{number + 1}"

    def record(self, number: int) -> bytes:
        item = self.works[number]
        sets = "".join(f"<setSpec>{spec}</setSpec>" for spec in item.sets)
        xml = (f"\n<record><header><identifier>{self.identifier(number)}</identifier>"
               f"<datestamp>{DATESTAMP}</datestamp>{sets}</header>\n"
               f"<metadata>{self.spell(item)}</metadata></record>").encode()
        return xml.replace(*DAMAGE[number]) if self.is_faulty and number in DAMAGE else xml


class Refusal(Exception):
    """An OAI-PMH error, by its code."""


def handler_for(partner: Partner) -> type[BaseHTTPRequestHandler]:
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            arguments = dict(parse_qsl(urlsplit(self.path).query))
            is_busy = partner.is_busy(arguments)
            body = b"" if is_busy else partner.respond(arguments)
            self.send_response(503 if is_busy else 200)
            self.send_header(*(("Retry-After", "1") if is_busy else ("Content-Type", "text/xml")))
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, format: str, *arguments: object) -> None:
            pass
    return Handler


def create() -> list[Partner]:
    works = list(sample_records.works())

    def of(*kinds: str) -> list[Work]:
        return [item for item in works if item.sets[0] in kinds]
    return [
        Partner("library", "Example Coastal Library", "marcxml", sample_records.MARC,
                sample_records.as_marc, of("articles", "theses")),
        Partner("data-centre", "Example Marine Data Centre", "datacite", sample_records.DATACITE,
                sample_records.as_datacite, of("datasets")),
        Partner("archive", "Example Harbour Archive", "oai_dc", f"{OAI}oai_dc/",
                sample_records.as_dublin_core, of("reports"), is_faulty=True),
    ]
