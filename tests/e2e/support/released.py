"""Makes the sample of a store format, with what it answered, for tests/e2e/stores/.

Run it once, when a new format is released: cd tests/e2e && python3 -m support.released NUMBER
"""
import gzip
import json
import sys
import tarfile
import tempfile
from pathlib import Path

from .driver import Garner
from .partner import Partner, Reply, dc, item_id, served_id
from .responses import CHECKOUT, text

STORES = CHECKOUT / "tests/e2e/stores"
PASSWORD = "only for this sample"
QUESTIONS = [
    ["export", "--deleted", "--unpublished"],
    ["history", "--limit", "1000"],
    ["get", served_id(1), "--version", "1"],
    ["search", "title", "--limit", "5", "--facet", "creator,date,garner.set,class.topics"],
    ["search", '"ripple ripple" sortBy dc.date/sort.descending'],
    ["search", "herbarium.family = Pinaceae or class.topics = 1 or link.hasPart = *"],
    ["search", "edit* or dc.date within \"1990 1993\"", "--sort", "title"],
    ["rejected"], ["blocklist"], ["user", "list"], ["vocab", "show", "topics", "1"],
]
COPY = """<stylesheet xmlns="http://www.w3.org/1999/XSL/Transform" version="1.0">
<template match="*"><copy><apply-templates select="*[local-name() != 'creator']|text()"/></copy>
</template></stylesheet>"""


def answers_of(garner):
    """Each command's JSON lines."""
    return [[json.loads(line) for line in garner.run(*words, "--json").stdout.split("\n") if line]
            for words in QUESTIONS]


def harvest_with_history(garner, partner):
    """Enough records for a compression dictionary and for dense postings."""
    partner.fill(280)
    partner.page_size = 100
    for n in range(0, 280, 7):
        partner.put(item_id(n), dc(title=f"Title of M\u00fcnster & {'ripple ' * (n % 20)}",
                                   date=str(1950 + n // 4), subject=f"topics:1{n % 2}"), ["a:b"])
    partner.put("no-metadata", " ")
    garner.harvest(partner.url, code=3, added=280, rejected=1)
    partner.advance()
    partner.put_titled(1, "Second edition")
    partner.delete(item_id(2))
    garner.harvest("p", code=(0, 3), updated=1, deleted=1)


def harvest_halfway(garner, partner):
    """A transformed source under its own ids, whose sweep has not ended."""
    partner.fill(25)
    partner.page_size = 10
    (garner.home / "copy.xsl").write_text(COPY)
    garner.run("source", "add", "q", partner.url, "--identifiers", "original", "--retries", 0)
    configuration = garner.configuration()
    configuration["sources"]["q"]["transform"] = "copy.xsl"
    garner.configure(**configuration)
    garner.harvest("q", added=25)
    partner.fail_page(1, Reply(b"", 500))
    garner.harvest("q", "--full", code=1)


def curate(garner):
    examples = CHECKOUT / "examples"
    garner.run("format", "add", examples / "formats/herbarium.json")
    garner.run("import", examples / "formats/sheets.xml", "--source", "herbarium")
    garner.run("import", garner.file("note.xml", '<note xmlns="urn:note">Title</note>'),
               "--source", "notes")
    garner.run("vocab", "import", "--name", "topics", garner.file(
        "topics.csv", "notation,label,parent\n1,Water,\n10,Tides,1\n11,Rivers,1\n"))
    garner.run("put", examples / "course.xml", "--set", "status=draft")
    garner.run("put", "--id", served_id(3), "--if-version", 1, "--set", "published=false")
    garner.run("delete", served_id(4))
    garner.run("blocklist", "add", "https://example.org/unwanted")
    token = garner.json("user", "add", "keeper", "--role", "admin")["token"]
    garner.run("user", "passwd", "keeper", stdin=PASSWORD + "\n")
    return token


def without_owner(entry):
    entry.uid = entry.gid = 0
    entry.uname = entry.gname = ""
    return entry


def make(number):
    with tempfile.TemporaryDirectory() as work, Garner(Path(work)) as garner, Partner() as partner:
        garner.configure(repository={"page_size": 200})
        harvest_with_history(garner, partner)
        harvest_halfway(garner, partner)
        api_token = curate(garner)
        garner.serve()
        list_token = text(next(garner.pages("ListIdentifiers")), "resumptionToken")
        known = {"api_token": api_token, "list_token": list_token,
                 "rest_of_list": garner.ids(resumptionToken=list_token),
                 "answers": answers_of(garner)}
        garner.server.stop()
        garner.run("backup", Path(work, "copy"))
        with tarfile.open(STORES / f"format-{number}.tar.gz", "w:gz") as archive:
            archive.add(Path(work, "copy"), "home", filter=without_owner)
    (STORES / f"format-{number}.json.gz").write_bytes(gzip.compress(json.dumps(known).encode()))


if __name__ == "__main__":
    make(int(sys.argv[1]))
