"""Input that is small, or within every limit of size, and would cost far more than its bytes."""
import re

import pytest

from capped import (KIB, MIB, bomb, dc_with, declare, nested, numbered, offer_sets, rejects, takes,
                    tiny_records)
from support.partner import dc
from support.searching import ask, refusal

LAST = "<dc:title>last</dc:title>"


@pytest.mark.parametrize("pattern, naming", [(" a{}='b'", "limit of 1024 attributes"),
                                             (" xmlns:p{}='urn:a'", "1024 namespace")])
def test_one_tag_above(garner, partner, pattern, naming):
    rejects(garner, partner, dc_with("", numbered(pattern, 1_000_000)), naming)


def test_names_below(garner, partner):
    takes(garner, partner, dc_with(numbered("<a{}/>", 99_000) + LAST))


def test_names_above(garner, partner):
    rejects(garner, partner, dc_with(numbered("<a{}/>", 1_990_000)), "100,000 distinct names")


@pytest.mark.parametrize("start, filler", [
    ("<!--", "x"), ("<![CDATA[", "x"), ("<?a ", "x"), ("<a b='", "x"), ("<a", " ")])
def test_markup_without_end(garner, start, filler):
    file = garner.file("bomb.gz", bomb(f"<all>{dc(title='last')}{start}", filler, 8000 * MIB))
    garner.refuses("import", file, "--source", "p", naming="limit of 128 MiB")
    assert garner.total("last") == 1


def test_doctype_below(garner, partner):
    defaults = numbered(" a{} CDATA 'b'", 100) + f" c ({numbered('c{}', 1000, '|')}) #IMPLIED"
    declare(partner, f"<!ATTLIST a{defaults}>".ljust(120 * KIB))
    takes(garner, partner, dc_with("<a/>" * 20_000 + LAST))


@pytest.mark.parametrize("subset, naming", [
    (lambda: numbered("<!ENTITY e{} 'x'>", 1_000_000), "limit of 128 KiB"),
    (lambda: f"<!ATTLIST a b ({numbered('c{}', 1_000_000, '|')}) #IMPLIED>", "limit of 128 KiB"),
    (lambda: f"<!ATTLIST a b ({numbered('c{}', 9000, '|')}) #IMPLIED>", "limit of 1000 choices"),
    (lambda: f"""<!ATTLIST a{numbered(" a{} CDATA ''", 1000)}>""", "100 default attributes"),
    (lambda: f"<!ATTLIST a b CDATA '{'x' * (100 * KIB)}'>", "4 KiB")],
    ids=["entities", "endless choices", "choices", "defaults", "long default"])
def test_doctype_above(garner, subset, naming):
    file = garner.file("a.xml", f"<!DOCTYPE all [{subset()}]><all>{'<a/>' * 1_000_000}</all>")
    garner.refuses("import", file, "--source", "p", naming=naming)


def offer_page(partner, count, xml, old, new):
    reply = tiny_records(partner, count, xml)
    reply.body = reply.body.replace(old.encode(), new.encode(), 1)
    partner.fail_page(0, reply)


ENTITY = ("<a>" + "&e;" * 1000 + "</a>", "<OAI-PMH",
          f"<!DOCTYPE OAI-PMH [<!ENTITY e '{'x' * KIB}'>]><OAI-PMH")
NAMESPACE = ("<a><p:b/></a>", "<ListRecords", f"<ListRecords xmlns:p='urn:{'x' * MIB}'")


@pytest.mark.parametrize("growth", [ENTITY, NAMESPACE], ids=["entity", "namespace"])
def test_growth_of_a_page(garner, partner, growth):
    offer_page(partner, 5000, *growth)
    assert "limit of 256 MiB" in garner.harvest(partner.url, "--retries", 0, code=1)["error"]
    offer_page(partner, 250, *growth)
    garner.harvest("p", added=250)


def test_long_doctype_before_broken_records(garner, partner):
    doctype = f"<!DOCTYPE OAI-PMH [{numbered('<!ENTITY e{} ~x~>', 3000)}]>".replace("~", "'")
    offer_page(partner, 30_000, "<a>", "<OAI-PMH", doctype + "<OAI-PMH")
    assert "limit of 32 MiB" in garner.harvest(partner.url, "--retries", 0, code=1)["error"]
    offer_page(partner, 100, "<a>&nbsp;</a>", "<OAI-PMH", doctype + "<OAI-PMH")
    garner.harvest("p", added=100)


@pytest.mark.caps(memory=1536)
def test_values_that_nest(garner, partner):
    titles = nested(240, "tide " * (2 * MIB) + "last", "dc:title")
    takes(garner, partner, '<DIDL xmlns="urn:mpeg:mpeg21:2002:02-DIDL-NS" xmlns:dc="http://purl.org'
                           f'/dc/elements/1.1/"><Resource>{titles}</Resource></DIDL>')


def test_long_names_of_sets_without_end(garner, partner):
    offer_sets(partner, 10 ** 9, 1, name="n" * (10 * MIB))
    garner.harvest(partner.url, added=25)


def test_lists_of_large_hits(garner):
    records = numbered(dc(title="{}", description="x" * (4 * MIB)), 50)
    garner.run("import", garner.file("a.xml", f"<all>{records}</all>"), "--source", "p")
    garner.serve()
    assert "limit of 32 MiB" in refusal(garner, "title = *", limit=100)
    assert len(ask(garner, "title = *", limit=8)["records"]) == 8
    body = garner.http("/sru?query=title%3D*&maximumRecords=100").body
    assert re.findall(rb"Position>(\d+)<", body) == [b"%d" % n for n in range(1, 10)]
    assert b"nextRecordPosition>9<" in body
