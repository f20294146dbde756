"""a harvest of MARCXML, against only parsing the same pages"""
import random
from collections.abc import Iterator
from pathlib import Path

from .. import pages
from ..rig import Rig
from .harvest import compare_with_parsing

FORMAT = ("<metadataFormat><metadataPrefix>marcxml</metadataPrefix>"
          "<schema>http://www.loc.gov/standards/marcxml/schema/MARC21slim.xsd</schema>"
          "<metadataNamespace>http://www.loc.gov/MARC21/slim</metadataNamespace></metadataFormat>")


def field(tag: str, indicators: str, *subfields: str) -> str:
    """Each subfield is its code, followed by its text."""
    body = "".join(f'<subfield code="{each[0]}">{each[1:]}</subfield>' for each in subfields)
    return (f'<datafield tag="{tag}" ind1="{indicators[0]}" ind2="{indicators[1]}">{body}'
            "</datafield>\n")


def records(count: int) -> Iterator[str]:
    """Books as a union catalogue describes them: about 25 fields, some of them local."""
    rng = random.Random(2709)
    words = pages.zipf(rng, 1_000_000, pages.COMMON, skew=1.25)
    names, subjects = pages.zipf(rng, 200_000, skew=0.8), pages.zipf(rng, 50_000)
    houses = pages.zipf(rng, 2_000)

    def phrase(least: int, most: int) -> str:
        return " ".join(words(rng.randint(least, most))).capitalize()

    for n in range(count):
        key, year = n * 2654435761 % 2**32, rng.randint(1950, 2025)
        language = rng.choice(["eng"] * 6 + ["ger"] * 3 + ["fre"])
        people = [", ".join(names(2)).title() for _ in range(rng.randint(1, 4))]
        fields = [
            "<leader>01234cam a2200349 i 4500</leader>\n",
            f'<controlfield tag="001">{key}</controlfield>\n',
            '<controlfield tag="005">20251231000000.0</controlfield>\n',
            f'<controlfield tag="008">251231s{year}    xx a     b    001 0 {language} d'
            "</controlfield>\n",
            field("020", "  ", f"a978{key:010}", "qhardback"),
            field("035", "  ", f"a(XX-1){key}"),
            field("040", "  ", "aXX-1", "beng", "erda", "cXX-1", "dXX-2"),
            field("082", "04", f"a{rng.randrange(1000):03}.{rng.randrange(10)}", "223"),
            field("084", "  ", f"aU{rng.choice('BCFHK')} {rng.randint(100, 999)}0", "2rvk"),
            field("100", "1 ", f"a{people[0]},", f"d{year - 40}-", "eauthor.", "4aut"),
            field("245", "10", f"a{phrase(2, 7)} :", f"b{phrase(2, 8)} /", f"c{people[0]}."),
            field("264", " 1", f"a{houses(1)[0].title()} :",
                  f"b{houses(1)[0].title()} &amp; Sons,", f"c{year}."),
            field("300", "  ", f"a{rng.randint(40, 900)} pages :", "billustrations ;", "c24 cm"),
            field("336", "  ", "atext", "btxt", "2rdacontent"),
            field("337", "  ", "aunmediated", "bn", "2rdamedia"),
            field("338", "  ", "avolume", "bnc", "2rdacarrier"),
            field("500", "  ", f"a{phrase(4, 16)}."),
            field("504", "  ", "aIncludes bibliographical references and index."),
        ]
        if rng.random() < 0.4:
            fields.append(field("520", "  ", f"a{phrase(40, 160)}."))
        fields += [field("650", " 0", f"a{subject.title()}", f"x{houses(1)[0].title()}.")
                   for subject in subjects(rng.randint(1, 6))]
        fields += [field("700", "1 ", f"a{person},", "eeditor.", "4edt") for person in people[1:]]
        fields += [field("856", "42", "3Contents", f"uhttps://catalogue.example.org/toc/{key}"),
                   field("852", "0 ", "bMAIN", "cstacks", f"hQ{key % 999}", f"i.A{key % 97}"),
                   field("949", "  ", f"i{key:014}", "tBOOK", "savailable")]
        yield (f"<record><header><identifier>oai:catalogue.example.org:{key}</identifier>"
               f"<datestamp>2025-12-31T00:00:00Z</datestamp><setSpec>col_{key % 40}</setSpec>"
               '</header>\n<metadata><record xmlns="http://www.loc.gov/MARC21/slim">\n'
               f"{''.join(fields)}</record></metadata></record>\n")


def write(folder: Path, count: int) -> None:
    pages.write(folder, records(count), count)
    (folder / "verbs" / "ListMetadataFormats.xml").write_bytes(
        pages.response("ListMetadataFormats", FORMAT))


def run(rig: Rig) -> None:
    folder = rig.cached(f"marcxml-{rig.records}", lambda new: write(new, rig.records))
    compare_with_parsing(rig, folder, "--prefix", "marcxml")
