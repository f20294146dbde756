"""Where a library's defaults would lose or damage data."""
import subprocess

import pytest

from support.notes import define, offer, stylesheet, titles
from support.partner import item_id
from support.waiting import PATIENCE


def transform(garner, doctype, templates):
    define(garner)
    garner.file("home/tidy.xsl", doctype + stylesheet(templates))
    return "--transform", "tidy.xsl"


def test_stylesheet_uses_its_entities_and_its_own_tables(garner, partner):
    offer(partner, "<head>a</head>")
    garner.harvest(partner.url, *transform(
        garner, '<!DOCTYPE xsl:stylesheet [<!ENTITY dash "&#8211;">]>',
        """<n:table>b</n:table><xsl:template match="n:head/text()"><xsl:value-of select="."
        />&dash;<xsl:value-of select="document('')/*/n:table"/></xsl:template>"""))
    assert titles(garner) == [["a–b"]]


@pytest.mark.parametrize("reach", ["file", "url"])
def test_entities_of_a_stylesheet_read_nothing_from_outside(garner, partner, reach):
    offer(partner, "<head>a</head>")
    place = garner.file("private", "PRIVATE").as_uri() if reach == "file" else f"{partner.url}/e"
    options = transform(garner, f'<!DOCTYPE xsl:stylesheet [<!ENTITY e SYSTEM "{place}">]>',
                        '<xsl:template match="n:head/text()">x&e;</xsl:template>')
    garner.run("harvest", partner.url, *options, code=(0, 1, 2))
    assert "PRIVATE" not in garner.run("export").stdout
    assert {request.path for request in partner.requests} <= {"/oai"}


def test_xpath_has_a_position_and_a_size(garner, partner):
    offer(partner, "<head>a</head>")
    define(garner, fields={"title": {"paths": {"xpath": "concat(position(), '/', last())"}}})
    garner.harvest(partner.url)
    assert titles(garner) == [["1/1"]]


@pytest.mark.parametrize("closed", ["<&- >&- 2>&-", ">&- 2>&-"])
def test_closed_streams_do_not_lead_into_the_store(garner, partner, closed):
    garner.harvest(partner.url)
    missing = item_id("missing")
    done = subprocess.run(["sh", "-c", f'exec "$@" {closed}', "sh",
                           *garner.command("delete", missing)], env=garner.env, timeout=PATIENCE)
    assert done.returncode == 1
    for path in (garner.home / "store").iterdir():
        assert missing.encode() not in path.read_bytes(), path.name
    garner.json("check", ok=True)
