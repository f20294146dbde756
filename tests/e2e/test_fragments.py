"""Each record is stored whole, stands alone, and gives its fields."""
import xml.etree.ElementTree as ET

import pytest

from support.partner import DC_NAMESPACES, dc, item_id, served_id
from support.responses import XSI, errors, find, ids_on, shape, texts

DUBLIN_CORE = ("title creator subject description publisher contributor date type format "
               "identifier source language relation coverage rights").split()


def harvest_one(garner, partner, xml):
    partner.fill(0)
    partner.put(item_id(0), xml)
    garner.harvest(partner.url, added=1, repaired=0)
    return garner.by_id()[item_id(0)]


def test_all_fifteen_elements_are_fields(garner, partner):
    fields = {name: [f"Second {name}", f"First {name}"] for name in DUBLIN_CORE}
    assert harvest_one(garner, partner, dc(**fields))["fields"] == fields


def test_markup_and_white_space_survive(garner, partner):
    xml = f"""<oai_dc:dc {DC_NAMESPACES}>
  <dc:title xml:lang='de'>  Größe &amp;\n\tMaß &lt;1&gt; &#x1D11E; 北京 </dc:title><!-- R&D -->
  <dc:description><![CDATA[a < b && c &nbsp; </record>]]> and after</dc:description>
  <dc:subject/><dc:rights note='"&#9;&#10;&lt;&amp;'>one&#13;two ]]&gt;</dc:rights></oai_dc:dc>"""
    record = harvest_one(garner, partner, xml)
    assert shape(record["xml"]) == shape(xml)
    assert record["fields"] == {"title": ["Größe & Maß <1> \U0001D11E 北京"],
                                "description": ["a < b && c &nbsp; </record> and after"],
                                "rights": ["one two ]]>"]}


def test_fields_go_by_namespace_not_by_prefix(garner, partner):
    xml = ('<dc xmlns="http://www.openarchives.org/OAI/2.0/oai_dc/" xmlns:dc="urn:other">'
           '<title xmlns="http://purl.org/dc/elements/1.1/">Right</title>'
           "<dc:title>Wrong</dc:title></dc>")
    assert harvest_one(garner, partner, xml)["fields"] == {"title": ["Right"]}


@pytest.mark.parametrize("holder", ["<OAI-PMH", "<ListRecords", "<record", "<metadata"])
def test_namespaces_of_the_envelope_go_with_the_fragment(garner, partner, holder):
    def hoist(request, reply):
        if request.page is not None:
            reply.body = reply.body.replace(f" {DC_NAMESPACES}".encode(), b"").replace(
                holder.encode(), f"{holder} {DC_NAMESPACES}".encode())
    partner.fault = hoist
    garner.harvest(partner.url, added=25)
    garner.assert_mirrors(partner)


def test_prefix_used_only_in_an_attribute_value_stays_declared(garner, partner):
    def declare(request, reply):
        reply.body = reply.body.replace(
            b"<OAI-PMH", f'<OAI-PMH xmlns:xsi="{XSI}" xmlns:terms="urn:terms"'.encode())
    partner.fault = declare
    xml = '<r xmlns="urn:r"><date xsi:type="terms:W3CDTF">2020</date></r>'
    assert 'xmlns:terms="urn:terms"' in harvest_one(garner, partner, xml)["xml"]


def test_envelope_names_inside_a_record_are_content(garner, partner):
    xml = ('<record xmlns="urn:r"><header status="deleted"><identifier>other</identifier></header>'
           "<metadata><record/></metadata><resumptionToken>x</resumptionToken></record>")
    assert shape(harvest_one(garner, partner, xml)["xml"]) == shape(xml)


def test_long_values_and_words_are_kept(garner, partner):
    fields = {"title": ["x" * 2000], "identifier": ["urn:" + "y" * 2000],
              "description": [" ".join(f"w{n}" for n in range(70000))]}
    assert harvest_one(garner, partner, dc(**fields))["fields"] == fields
    garner.run("check")


@pytest.mark.parametrize("stem", ["oai:x:" + "long" * 300, "no uri <&> 100% ü#?", "a%2Fb/c+"],
                         ids=["long", "no-uri", "escapes"])
def test_awkward_ids_stay_apart_and_can_be_asked_for(garner, partner, stem):
    partner.fill(0)
    for ending in "12":
        partner.put(stem + ending, dc(title=ending))
    garner.publish(partner).assert_mirrors(partner)
    for original, record in garner.by_id().items():
        page = garner.get_record(record["id"])
        assert (ids_on(page), texts(page, "dc:title")) == ([record["id"]], [original[-1]])


def test_format_without_definition_is_stored_and_served_whole(garner, partner):
    partner.prefix, partner.namespace = "tides", "urn:example:tides"
    xml = ('<t:table xmlns:t="urn:example:tides" port="Brest"><t:row at="06:10">6.2</t:row>'
           '<plain xmlns="">no namespace</plain></t:table>')
    partner.fill(0)
    partner.put(item_id(0), xml)
    garner.harvest(partner.url, "--prefix", "tides", added=1)
    record = garner.by_id()[item_id(0)]
    assert (record["prefix"], shape(record["xml"])) == ("tides", shape(xml))
    garner.serve()
    assert "tides" in texts(garner.oai("verb=ListMetadataFormats"), "metadataPrefix")
    page = garner.get_record(served_id(0), "tides", valid=False)
    assert errors(page) == []
    assert shape(find(page, "metadata")[0])[3] == shape(ET.fromstring(xml))[3]
