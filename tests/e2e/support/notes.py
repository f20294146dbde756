"""A small format of notes, for tests of definitions, crosswalks and transforms."""
import json

from .partner import item_id
from .waiting import next_second

NAMESPACE = "urn:example:notes"


def note(body):
    return f'<note xmlns="{NAMESPACE}">{body}</note>'


def offer(partner, *bodies):
    """The partner holds these notes, numbered from 0, and nothing else."""
    partner.fill(0)
    for number, body in enumerate(bodies):
        partner.put(item_id(number), note(body))


def definition(**keys):
    return json.dumps({"prefix": "note", "namespace": NAMESPACE, "root": "note",
                       "fields": {"title": "head"}, **keys})


def define(garner, code=0, **keys):
    done = garner.run("format", "add", garner.file("note.json", definition(**keys)), "--json",
                      code=code)
    return done.stderr if code else json.loads(done.stdout)


def stylesheet(templates):
    """These templates, and one that copies whatever they do not match."""
    return f"""<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
        xmlns:n="{NAMESPACE}" xmlns:str="http://exslt.org/strings"
        xmlns:exsl="http://exslt.org/common" extension-element-prefixes="exsl"
        exclude-result-prefixes="n str">{templates}<xsl:template match="@*|node()" priority="-9">
        <xsl:copy><xsl:apply-templates select="@*|node()"/></xsl:copy></xsl:template>
        </xsl:stylesheet>"""


def column(garner, key):
    """That key of each record, tombstones too, in the order of their original ids."""
    return [record.get(key) for _, record in sorted(garner.by_id("--deleted").items())]


def titles(garner):
    return [fields.get("title") for fields in column(garner, "fields")]


def moved_by(garner, change):
    """For each record, whether calling `change` gives it a new datestamp."""
    before = column(garner, "datestamp")
    next_second()
    change()
    return [new != old for old, new in zip(before, column(garner, "datestamp"))]
