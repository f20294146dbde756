"""What each OAI-PMH verb answers. The driver validates every response."""
import re
import xml.etree.ElementTree as ET

import pytest

from support.partner import DC_NAMESPACES, dc, item_id, served_id
from support.responses import (OAI, XSI, errors, find, find_all, ids_on, shape, text, texts,
                               validate)

EVERY_VERB = ["verb=Identify", "verb=ListMetadataFormats", "verb=ListSets",
              "verb=ListIdentifiers&metadataPrefix=oai_dc",
              "verb=ListRecords&metadataPrefix=oai_dc",
              f"verb=GetRecord&metadataPrefix=oai_dc&identifier={served_id(3)}"]


def set_names(garner):
    listed = [(text(found, "setSpec"), text(found, "setName"))
              for page in garner.pages("ListSets") for found in find_all(page, "set")]
    assert len(listed) == len(dict(listed))
    return dict(listed)


def test_empty_store_without_configuration(garner):
    garner.serve()
    assert [errors(garner.oai(query)) for query in EVERY_VERB] == [
        [], [], ["noSetHierarchy"], ["noRecordsMatch"], ["noRecordsMatch"], ["idDoesNotExist"]]
    assert text(garner.oai("verb=Identify"), "baseURL") == garner.base + "/oai"


@pytest.mark.parametrize("query", EVERY_VERB)
def test_get_and_post_agree_and_echo_the_request(shared_gateway, query):
    got, posted = shared_gateway.oai(query), shared_gateway.oai(query, post=True)
    assert errors(got) == []
    assert shape(got)[3][1:] == shape(posted)[3][1:]
    assert find(got, "request").attrib == dict(pair.split("=") for pair in query.split("&"))
    assert text(got, "request") == shared_gateway.base + "/oai"


@pytest.mark.parametrize("query", EVERY_VERB)
def test_envelope_is_unprefixed_xml_in_utf8(shared_gateway, query):
    reply = shared_gateway.http(f"/oai?{query}")
    assert reply.headers.get_content_type() == "text/xml"
    assert re.match(rb'<\?xml version="1.0" encoding="UTF-8"\?>\s*<OAI-PMH\s', reply.body)
    assert not re.search(rf'xmlns:\w+="{OAI}"'.encode(), reply.body)
    location = ET.fromstring(reply.body).get(f"{{{XSI}}}schemaLocation")
    assert location.split() == [OAI, OAI + "OAI-PMH.xsd"]


def test_identify_follows_the_configuration(garner, partner):
    url = "https://gateway.example.org/oai"
    garner.configure(repository={"name": "R&D <gateway>", "base_url": url,
                                 "identifier": "gateway.example.org",
                                 "admin_email": "desk@example.org"})
    garner.harvest(partner.url)
    garner.serve()
    page = garner.oai("verb=Identify")
    wanted = {"repositoryName": "R&D <gateway>", "baseURL": url, "request": url,
              "adminEmail": "desk@example.org", "protocolVersion": "2.0",
              "deletedRecord": "persistent", "granularity": "YYYY-MM-DDThh:mm:ssZ"}
    assert {name: text(page, name) for name in wanted} == wanted
    assert "gzip" in texts(page, "compression")
    assert (sorted(garner.ids(from_=text(page, "earliestDatestamp")))
            == sorted(f"oai:gateway.example.org:p/{id}" for id in partner.items))


@pytest.mark.parametrize("host", ["gateway.example.org:81", 'a"<b>&c %zz['])
def test_base_url_comes_from_the_request_and_stays_valid(shared_gateway, host):
    body = shared_gateway.http("/oai?verb=Identify", headers={"Host": host}).body
    validate(body)
    assert (text(ET.fromstring(body), "baseURL") == f"http://{host}/oai") == ("<" not in host)


@pytest.mark.parametrize("query", ["", f"&identifier={served_id(3)}"])
def test_formats(shared_gateway, query):
    page = shared_gateway.oai("verb=ListMetadataFormats" + query)
    assert (["oai_dc", OAI + "oai_dc.xsd", OAI + "oai_dc/"]
            in [[part.text for part in found] for found in find_all(page, "metadataFormat")])


def test_get_record_matches_the_store_and_the_list(shared_gateway):
    stored = shared_gateway.json("get", served_id(3))
    record = find(shared_gateway.get_record(served_id(3)), "record")
    assert text(record, "header/datestamp") == stored["datestamp"]
    assert "p:odd" in texts(record, "setSpec")
    assert shape(find(record, "metadata")[0])[3] == shape(stored["xml"])[3]
    assert shape(record) in [shape(listed) for page in shared_gateway.pages("ListRecords")
                             for listed in find_all(page, "record")]


@pytest.mark.parametrize("attributes", [
    "", f' xmlns:xsi="{XSI}"', ' xmlns:xsi="urn:not-xsi"',
    f' xmlns:s="{XSI}" s:schemaLocation="{OAI}oai_dc/ {OAI}oai_dc.xsd"'])
def test_metadata_root_stands_alone_with_its_schema_location(garner, partner, attributes):
    partner.put(item_id(0), dc(title="T").replace(DC_NAMESPACES, DC_NAMESPACES + attributes))
    body = garner.publish(partner).http(
        f"/oai?verb=GetRecord&metadataPrefix=oai_dc&identifier={served_id(0)}").body
    root = ET.fromstring(re.search(rb"<metadata>(.*)</metadata>", body, re.DOTALL)[1])
    assert root.get(f"{{{XSI}}}schemaLocation").split() == [OAI + "oai_dc/", OAI + "oai_dc.xsd"]


def test_tombstone_is_a_header_with_its_sets(gateway, partner):
    partner.advance()
    partner.delete(item_id(3))
    gateway.harvest("p", deleted=1)
    gateway.serve()
    listed = [record for page in gateway.pages("ListRecords", set="p:odd")
              for record in find_all(page, "record") if ids_on(record) == [served_id(3)]]
    (header,) = record = find(gateway.get_record(served_id(3)), "record")
    assert header.get("status") == "deleted"
    assert "p:odd" in texts(header, "setSpec")
    assert list(map(shape, listed)) == [shape(record)]


def test_sets_have_the_partners_names_and_include_their_subsets(garner, partner):
    partner.put_titled(1, "Deep", ["even:deep:er"])
    partner.put_titled(3, "Alike", ["evening"])
    partner.set_names["odd"] = "Odds & <ends>"
    names = set_names(garner.publish(partner, page_size=2))
    sizes = {"p": 25, "p:even": 14, "p:even:deep": 1, "p:even:deep:er": 1, "p:evening": 1,
             "p:odd": 10}
    assert {spec: len(garner.ids(set=spec)) for spec in names} == sizes
    assert "Odds & <ends>" in names["p:odd"]
    assert garner.ids(set="p:ev") == garner.ids(set="even") == []


def test_source_is_not_a_subset_of_a_shorter_name(gateway, partner):
    gateway.harvest(partner.url, "--set", "odd", name="p2")
    assert (len(gateway.ids(set="p")), len(gateway.ids(set="p2"))) == (25, 12)


def test_provenance(gateway, partner):
    origin = find(gateway.get_record(served_id(3)), "about/p:provenance/p:originDescription")
    assert [part.text for part in origin] == [
        partner.url, item_id(3), "2020-05-02T12:00:00Z", OAI + "oai_dc/"]
    assert origin.get("altered") == "false"
    assert origin.get("harvestDate") == "2020-06-01T12:00:00Z"  # the partner's responseDate


def test_provenance_nests_along_a_chain(gateway, new_garner, partner):
    chain, upstream = [partner.url], gateway
    for name in ("second", "third"):
        chain.insert(0, upstream.base + "/oai")
        upstream = new_garner(name)
        upstream.harvest(chain[0], added=25, repaired=0)
        upstream.serve()
    origin = find(upstream.get_record(upstream.records()[0]["id"]), "p:provenance")
    for url in chain:
        origin = find(origin, "p:originDescription")
        assert origin[0].text == url
    assert find(origin, "p:originDescription") is None
