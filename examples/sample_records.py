"""Sample works on coastal research, in three formats, and a classification of their topics.

The records are generated from a fixed seed. No work or institution in them exists.
"""
import itertools
import random
from collections.abc import Iterator
from dataclasses import dataclass
from xml.sax.saxutils import escape

OAI = "http://www.openarchives.org/OAI/2.0/"
MARC = "http://www.loc.gov/MARC21/slim"
DATACITE = "http://datacite.org/schema/kernel-4"
SCHEME = "topics"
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
    notation: str  # in the classification


def notation_of(field: str, topic: str) -> str:
    return f"{list(TOPICS).index(field) + 1}.{TOPICS[field].index(topic) + 1}"


def classification() -> str:
    """The topics beneath their fields, as CSV."""
    rows = ["notation,label,parent"]
    for number, (field, topics) in enumerate(TOPICS.items(), 1):
        rows.append(f"{number},{field},")
        rows += [f"{notation_of(field, topic)},{capitalised(topic)},{number}" for topic in topics]
    return "\n".join(rows) + "\n"


def capitalised(words: str) -> str:
    return words[0].upper() + words[1:]


def work(chance: random.Random, number: int, field: str, topic: str, place: str, kind: str) -> Work:
    year, years = chance.randint(1995, 2025), chance.randint(5, 60)
    heading = capitalised(topic)
    title = chance.choice(TITLES[kind]).format(Topic=heading, topic=topic, place=place, year=year,
                                               years=years, start=year - years)
    abstract = (f"This {TYPES[kind].lower()} covers {topic} in {place} over {years} years, "
                f"drawing on {' and '.join(chance.sample(METHODS, 2))}. {chance.choice(FINDINGS)}")
    return Work([kind, f"subjects:{field.lower()}"], {
        "title": [title], "creator": chance.sample(GROUPS, chance.randint(1, 2)),
        "subject": [field, heading], "description": [abstract],
        "publisher": ["Example Coastal Press"], "date": [f"{year}-{chance.randint(1, 12):02}"],
        "type": [TYPES[kind]], "format": ["text/csv" if kind == "datasets" else "application/pdf"],
        "identifier": [f"https://example.org/item/{number}"], "language": ["en"],
        "coverage": [place.removeprefix("the ")], "rights": [chance.choice(RIGHTS)]},
        notation_of(field, topic))


def works(count: int = 480) -> Iterator[Work]:
    chance = random.Random(1)
    themes = [(field, topic, place, kind) for field, topics in TOPICS.items()
              for topic, place, kind in itertools.product(topics, PLACES, TITLES)]
    for number, theme in enumerate(chance.sample(themes, count), 1):
        yield work(chance, number, *theme)


def elements(pattern: str, values: list[str]) -> str:
    return "".join("\n  " + pattern.format(escape(value)) for value in values)


def as_dublin_core(item: Work) -> str:
    body = "".join(elements(f"<dc:{name}>{{}}</dc:{name}>", values)
                   for name, values in item.fields.items())
    return (f'<oai_dc:dc xmlns:oai_dc="{OAI}oai_dc/" xmlns:dc="http://purl.org/dc/elements/1.1/">'
            f"{body}\n</oai_dc:dc>")


def as_marc(item: Work) -> str:
    def datafields(tag: str, code: str, values: list[str], more: str = "") -> str:
        return elements(f'<datafield tag="{tag}" ind1=" " ind2=" "><subfield code="{code}">{{}}'
                        f"</subfield>{more}</datafield>", values)
    fields = item.fields
    year = f'<subfield code="c">{fields["date"][0][:4]}</subfield>'
    return "".join([
        f'<record xmlns="{MARC}">\n  <leader>00000nam a2200000 c 4500</leader>',
        datafields("041", "a", fields["language"]),
        datafields("084", "a", [item.notation], f'<subfield code="2">{SCHEME}</subfield>'),
        datafields("110", "a", fields["creator"][:1]), datafields("245", "a", fields["title"]),
        datafields("264", "b", fields["publisher"], year),
        datafields("520", "a", fields["description"]), datafields("650", "a", fields["subject"]),
        datafields("651", "a", fields["coverage"]), datafields("655", "a", fields["type"]),
        datafields("710", "a", fields["creator"][1:]), datafields("856", "u", fields["identifier"]),
        "\n</record>"])


def as_datacite(item: Work) -> str:
    def group(name: str, pattern: str, values: list[str]) -> str:
        return f"\n  <{name}>{elements('  ' + pattern, values)}\n  </{name}>"
    fields = item.fields
    address = fields["identifier"][0]
    return "".join([
        f'<resource xmlns="{DATACITE}">',
        elements('<identifier identifierType="URL">{}</identifier>', [address]),
        group("creators", "<creator><creatorName>{}</creatorName></creator>", fields["creator"]),
        group("titles", "<title>{}</title>", fields["title"]),
        elements("<publisher>{}</publisher>", fields["publisher"]),
        elements("<publicationYear>{}</publicationYear>", [fields["date"][0][:4]]),
        elements('<resourceType resourceTypeGeneral="{}"/>', fields["type"]),
        group("subjects", f'<subject subjectScheme="{SCHEME}" classificationCode="{item.notation}">'
              "{}</subject>", fields["subject"][1:]),
        group("formats", "<format>{}</format>", fields["format"]),
        group("rightsList", "<rights>{}</rights>", fields["rights"]),
        group("descriptions", '<description descriptionType="Abstract">{}</description>',
              fields["description"]),
        "\n</resource>"])
