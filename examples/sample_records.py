"""Prints the catalogue of a fictional coastal research library as a saved OAI-PMH response.

usage: python3 -m examples.sample_records | garner import - --source library

The records are generated from a fixed seed. No work or institution in them exists.
"""
import itertools
import random
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from xml.sax.saxutils import escape

OAI = "http://www.openarchives.org/OAI/2.0/"
TOPICS = {
    "Oceanography": ["tidal mixing", "storm surges", "sediment transport", "sea level rise"],
    "Ecology": ["seagrass meadows", "migrating waders", "salt marsh plants", "oyster reefs"],
    "History": ["the herring trade", "lighthouse keeping", "wooden shipbuilding", "dike law"],
    "Engineering": ["tidal turbines", "harbour dredging", "flood barriers", "offshore wind farms"],
    "Economics": ["fishing quotas", "ferry services", "coastal tourism", "port labour"],
}
PLACES = ["the Wadden Sea", "the Øresund", "the Bay of Biscay", "the Severn Estuary",
          "the Gulf of Gdańsk", "the Ría de Vigo", "the Lofoten Islands"]
TITLES = {
    "articles": ["{Topic} in {place}: evidence from {years} years of records",
                 "What local archives tell about {topic} in {place}"],
    "theses": ["A comparative study of {topic} in {place}", "Rethinking {topic} in {place}"],
    "reports": ["{Topic} in {place}: status & outlook", "Survey of {topic} in {place}, {year}"],
    "datasets": ["Observations on {topic} in {place}, {start}–{year}"],
}
TYPES = {"articles": "Article", "theses": "Thesis", "reports": "Report", "datasets": "Dataset"}
METHODS = ["field surveys", "harbour registers", "interviews", "aerial photographs", "old charts"]
FINDINGS = ["Change was fastest in the last decade.", "Sheltered and open sites differ widely.",
            "Earlier estimates prove too low.", "Seasons matter more than the long-term trend."]
GROUPS = ["Coastal Survey Unit", "Estuary Field Station", "Maritime Archive Working Group",
          "Tide Gauge Network", "Harbour Studies Seminar", "Shoreline Mapping Project"]
RIGHTS = ["CC BY 4.0", "CC BY-SA 4.0", "CC0 1.0", "All rights reserved"]


@dataclass
class Work:
    sets: list[str]
    fields: dict[str, list[str]]  # by Dublin Core element


def work(chance: random.Random, number: int, field: str, topic: str, place: str, kind: str) -> Work:
    year, years = chance.randint(1995, 2025), chance.randint(5, 60)
    heading = topic[0].upper() + topic[1:]
    title = chance.choice(TITLES[kind]).format(Topic=heading, topic=topic, place=place, year=year,
                                               years=years, start=year - years)
    abstract = (f"This {TYPES[kind].lower()} covers {topic} in {place} over {years} years, "
                f"drawing on {' and '.join(chance.sample(METHODS, 2))}. {chance.choice(FINDINGS)}")
    return Work([kind, f"subjects:{field.lower()}"], {
        "title": [title], "creator": chance.sample(GROUPS, chance.randint(1, 2)),
        "subject": [field, heading], "description": [abstract],
        "publisher": ["Example Coastal Library"], "date": [f"{year}-{chance.randint(1, 12):02}"],
        "type": [TYPES[kind]], "format": ["text/csv" if kind == "datasets" else "application/pdf"],
        "identifier": [f"https://library.example.org/item/{number}"], "language": ["en"],
        "coverage": [place.removeprefix("the ")], "rights": [chance.choice(RIGHTS)]})


def works(count: int = 360) -> Iterator[Work]:
    chance = random.Random(1)
    themes = [(field, topic, place, kind) for field, topics in TOPICS.items()
              for topic, place, kind in itertools.product(topics, PLACES, TITLES)]
    for number, theme in enumerate(chance.sample(themes, count), 1):
        yield work(chance, number, *theme)


def record(number: int, item: Work) -> str:
    sets = "".join(f"<setSpec>{spec}</setSpec>" for spec in item.sets)
    elements = "".join(f"\n  <dc:{name}>{escape(value)}</dc:{name}>"
                       for name, values in item.fields.items() for value in values)
    return (f"<record><header><identifier>oai:library.example.org:{number}</identifier>"
            f"<datestamp>2026-01-01</datestamp>{sets}</header><metadata>\n"
            f'<oai_dc:dc xmlns:oai_dc="{OAI}oai_dc/" xmlns:dc="http://purl.org/dc/elements/1.1/">'
            f"{elements}\n</oai_dc:dc></metadata></record>\n")


def response() -> bytes:
    records = "".join(itertools.starmap(record, enumerate(works(), 1)))
    return (f'<?xml version="1.0" encoding="UTF-8"?>\n<OAI-PMH xmlns="{OAI}">\n'
            "<responseDate>2026-01-01T00:00:00Z</responseDate>\n"
            '<request verb="ListRecords" metadataPrefix="oai_dc">https://library.example.org/oai'
            f"</request>\n<ListRecords>\n{records}</ListRecords>\n</OAI-PMH>\n").encode()


if __name__ == "__main__":
    sys.stdout.buffer.write(response())
