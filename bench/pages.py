"""A seeded, synthetic oai_dc repository, written as ListRecords pages.

Words, names and subjects follow Zipf's law, so the vocabulary keeps growing with the corpus as a
real one does. Identifiers arrive in no particular order.
"""
import itertools
import random
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

COMMON = ("the of and in to a for is with on der die und that by are from this as an "
          "analysis study data model results system between research development water "
          "learning energy theory history quantum protein climate language network").split()
SYLLABLES = ("ba be bi bo ca ce ci co da de di do fa fe ga ge ha he in ka ke la le li lo ma me "
             "mi mo na ne ni no pa pe po ra re ri ro sa se si so ta te ti to un va ve ter tion "
             "ing al er en sch lich ung ex pro con str gr\u00fc l\u00e4 r\u00e9").split()
TYPES = ["Article"] * 5 + ["Thesis", "Book", "Dataset", "Conference paper", "Lecture"]
LANGUAGES = ["en"] * 6 + ["de"] * 3 + ["fr"]
PER_PAGE = 100
HEAD = ('<?xml version="1.0" encoding="UTF-8"?>\n'
        '<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/" '
        'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" '
        'xsi:schemaLocation="http://www.openarchives.org/OAI/2.0/ '
        'http://www.openarchives.org/OAI/2.0/OAI-PMH.xsd">\n'
        '<responseDate>2026-01-01T00:00:00Z</responseDate>\n')
DESCRIPTIONS = {
    "Identify": "<repositoryName>Benchmark pages</repositoryName>"
                "<baseURL>http://127.0.0.1/oai</baseURL><protocolVersion>2.0</protocolVersion>"
                "<adminEmail>admin@example.org</adminEmail>"
                "<earliestDatestamp>2025-12-31T00:00:00Z</earliestDatestamp>"
                "<deletedRecord>persistent</deletedRecord>"
                "<granularity>YYYY-MM-DDThh:mm:ssZ</granularity>",
    "ListMetadataFormats": "<metadataFormat><metadataPrefix>oai_dc</metadataPrefix>"
                           "<schema>http://www.openarchives.org/OAI/2.0/oai_dc.xsd</schema>"
                           "<metadataNamespace>http://www.openarchives.org/OAI/2.0/oai_dc/"
                           "</metadataNamespace></metadataFormat>",
    "ListSets": "".join(f"<set><setSpec>col_{n}</setSpec><setName>Collection {n}</setName></set>"
                        for n in range(40)),
}
DC = ('<oai_dc:dc xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/" '
      'xmlns:dc="http://purl.org/dc/elements/1.1/" '
      'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" '
      'xsi:schemaLocation="http://www.openarchives.org/OAI/2.0/oai_dc/ '
      'http://www.openarchives.org/OAI/2.0/oai_dc.xsd">\n')


def zipf(rng: random.Random, size: int, first: Iterable[str] = (),
         skew: float = 1.1) -> Callable[[int], list[str]]:
    """Return a function that draws k words from a Zipf-distributed vocabulary."""
    words = list(first)
    while len(words) < size:
        length = rng.randint(2, 3) if len(words) < 5000 else rng.randint(3, 5)
        words.append("".join(rng.choices(SYLLABLES, k=length)))
    top, bottom, power = 2.7 ** (1 - skew), (size + 1.7) ** (1 - skew), 1 / (1 - skew)
    span, uniform = bottom - top, rng.random
    return lambda k: [words[int((top + span * uniform()) ** power - 2.7)] for _ in range(k)]


def records(count: int) -> Iterator[str]:
    rng = random.Random(2003)
    words, names = zipf(rng, 1_000_000, COMMON, skew=1.25), zipf(rng, 200_000, skew=0.8)
    subjects, publishers = zipf(rng, 50_000), zipf(rng, 2_000)
    for n in range(count):
        key = n * 2654435761 % 2**32
        day = f"{rng.randint(1950, 2025)}-{rng.randint(1, 12):02}-{rng.randint(1, 28):02}"
        fields = [("title", " ".join(words(rng.randint(4, 14))).capitalize())]
        fields += [("creator", ", ".join(names(2)).title()) for _ in range(rng.randint(1, 5))]
        fields += [("subject", s.title()) for s in subjects(rng.randint(1, 6))]
        if rng.random() < 0.8:
            abstract = " ".join(words(rng.randint(40, 240)))
            fields.append(("description", abstract.capitalize() + "."))
        fields += [("publisher", publishers(1)[0].title() + " &amp; Sons"), ("date", day),
                   ("type", rng.choice(TYPES)), ("format", "application/pdf"),
                   ("identifier", f"https://repository.example.org/handle/123/{key}"),
                   ("language", rng.choice(LANGUAGES)),
                   ("rights", "info:eu-repo/semantics/openAccess")]
        body = "".join(f"<dc:{name}>{value}</dc:{name}>\n" for name, value in fields)
        yield (f"<record><header><identifier>oai:repository.example.org:123/{key}</identifier>"
               f"<datestamp>2025-12-31T00:00:00Z</datestamp><setSpec>col_{key % 40}</setSpec>"
               f"</header>\n<metadata>{DC}{body}</oai_dc:dc></metadata></record>\n")


def response(verb: str, content: str) -> bytes:
    return (f'{HEAD}<request verb="{verb}">http://127.0.0.1/oai</request>\n'
            f"<{verb}>\n{content}\n</{verb}>\n</OAI-PMH>\n").encode()


def write(folder: Path, stream: Iterator[str], count: int) -> None:
    """Page N names page N + 1 as its resumption token; the other verbs go into verbs/."""
    for page, cursor in enumerate(range(0, count, PER_PAGE)):
        token = f"{page + 1:07}" if cursor + PER_PAGE < count else ""
        content = ("".join(itertools.islice(stream, PER_PAGE))
                   + f'<resumptionToken completeListSize="{count}" cursor="{cursor}">{token}'
                   + "</resumptionToken>")
        (folder / f"{page:07}.xml").write_bytes(response("ListRecords", content))
    (folder / "verbs").mkdir()
    for verb, content in DESCRIPTIONS.items():
        (folder / "verbs" / f"{verb}.xml").write_bytes(response(verb, content))
