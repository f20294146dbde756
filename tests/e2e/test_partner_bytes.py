"""Bad bytes and bad records: each is mended or rejected alone."""
import json
import re

import pytest

from support.partner import dc, item_id
from support.responses import CHECKOUT, OAI

HEADER_3 = f"<header><identifier>{item_id(3)}</identifier>".encode()


def title(garner, number):
    return garner.by_id()[item_id(number)]["fields"]["title"][0]


def rejected(garner):
    return list(map(json.loads, garner.run("rejected", "p", "--json").stdout.splitlines()))


@pytest.mark.parametrize("is_broken", [False, True])
@pytest.mark.parametrize("declared, codec", [
    ("ISO-8859-1", "latin-1"), ("UTF-16", "utf-16"), ("UTF-16", "utf-16-be"),
    ("UTF-8", "utf-8-sig"), ("ISO-8859-1", "utf-8-sig"), ("UTF-16", "utf-8")])
def test_encoding_goes_by_bytes_and_declaration(garner, partner, declared, codec, is_broken):
    def encode(_, reply):
        reply.body = reply.body.decode().replace("UTF-8", declared).encode(codec)
        reply.headers["Content-Type"] = "text/xml; charset=koi8-r"
    partner.put_titled(3, "Grüße")
    partner.put_titled(4, "Bell\a" if is_broken else "Bell")
    partner.fault = encode
    garner.harvest(partner.url, added=25)
    assert (title(garner, 3), title(garner, 4)) == ("Grüße", "Bell")


@pytest.mark.parametrize("sent, wanted", [
    (b"\x93\xc3\xa9\xe9\x94", "“éé”"), (b"a\x00\x0b&#1;&#x1F;b", "ab"),
    (b"&#xD83D;&#xDE00;", "😀"), (b"&eacute; R&D &amp; &what;", "é R&D & &what;"),
    (b"&<![CDATA[&nbsp;&]]><!-- & -->", "&&nbsp;&"), (b'<?xml version="1.0"?>a', "a"),
    (b'<i xsi:type="t" xlink:href="h"/>a', "a")])
def test_record_is_mended_and_its_neighbours_are_left_alone(garner, partner, sent, wanted):
    partner.put_titled(4, "é &eacute; <b>")
    garner.harvest(partner.url)
    partner.rewrite(b"Title 3<", sent + b"<")
    garner.harvest("p", "--full", updated=1, repaired=1, unchanged=24)
    assert title(garner, 3) == wanted


@pytest.mark.parametrize("pairs", [
    (b"<?xml", b"<b>Warning</b>: x\n<?xml"), (b"</OAI-PMH>", b"</OAI-PMH><br>0.2 s"),
    (f' xmlns="{OAI}"'.encode(), b""), (b"<OAI-PMH", b'<OAI-PMH xsi:schemaLocation="a b"'),
    (b' xmlns:dc="http://purl.org/dc/elements/1.1/"', b"")])
def test_faulty_envelope_costs_no_record(garner, partner, pairs):
    partner.rewrite(*pairs)
    garner.harvest(partner.url, added=25)
    garner.assert_mirrors(partner)


def test_prefixed_envelope_with_a_broken_record(garner, partner):
    def prefix(_, reply):
        reply.body = re.sub(rb"<(/?)([\w-]+[ >])", rb"<\1o:\2", reply.body).replace(
            b"xmlns=", b"xmlns:o=").replace(b"Title 3<", b"<b><")
    partner.fault = prefix
    garner.harvest(partner.url, code=3, added=24, rejected=1)


@pytest.mark.parametrize("number", [0, 3, 9])
@pytest.mark.parametrize("xml", ["<a><b></a>", "<a><![CDATA[</a>", "<a><!--</a>", " ", "<a/><b/>"])
def test_rejected_record_is_kept_until_a_good_one_comes(garner, partner, xml, number):
    garner.harvest(partner.url)
    partner.put(item_id(number), xml)
    garner.harvest("p", "--full", code=3, rejected=1, unchanged=24, deleted=0)
    assert title(garner, number) == f"Title {number}" and not partner.asked_about()
    [entry] = rejected(garner)
    assert entry["original_id"] == item_id(number) and entry["reason"]
    assert entry["raw"] == partner.record(partner.items[item_id(number)])
    partner.put_titled(number, "Good")
    garner.harvest("p", updated=1)
    assert rejected(garner) == []


def test_broken_header_is_rejected_under_its_id(garner, partner):
    partner.rewrite(HEADER_3, HEADER_3 + b"<b>")
    garner.harvest(partner.url, code=3, added=24)
    assert [entry["original_id"] for entry in rejected(garner)] == [item_id(3)]


def test_broken_record_without_a_header_costs_no_neighbour(garner, partner):
    partner.rewrite(HEADER_3, b"<metadata><b></metadata></record><record>" + HEADER_3)
    garner.harvest(partner.url, code=3, added=25, rejected=1)


def test_open_cdata_swallows_no_neighbour(garner, partner):
    partner.rewrite(b"</metadata>", b"</metadata><about><a/></about>",
                    b"Title 3<", b"<![CDATA[x<", b"Title 5<", b"<![CDATA[y]]><",
                    b"Title 7<", b"\a<")  # or the page as a whole would be well-formed
    garner.harvest(partner.url, code=3, added=24, rejected=1)


def test_deleted_header_outweighs_metadata(garner, partner):
    garner.harvest(partner.url)
    partner.rewrite(HEADER_3, HEADER_3.replace(b"<header", b'<header status="deleted"'))
    garner.harvest("p", "--full", deleted=1)


def test_illegal_set_specs_stay_apart_and_are_served_valid(garner, partner):
    partner.put_titled(1, "One", ["a b"])
    partner.put_titled(2, "Two", ["a/b"])
    records = garner.publish(partner).by_id()
    assert records[item_id(1)]["sets"] != records[item_id(2)]["sets"]
    assert len(garner.ids()) == 25


@pytest.mark.parametrize("kind", ["file", "url", "nested"])
def test_entities_read_nothing_and_stay_small(garner, partner, kind):
    nested = "".join(f'<!ENTITY e{n} "{f"&e{n + 1};" * 10}">' for n in range(12))
    entities = {"file": f'<!ENTITY e0 SYSTEM "{garner.file("private", "PRIVATE").as_uri()}">',
                "url": f'<!ENTITY e0 SYSTEM "{partner.url}/entity">',
                "nested": f'{nested}<!ENTITY e12 "x">'}[kind]
    partner.rewrite(b"<OAI-PMH", f"<!DOCTYPE OAI-PMH [{entities}]><OAI-PMH".encode(),
                    b"Title 3<", b"&e0;<")
    assert garner.harvest(partner.url, code=(0, 3))["added"] >= 24
    exported = garner.run("export").stdout
    assert "PRIVATE" not in exported and len(exported) < 50_000
    assert {request.path for request in partner.requests} == {"/oai"}


@pytest.mark.parametrize("neighbour", ["Sound", "Bell\a"])
def test_record_of_16_mb_is_taken(garner, partner, neighbour):
    text = "x" * (16 << 20)
    partner.put(item_id(3), f'<big xmlns="urn:big">{text}</big>')
    partner.put_titled(4, neighbour)
    garner.harvest(partner.url, added=25)
    assert text in garner.by_id()[item_id(3)]["xml"]


@pytest.mark.parametrize("depth, refused", [(200, 0), (300, 1), (100_000, 1)])
def test_depth_is_bounded(garner, partner, depth, refused):
    partner.put(item_id(3), dc(title="X").replace("X", "<a>" * depth + "</a>" * depth))
    garner.harvest(partner.url, code=3 * refused, added=25 - refused, rejected=refused)


def test_manual_has_every_fault_with_its_bound():
    source = (CHECKOUT / "base/fault.c").read_text()
    table = re.findall(r'\] =\s+\{"([a-z-]+)",(?:\s*"[^"]*")+,\s+(\d+),', source)
    rows = dict(re.findall(r"^\| `([a-z-]+)` \|.*\|(.*)\|$",
                           (CHECKOUT / "docs/harvesting.md").read_text(), re.MULTILINE))
    assert len(table) == source.count("[FAULT_") - 1
    assert {name: int((rows[name].split() or [0])[0]) for name in rows} == {
        name: int(bound) for name, bound in table}
